/** Answers the client's requests. */
import * as lsp from 'vscode-languageserver/node';
import type { Unit } from '../model/entities';
import type { Analysis } from '../service/analysis';
import { CodeActions, type ActionSupport } from './code-actions';
import type { EditorSettings } from './editor-settings';
import { fixAllIn } from './fix-all';
import { pictureOf } from './graph';
import {
  CHECK_WORKSPACE_REQUEST,
  FIX_ALL_REQUEST,
  GRAPH_REQUEST,
  TRACE_REQUEST,
  type FixAllParams,
  type GraphParams,
  type InitializationOptions,
  type TraceParams,
} from './protocol';
import { hoverAt, inlayHintsIn } from './roles';
import { slideShowAt } from './trace';
import type { Workspace } from './workspace';
import type { WorkspaceCheck } from './workspace-check';

interface Context {
  readonly connection: lsp.Connection;
  readonly workspace: Workspace;
  readonly client: lsp.ClientCapabilities;
  readonly options: InitializationOptions;
  readonly check: WorkspaceCheck;
  readonly settings: () => EditorSettings;
  /** Looks at the disk around a file. */
  readonly catchUp: (path: string) => void;
}

export function listenToRequests({ connection, workspace, client, options, check, settings, catchUp }: Context): void {
  const support = actionSupport(client, options);
  const actions = new CodeActions(workspace, support);
  const markdown = !!client.textDocument?.hover?.contentFormat?.includes('markdown');
  /** A request that was cancelled while it waited costs nothing. */
  const about = <T>(
    uri: string,
    token: lsp.CancellationToken,
    answer: (analysis: Analysis, unit: Unit) => T,
  ): T | null => {
    const path = token.isCancellationRequested ? undefined : workspace.pathOf(uri);
    const analysis = path === undefined ? undefined : workspace.analysisOf(path);
    const unit = analysis?.unitAt(path!);
    return analysis && unit ? answer(analysis, unit) : null;
  };
  connection.onCodeAction((params, token) => {
    const path = workspace.pathOf(params.textDocument.uri);
    if (path !== undefined && !token.isCancellationRequested) catchUp(path);
    return about(params.textDocument.uri, token, (_, { file }) => actions.list(file.path, params));
  });
  connection.onCodeActionResolve((action) => {
    try {
      return actions.resolve(action);
    } catch (error) {
      return failure(error);
    }
  });
  connection.onHover(({ textDocument, position }, token) =>
    about(textDocument.uri, token, (analysis, unit) => hoverAt(analysis, unit, position, workspace.uriOf, markdown)),
  );
  connection.languages.inlayHint.on(({ textDocument, range }, token) =>
    settings().inlayHints
      ? about(textDocument.uri, token, (analysis, unit) => inlayHintsIn(analysis, unit, range))
      : [],
  );
  connection.onRequest(GRAPH_REQUEST, ({ textDocument, nonce }: GraphParams, token: lsp.CancellationToken) =>
    about(textDocument.uri, token, (_, { file }) => pictureOf(workspace, file.path, nonce)),
  );
  connection.onRequest(TRACE_REQUEST, (params: TraceParams, token: lsp.CancellationToken) =>
    about(params.textDocument.uri, token, (_, { file }) => slideShowAt(workspace, file.path, params)),
  );
  connection.onRequest(
    CHECK_WORKSPACE_REQUEST,
    async ({ workDoneToken }: lsp.WorkDoneProgressParams, token: lsp.CancellationToken) => {
      const progress = connection.window.attachWorkDoneProgress(workDoneToken);
      progress.begin('Checking the workspace', 0);
      try {
        return await check.run(token, progress);
      } finally {
        progress.done();
      }
    },
  );
  connection.onRequest(FIX_ALL_REQUEST, (params: FixAllParams, token: lsp.CancellationToken) =>
    fixAllIn(workspace, params, support, token).catch(failure),
  );
}

function failure(error: unknown): lsp.ResponseError {
  return new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, (error as Error).message);
}

function actionSupport(
  { textDocument, workspace }: lsp.ClientCapabilities,
  { extension }: InitializationOptions,
): ActionSupport {
  const annotations = !!workspace?.workspaceEdit?.changeAnnotationSupport;
  return {
    lazy:
      !!textDocument?.codeAction?.dataSupport && !!textDocument.codeAction.resolveSupport?.properties.includes('edit'),
    disabled: !!textDocument?.codeAction?.disabledSupport,
    commands: !!extension,
    versions: !!workspace?.workspaceEdit?.documentChanges,
    review: !annotations ? 'none' : extension ? 'marker' : 'annotated',
  };
}

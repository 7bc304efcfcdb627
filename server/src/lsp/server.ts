/** The language server: wires the protocol's messages to the workspace. */
import * as lsp from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { BUILD_FILES } from '../host/build-files';
import { DATABASE_NAME } from '../host/compile-commands';
import { CONFIG_NAME } from '../host/configuration';
import { loadParser, VERSION } from '../host/installation';
import type { Unit } from '../model/entities';
import type { Analysis } from '../service/analysis';
import { CodeActions, FIX_ALL, REWRITE, type ActionSupport } from './code-actions';
import { diskPathOf, isOnDisk } from './convert';
import { Publisher } from './diagnostics';
import { readEditorSettings } from './editor-settings';
import { pictureOf } from './graph';
import { connect } from './lifecycle';
import { GRAPH_REQUEST, SETTLED_NOTIFICATION, type GraphParams, type InitializationOptions } from './protocol';
import { hoverAt, inlayHintsIn } from './roles';
import { Workspace } from './workspace';

const CONFIG_FILES = [CONFIG_NAME, DATABASE_NAME, ...BUILD_FILES];

export async function startServer(): Promise<void> {
  const connection = connect();
  process.on('unhandledRejection', (error) => connection.console.error(`internal error: ${(error as Error).stack}`));
  const workspace = new Workspace(await loadParser(), (error) => complain(connection, error));
  connection.onInitialize((params) => {
    new Session(connection, workspace, params).listen();
    return {
      serverInfo: { name: 'ownlint', version: VERSION },
      capabilities: {
        textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental },
        codeActionProvider: { codeActionKinds: ['quickfix', REWRITE, FIX_ALL], resolveProvider: true },
        hoverProvider: true,
        inlayHintProvider: true,
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  });
  connection.listen();
}

function complain(connection: lsp.Connection, { message }: Error): void {
  connection.console.error(message);
  void connection.sendNotification(lsp.ShowMessageNotification.type, {
    type: lsp.MessageType.Error,
    message: `ownlint: ${message}`,
  });
}

class Session {
  private readonly client: lsp.ClientCapabilities;
  private readonly options: InitializationOptions;
  private readonly publisher: Publisher;
  private settings = readEditorSettings({}, () => {});

  constructor(
    private readonly connection: lsp.Connection,
    private readonly workspace: Workspace,
    { capabilities, initializationOptions, workspaceFolders, rootUri }: lsp.InitializeParams,
  ) {
    this.client = capabilities;
    this.options = (initializationOptions ?? {}) as InitializationOptions;
    this.publisher = new Publisher(connection, workspace, () => this.settled());
    workspace.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []))
      .filter(isOnDisk)
      .map(diskPathOf);
    this.apply(this.options.settings);
  }

  listen(): void {
    const { connection, workspace } = this;
    this.listenToDocuments();
    this.listenToRequests();
    connection.onInitialized(() => void this.start());
    connection.onDidChangeConfiguration(
      ({ settings }) => void this.readSettings((settings as { ownlint?: unknown } | null)?.ownlint),
    );
    connection.onDidChangeWatchedFiles(({ changes }) => {
      const paths = changes
        .map(({ uri }) => uri)
        .filter(isOnDisk)
        .map(diskPathOf)
        .filter((path) => !/\/(?:\.git|node_modules)\//.test(path));
      for (const path of paths) workspace.changedOnDisk(path);
      if (paths.some((path) => CONFIG_FILES.some((name) => path.endsWith(`/${name}`))))
        workspace.configure(this.settings.config);
      if (paths.length > 0) this.publisher.refreshAll();
    });
  }

  private listenToDocuments(): void {
    const { connection, workspace, publisher } = this;
    const documents = new lsp.TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) => {
      const opened = workspace.pathOf(document.uri) === undefined;
      const path = workspace.update(document);
      if (opened) this.catchUp(path);
      publisher.edited(path, opened ? 0 : undefined);
    });
    documents.onDidClose(({ document: { uri } }) => {
      const path = workspace.pathOf(uri)!;
      publisher.edited(path);
      workspace.close(path);
      void connection.sendDiagnostics({ uri, diagnostics: [] });
    });
    documents.listen(connection);
  }

  private listenToRequests(): void {
    const { connection, workspace, client } = this;
    const actions = new CodeActions(workspace, this.actionSupport());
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
      if (path !== undefined && !token.isCancellationRequested) this.catchUp(path);
      return about(params.textDocument.uri, token, (_, { file }) => actions.list(file.path, params));
    });
    connection.onCodeActionResolve((action) => {
      try {
        return actions.resolve(action);
      } catch (error) {
        return new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, (error as Error).message);
      }
    });
    connection.onHover(({ textDocument, position }, token) =>
      about(textDocument.uri, token, (analysis, unit) => hoverAt(analysis, unit, position, workspace.uriOf, markdown)),
    );
    connection.languages.inlayHint.on(({ textDocument, range }, token) =>
      this.settings.inlayHints
        ? about(textDocument.uri, token, (analysis, unit) => inlayHintsIn(analysis, unit, range))
        : [],
    );
    connection.onRequest(GRAPH_REQUEST, ({ textDocument, nonce }: GraphParams, token: lsp.CancellationToken) =>
      about(textDocument.uri, token, (_, { file }) => pictureOf(workspace, file.path, nonce)),
    );
  }

  private catchUp(path: string): void {
    if (this.workspace.catchUp(path)) this.publisher.refreshAll();
  }

  /** The server can do without the answer to any request of its own. */
  private async optional<T>(answer: Promise<T>): Promise<T | undefined> {
    try {
      return await answer;
    } catch (error) {
      this.connection.console.warn(`The editor refused a request: ${(error as Error).message}`);
      return undefined;
    }
  }

  private actionSupport(): ActionSupport {
    const { textDocument, workspace } = this.client;
    const annotations = !!workspace?.workspaceEdit?.changeAnnotationSupport;
    return {
      lazy:
        !!textDocument?.codeAction?.dataSupport &&
        !!textDocument.codeAction.resolveSupport?.properties.includes('edit'),
      disabled: !!textDocument?.codeAction?.disabledSupport,
      versions: !!workspace?.workspaceEdit?.documentChanges,
      review: !annotations ? 'none' : this.options.extension ? 'marker' : 'annotated',
    };
  }

  private async start(): Promise<void> {
    const { connection, workspace, client } = this;
    if (client.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      // Every name is watched, since a folder that is renamed or deleted is reported under its own name alone.
      void this.optional(
        connection.client.register(lsp.DidChangeWatchedFilesNotification.type, {
          watchers: [{ globPattern: '**/*' }],
        }),
      );
    }
    if (client.workspace?.didChangeConfiguration?.dynamicRegistration) {
      void this.optional(
        connection.client.register(lsp.DidChangeConfigurationNotification.type, { section: 'ownlint' }),
      );
    }
    if (client.workspace?.workspaceFolders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const [more, gone] = [added, removed].map((folders) =>
          folders
            .map(({ uri }) => uri)
            .filter(isOnDisk)
            .map(diskPathOf),
        );
        workspace.folders = [...workspace.folders.filter((folder) => !gone!.includes(folder)), ...more!];
        void this.index();
      });
    }
    if (client.workspace?.configuration) await this.readSettings(undefined);
    await this.index();
  }

  private async index(): Promise<void> {
    if (this.workspace.folders.length === 0) return;
    const progress = await this.optional(this.connection.window.createWorkDoneProgress());
    progress?.begin('ownlint', 0, 'reading the workspace');
    await this.workspace.index((done, total) =>
      progress?.report(Math.floor((100 * done) / total), `read ${done} of ${total} files`),
    );
    progress?.done();
    this.connection.console.info(`Read ${this.workspace.sources.paths.length} files.`);
    this.publisher.refreshAll();
  }

  private async readSettings(pushed: unknown): Promise<void> {
    const asked: unknown = this.client.workspace?.configuration
      ? await this.optional(this.connection.workspace.getConfiguration('ownlint'))
      : undefined;
    this.apply(asked ?? pushed ?? this.options.settings);
    this.publisher.refreshAll();
  }

  private apply(section: unknown): void {
    this.settings = readEditorSettings(section, (error) => complain(this.connection, error));
    this.publisher.delay = this.settings.delay;
    this.workspace.configure(this.settings.config);
  }

  private settled(): void {
    const { connection, client, options } = this;
    if (client.workspace?.inlayHint?.refreshSupport) void this.optional(connection.languages.inlayHint.refresh());
    if (options.extension) void connection.sendNotification(SETTLED_NOTIFICATION, this.workspace.coverage());
  }
}

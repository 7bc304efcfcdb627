/** The extension, on the desktop and on the web alike: starts the language server when it is needed, and registers the commands. */
import * as vscode from 'vscode';
import { State, type BaseLanguageClient, type LanguageClientOptions } from 'vscode-languageclient';
import {
  EXPLAIN_COMMAND,
  MIRROR_NOTIFICATION,
  SETTLED_NOTIFICATION,
  SHOW_TRACE_COMMAND,
  type InitializationOptions,
  type SettledParams,
  type TraceParams,
  type WithheldParams,
} from '../server/src/lsp/protocol';
import { explainWithheld, linkToRenderedPages, SHOW_RULE_COMMAND, showRule } from './explanations';
import { GraphView } from './graph-view';
import { isLinted, LANGUAGES, lintedSchemes } from './languages';
import { Mirror, relink, URI_CONVERTERS } from './mirror';
import { offerOnPaste } from './paste-offer';
import { StatusItem } from './status-item';
import { TraceView } from './trace-view';
import { checkWorkspace, fixAll } from './workspace-commands';

export class Session {
  private readonly client: BaseLanguageClient;
  private readonly mirror: Mirror | undefined;
  private started: Promise<void> | undefined;

  /** With `mirrored`, the server gets the workspace's files from here. */
  constructor(
    private readonly context: vscode.ExtensionContext,
    createClient: (options: LanguageClientOptions) => BaseLanguageClient,
    mirrored: boolean,
  ) {
    this.mirror = mirrored ? new Mirror() : undefined;
    // The client's default error handler restarts a server that crashed, up to four times in three minutes.
    this.client = createClient(this.clientOptions());
    this.register();
    const startIfNeeded = (): void => {
      const isWanted =
        vscode.workspace.getConfiguration('ownlint').get('checkWorkspace') ||
        vscode.workspace.textDocuments.some(isLinted);
      if (isWanted) void this.start();
    };
    context.subscriptions.push(
      vscode.workspace.onDidOpenTextDocument(startIfNeeded),
      vscode.workspace.onDidChangeConfiguration(startIfNeeded),
      offerOnPaste(context),
    );
    startIfNeeded();
  }

  async stop(): Promise<void> {
    if (this.client.isRunning()) await this.client.stop();
  }

  private start(): Promise<void> {
    return (this.started ??= (async () => {
      await this.mirror?.read((vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri));
      await this.client.start();
    })());
  }

  private async restart(): Promise<void> {
    if (this.client.state === State.Starting) return;
    await this.stop();
    this.started = undefined;
    await this.start();
  }

  private clientOptions(): LanguageClientOptions {
    const { mirror } = this;
    const copy = async (uris: readonly vscode.Uri[]): Promise<void> => {
      if (mirror) await this.client.sendNotification(MIRROR_NOTIFICATION, await mirror.read(uris));
    };
    return {
      documentSelector: LANGUAGES.flatMap((language) => lintedSchemes().map((scheme) => ({ language, scheme }))),
      diagnosticCollectionName: 'ownlint',
      initializationOptions: (): InitializationOptions => ({
        extension: true,
        ...(mirror && { mirror: mirror.files }),
      }),
      ...(mirror && { uriConverters: URI_CONVERTERS }),
      middleware: {
        handleDiagnostics: (uri, diagnostics, next) => {
          linkToRenderedPages(diagnostics);
          // The examples on a rule's page are faulty on purpose.
          next(uri, uri.path.startsWith(`${this.context.extensionUri.path}/docs/`) ? [] : diagnostics);
        },
        ...(mirror && {
          provideHover: async (document, position, token, next) => relink(await next(document, position, token)),
        }),
        workspace: {
          didChangeWatchedFile: (event, next) =>
            copy([this.client.protocol2CodeConverter.asUri(event.uri)]).then(() => next(event)),
          didChangeWorkspaceFolders: (event, next) => copy(event.added.map(({ uri }) => uri)).then(() => next(event)),
        },
      },
    };
  }

  private register(): void {
    const { context, client } = this;
    const graph = new GraphView(context, client);
    const trace = new TraceView(context, client);
    const status = new StatusItem(client);
    const withServer =
      <A extends unknown[]>(run: (...args: A) => unknown) =>
      (...args: A): Promise<unknown> =>
        this.start().then(() => run(...args));
    const commands = {
      'ownlint.showGraph': withServer(() => graph.show()),
      // A menu passes the document's URI.
      [SHOW_TRACE_COMMAND]: withServer((params?: TraceParams) => trace.show(params?.position && params)),
      'ownlint.checkWorkspace': withServer(() => checkWorkspace(client)),
      'ownlint.fixAllInFile': withServer(() => fixAll(client, 'file')),
      'ownlint.fixAllInWorkspace': withServer(() => fixAll(client, 'workspace')),
      'ownlint.openSample': () => openSample(context),
      'ownlint.showOutput': () => client.outputChannel.show(),
      'ownlint.restart': () => this.restart(),
      [SHOW_RULE_COMMAND]: (rule: string) => showRule(context, rule),
      [EXPLAIN_COMMAND]: (params: WithheldParams) => explainWithheld(client, params),
    };
    context.subscriptions.push(
      graph,
      trace,
      status,
      client.onNotification(SETTLED_NOTIFICATION, (params: SettledParams) => {
        status.settle(params);
        void graph.refresh();
      }),
      ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(name, run)),
    );
  }
}

/** As an untitled buffer, so that a fix changes no file. */
async function openSample({ extensionUri }: vscode.ExtensionContext): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extensionUri, 'examples', 'playlist.cpp'));
  const document = await vscode.workspace.openTextDocument({
    language: 'cpp',
    content: new TextDecoder().decode(bytes),
  });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
}

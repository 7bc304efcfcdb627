/** The language server: wires the protocol's messages to the workspace. */
import * as lsp from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { BUILD_FILES } from '../host/build-files';
import { DATABASE_NAME } from '../host/compile-commands';
import { CONFIG_NAME } from '../host/configuration';
import { isLintable } from '../host/discovery';
import { isFile } from '../host/disk';
import { VERSION } from '../host/installation';
import type { Engine } from '../syntax/engine';
import { FIX_ALL, REWRITE } from './code-actions';
import { diskPathOf, isOnDisk } from './convert';
import { Publisher } from './diagnostics';
import { readEditorSettings } from './editor-settings';
import { listenToMirror } from './mirror';
import { SETTLED_NOTIFICATION, type InitializationOptions } from './protocol';
import { listenToRequests } from './requests';
import { Workspace } from './workspace';
import { WorkspaceCheck } from './workspace-check';

const CONFIG_FILES = [CONFIG_NAME, DATABASE_NAME, ...BUILD_FILES];

export function serve(connection: lsp.Connection, engine: Engine): void {
  const workspace = new Workspace(engine, (error) => complain(connection, error));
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

function isConfiguration(path: string): boolean {
  return CONFIG_FILES.some((name) => path.endsWith(`/${name}`));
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
  private readonly check: WorkspaceCheck;
  private settings = readEditorSettings({}, () => {});

  constructor(
    private readonly connection: lsp.Connection,
    private readonly workspace: Workspace,
    { capabilities, initializationOptions, workspaceFolders, rootUri }: lsp.InitializeParams,
  ) {
    this.client = capabilities;
    this.options = (initializationOptions ?? {}) as InitializationOptions;
    this.publisher = new Publisher(connection, workspace, () => this.settled());
    this.check = new WorkspaceCheck(connection, workspace);
    if (this.options.mirror) listenToMirror(connection, this.options.mirror);
    workspace.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []))
      .filter(isOnDisk)
      .map(diskPathOf);
    this.apply(this.options.settings);
  }

  listen(): void {
    const { connection, workspace } = this;
    this.listenToDocuments();
    listenToRequests({
      connection,
      workspace,
      client: this.client,
      options: this.options,
      check: this.check,
      settings: () => this.settings,
      catchUp: (path) => this.catchUp(path),
    });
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
      if (paths.some(isConfiguration)) workspace.configure(this.settings.config);
      if (paths.length > 0) this.publisher.refreshAll();
      if (paths.some((path) => isLintable(path) || isConfiguration(path) || !isFile(path))) this.check.changed(paths);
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
      this.check.changed([path]);
    });
    documents.listen(connection);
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
    this.check.configure(this.settings.checkWorkspace);
  }

  private settled(): void {
    const { connection, client, options } = this;
    if (client.workspace?.inlayHint?.refreshSupport) void this.optional(connection.languages.inlayHint.refresh());
    if (options.extension) void connection.sendNotification(SETTLED_NOTIFICATION, this.workspace.coverage());
  }
}

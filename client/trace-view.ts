/** "Show what happens": the memory picture beside the code, with each step's line highlighted. */
import * as vscode from 'vscode';
import type { BaseLanguageClient } from 'vscode-languageclient';
import { TRACE_REQUEST, type TraceParams } from '../server/src/lsp/protocol';
import type { SlideShow } from '../server/src/service/trace/slides';
import { isLinted } from './languages';
import { openPanel } from './panel';
import type { Position } from './views/graph-viewer';
import type { TraceContent } from './webviews/messages';

export class TraceView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private trace: SlideShow | undefined;
  private outdated = false;
  /** The editor group that has the code. */
  private column = vscode.ViewColumn.One;
  private latest: Position | undefined;
  private readonly highlight = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('editor.findMatchHighlightBackground'),
    border: '1px solid',
    borderColor: new vscode.ThemeColor('focusBorder'),
  });
  private readonly listener = vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    const uri = this.client.code2ProtocolConverter.asUri(document.uri);
    if (contentChanges.length === 0 || !this.trace?.steps.some(({ file }) => file === uri)) return;
    this.outdated = true;
    this.post('outdated');
  });

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly client: BaseLanguageClient,
  ) {}

  /** Without `params`, for the error or warning nearest to the cursor. */
  async show(given?: TraceParams): Promise<void> {
    const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
      (each) => each && isLinted(each.document),
    );
    const params = given ?? (editor && this.nearestIn(editor));
    if (!params) return void vscode.window.showInformationMessage('ownlint has no error or warning to show here.');
    const trace = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Following the code' },
      () => this.client.sendRequest<SlideShow | null>(TRACE_REQUEST, params),
    );
    if (!trace) return void vscode.window.showInformationMessage('ownlint cannot follow the code around this finding.');
    this.trace = trace;
    this.outdated = false;
    this.column = editor?.viewColumn ?? this.column;
    if (this.panel) {
      this.panel.reveal();
      return this.post(trace);
    }
    // From the walkthrough, which is beside the code already, the picture takes its place.
    const active = vscode.window.tabGroups.activeTabGroup.viewColumn;
    this.panel = openPanel(
      this.context,
      {
        script: 'trace',
        title: 'What Happens',
        onReady: () =>
          [this.trace!, ...(this.outdated ? ['outdated' as const] : [])].forEach((content) => this.post(content)),
        onPlace: (place) => void this.mark(place),
        onClose: () => {
          this.panel = this.trace = undefined;
          void this.mark(undefined);
        },
      },
      { viewColumn: active === this.column ? vscode.ViewColumn.Beside : active, preserveFocus: false },
    );
  }

  dispose(): void {
    for (const each of [this.listener, this.panel, this.highlight]) each?.dispose();
  }

  private post(content: TraceContent): void {
    void this.panel?.webview.postMessage(content);
  }

  private nearestIn({ document, selection }: vscode.TextEditor): TraceParams | undefined {
    const { code2ProtocolConverter: convert, diagnostics } = this.client;
    const distance = ({ range }: vscode.Diagnostic): number =>
      range.contains(selection.active) ? -1 : Math.abs(range.start.line - selection.active.line);
    const [nearest] = (diagnostics?.get(document.uri) ?? [])
      .filter(({ severity }) => severity <= vscode.DiagnosticSeverity.Warning)
      .sort((a, b) => distance(a) - distance(b));
    return (
      nearest && {
        textDocument: { uri: convert.asUri(document.uri) },
        position: convert.asPosition(nearest.range.start),
      }
    );
  }

  private async mark(place: Position | undefined): Promise<void> {
    this.latest = place;
    for (const editor of vscode.window.visibleTextEditors) editor.setDecorations(this.highlight, []);
    if (!place) return;
    const uri = this.client.protocol2CodeConverter.asUri(place.file);
    const editor =
      vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString()) ??
      (await vscode.window.showTextDocument(uri, { viewColumn: this.column, preserveFocus: true }));
    if (place !== this.latest) return;
    const line = new vscode.Range(place.line - 1, 0, place.line - 1, 0);
    editor.setDecorations(this.highlight, [line]);
    editor.revealRange(line, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }
}

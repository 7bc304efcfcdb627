/** Offers, once for each buffer, to lint C++ that is pasted into an untitled plain-text one. */
import * as vscode from 'vscode';
import { looksLikeCpp } from './cpp-likeness';

const DECLINED = 'ownlint.neverOffer';
const [ACCEPT, NEVER] = ['Lint as C++', 'Never ask'];
/** Less than this is typing. */
const MIN_PASTED = 30;

export function offerOnPaste({ globalState }: vscode.ExtensionContext): vscode.Disposable {
  const offered = new WeakSet<vscode.TextDocument>();
  const offer = async (document: vscode.TextDocument, added: readonly string[]): Promise<void> => {
    if (
      !document.isUntitled ||
      document.languageId !== 'plaintext' ||
      offered.has(document) ||
      globalState.get(DECLINED)
    )
      return;
    if (!added.some((text) => text.length >= MIN_PASTED && looksLikeCpp(text))) return;
    offered.add(document);
    const choice = await vscode.window.showInformationMessage(
      'This looks like C++. Should ownlint check its pointers?',
      ACCEPT,
      NEVER,
    );
    if (choice === NEVER) await globalState.update(DECLINED, true);
    if (choice === ACCEPT && !document.isClosed) await vscode.languages.setTextDocumentLanguage(document, 'cpp');
  };
  // The paste may have come before the extension was running.
  const active = vscode.window.activeTextEditor?.document;
  if (active) void offer(active, [active.getText()]);
  return vscode.workspace.onDidChangeTextDocument(
    ({ document, contentChanges }) =>
      void offer(
        document,
        contentChanges.map(({ text }) => text),
      ),
  );
}

/** The playground's page: the editor, its results, the examples and the links. */
import { element } from '../views/dom';
import { Analyst } from './analyst';
import { savedDraft, saveDraft } from './draft';
import { Editor } from './editor';
import { EXAMPLES } from './examples';
import { codeIn, fragmentFor } from './links';
import { Results } from './results';

const DRAFT = 'Your draft';

const analyst = new Analyst();
const notice = document.getElementById('notice')!;
const examples = document.querySelector('select')!;
const editor: Editor = new Editor(
  document.getElementById('editor')!,
  savedDraft() ?? Object.values(EXAMPLES)[0]!,
  (byUser) => {
    results.refresh(byUser);
    if (!byUser) return;
    // Only an edit makes a link's or an example's code the draft.
    leaveLink();
    tell(saveDraft(editor.code) ? '' : 'This browser does not keep your draft, so it will be gone after a reload.');
  },
);
const results = new Results(editor, analyst);

function tell(words: string, ...more: Node[]): void {
  notice.replaceChildren(words, ...more);
  notice.hidden = !words;
}

function leaveLink(): void {
  if (location.hash) history.replaceState(null, '', location.pathname + location.search);
}

async function openLink(): Promise<void> {
  try {
    const code = await codeIn(location.hash);
    if (code === undefined) return;
    editor.load(code);
    tell(savedDraft() ? 'This code came with the link. Your own draft stays under Examples until you edit this.' : '');
  } catch (error) {
    tell(`${(error as Error).message} Your draft is as it was.`);
  }
}

async function share(): Promise<void> {
  try {
    const { href } = new URL(await fragmentFor(editor.code), location.href);
    history.replaceState(null, '', href);
    const field = element('input', { readOnly: true, value: href, ariaLabel: 'Link to this code' });
    const copied = await navigator.clipboard?.writeText(href).then(
      () => true,
      () => false,
    );
    tell(copied ? 'The link is copied. It holds the code itself.' : 'Copy this link. It holds the code itself.', field);
    field.select();
  } catch (error) {
    tell((error as Error).message);
  }
}

examples.append(...[...Object.keys(EXAMPLES), DRAFT].map((name) => element('option', {}, name)));
examples.onchange = () => {
  const code = examples.value === DRAFT ? savedDraft() : EXAMPLES[examples.value];
  leaveLink();
  tell(code === undefined ? 'You have no draft yet. Whatever you type is kept as one.' : '');
  if (code !== undefined) editor.load(code);
};
examples.onblur = () => (examples.selectedIndex = 0);
document.getElementById('share')!.onclick = share;
document.querySelector('main')!.append(results.root);
window.addEventListener('hashchange', openLink);
results.refresh(false);
void openLink();

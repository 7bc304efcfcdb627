/** Shows a fix as a diff, and asks before it is applied. */
import { structuredPatch } from 'diff';
import type { FixResult } from '../../server/src/service/results';
import { button, element, marked } from '../views/dom';

export function confirmFix({ title, safety }: FixResult, before: string, after: string): Promise<boolean> {
  const { hunks } = structuredPatch('', '', before, after, '', '', { context: 2 });
  const lines = hunks.flatMap(({ oldStart, lines: own }) => [
    element('span', { className: 'aside' }, `line ${oldStart}`),
    ...own
      .filter((line) => !line.startsWith('\\'))
      .map((line) => element(line.startsWith('+') ? 'ins' : line.startsWith('-') ? 'del' : 'span', {}, line)),
  ]);
  const dialog: HTMLDialogElement = element(
    'dialog',
    { ariaLabel: 'Preview of the fix' },
    element('h2', {}, ...marked(title)),
    safety === 'unsafe' &&
      element('p', { className: 'aside' }, 'This may change a type, a signature or a lifetime, so read it first.'),
    element('pre', { className: 'diff', tabIndex: 0 }, ...lines),
    element(
      'div',
      { className: 'bar' },
      button('Apply', () => dialog.close('apply'), { className: 'primary', autofocus: true }),
      button('Cancel', () => dialog.close()),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === 'apply');
    };
  });
}

import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { REPOSITORY } from '../support/cli';
import { SQUIGGLE, startWorkbench } from './workbench';

const PLAYLIST = readFileSync(`${REPOSITORY}/examples/playlist.cpp`, 'utf8');
const leaking = (name) =>
  `struct Crumb { int size; };\nint ${name}() {\n    Crumb* crumb = new Crumb{1};\n    return crumb->size;\n}\n`;
const BLOCKED = `#include <memory>
struct Knot {
    std::shared_ptr<Knot> next;
    std::shared_ptr<Knot> prev;
};
template <class T> void loosen(T knot) { knot->prev->next = nullptr; }
`;
const FILES = {
  'playlist.cpp': PLAYLIST,
  'blocked.cpp': BLOCKED,
  'bread.cpp': leaking('bread'),
  'cake.cpp': leaking('cake'),
  'main.cpp': 'int main() {}\n',
};

let code;
let page;
const toast = (words) => page.locator('.notification-toast', { hasText: words });
const problemFiles = () =>
  page
    .locator('.markers-panel .resource-label-container .label-name')
    .allTextContents()
    .then((names) => names.sort());
const choose = async (label) => page.locator('.quick-input-list .monaco-list-row', { hasText: label }).click();

beforeAll(async () => {
  code = await startWorkbench(FILES);
  ({ page } = code);
  await code.command('View: Toggle Primary Side Bar Visibility');
});
beforeEach(() => code.command('View: Close All Editors'));
afterEach(({ task }) => task.result.state === 'fail' && code.screenshot(`failed-${task.name.replace(/\W+/g, '-')}`));
afterAll(() => code?.close());

test('steps through memory by button and by key, before and after the fix', async () => {
  await code.open('playlist.cpp');
  await code.quickFix(9, 29, 'weak_ptr');
  expect(await page.locator('.action-widget .monaco-list-row.focused').innerText()).toMatch(
    /^Make Track::prev a weak_ptr \(read the result\)/,
  );
  await code.pick(page.locator('.action-widget .monaco-list-row', { hasText: 'Show what happens' }));
  const panel = code.panel();
  const highlighted = () =>
    page.evaluate(() => {
      const top = document.querySelector('.view-overlays [class*="TextEditorDecorationType"]')?.parentElement.style.top;
      return [...document.querySelectorAll('.view-line')]
        .find((line) => line.style.top === top)
        ?.textContent.replaceAll('\u00a0', ' ')
        .trim();
    });
  await panel.getByText('Step 1 of').waitFor();
  await panel.getByRole('button', { name: 'Next' }).click();
  await page.keyboard.press('ArrowRight');
  await panel.getByText('Step 3 of').waitFor();
  const [, shown] = /^line \d+: (.+)/.exec(await panel.locator('.code').textContent());
  await expect.poll(highlighted).toBe(shown);
  await page.keyboard.press('End');
  await expect
    .poll(() => panel.locator('.object.leaked').allTextContents())
    .toEqual([expect.stringMatching(/Prelude.*1 owner/s), expect.stringMatching(/Nocturne.*1 owner/s)]);
  await code.screenshot('memory-light');
  const paper = () => panel.locator('.paper').evaluate((element) => getComputedStyle(element).fill);
  for (const [name, media, colour] of [
    ['dark', { colorScheme: 'dark' }, 'rgb(31, 31, 31)'],
    ['contrast', { forcedColors: 'active' }, 'rgb(0, 0, 0)'],
  ]) {
    await page.emulateMedia(media);
    await expect.poll(paper).toBe(colour);
    await code.screenshot(`memory-${name}`);
  }
  await page.emulateMedia({ colorScheme: 'light', forcedColors: 'none' });
  await panel.getByRole('switch').check();
  await expect.poll(() => panel.locator('.object.freed').count()).toBe(2);
  await expect.poll(highlighted).toBeUndefined();
});

test('opens the page of a rule beside the code, rendered', async () => {
  await code.open('playlist.cpp');
  await code.goTo(9, 29);
  await page.locator(SQUIGGLE).first().waitFor();
  await code.command('Show or Focus Hover');
  const finding = page.locator('.monaco-hover:visible .marker');
  expect(await finding.innerText()).toMatch(/^'Track::prev' is a 'shared_ptr'[^`]*$/);
  await code.screenshot('finding');
  await finding.locator('a.code-link').click();
  await code.panel().getByRole('heading', { name: 'shared-parent' }).waitFor();
  await page.locator('.editor-instance .view-line', { hasText: 'prev;' }).first().waitFor();
});

test('says in the menu that a fix is withheld, and leads to the use that blocks it', async () => {
  await code.open('blocked.cpp');
  await code.pick(await code.quickFix(4, 28, /Withheld: .*weak_ptr/));
  expect(await page.locator('.monaco-dialog-box').innerText()).toMatch(/Withheld because .*blocked\.cpp:6: template/);
  await code.screenshot('withheld');
  await page.keyboard.press('Escape');
  await page.locator('.statusbar-item', { hasText: 'Ln 6,' }).waitFor();
});

test('checks the files that are not open, and fixes them through the preview', async () => {
  await code.open('main.cpp');
  await page.locator('.statusbar-item:has-text("ownlint") .codicon-check').click();
  await toast('ownlint found 4 faults in 5 files.').waitFor();
  await page.locator('.statusbar-item', { hasText: 'ownlint 0 (4 in other files)' }).waitFor();
  await expect.poll(problemFiles).toEqual(expect.arrayContaining(['blocked.cpp', 'bread.cpp']));
  await code.screenshot('workspace');
  await code.command('Notifications: Clear All Notifications');

  await code.open('bread.cpp');
  await code.command('ownlint: Fix All in File');
  await choose('All fixes');
  await code.applyPreview();
  await expect
    .poll(async () => (await code.command('File: Save All'), code.saved('bread.cpp')))
    .toContain('unique_ptr<Crumb>');
  expect(code.saved('cake.cpp')).toBe(FILES['cake.cpp']);

  await code.command('ownlint: Fix All in Workspace');
  await choose('All fixes');
  await code.applyPreview();
  await expect
    .poll(async () => (await code.command('File: Save All'), ['cake.cpp', 'playlist.cpp'].map(code.saved)))
    .toEqual([expect.stringContaining('unique_ptr<Crumb>'), expect.stringContaining('weak_ptr<Track> prev')]);
  await page.locator('.statusbar-item', { hasText: /ownlint 0 \(1 in other files/ }).waitFor();
});

test('a setting keeps the whole workspace checked', async () => {
  code.configure({ 'ownlint.checkWorkspace': true });
  writeFileSync(`${code.folder}/scone.cpp`, leaking('scone'));
  await code.command('View: Focus Problems');
  await expect.poll(problemFiles).toContain('scone.cpp');
  code.configure({});
  await expect.poll(problemFiles).toEqual([]);
  await code.command('View: Toggle Panel Visibility');
});

test('offers once to lint C++ that is pasted as plain text', async () => {
  await code.command('New Untitled Text File');
  await page.locator('.tab.active', { hasText: 'Untitled' }).waitFor();
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.evaluate(() =>
    navigator.clipboard.writeText('int main() { int* p = new int(1); std::printf("%d", *p); }'),
  );
  await page.keyboard.press('Control+v');
  await toast('This looks like C++').getByRole('button', { name: 'Lint as C++' }).click();
  await page.locator(SQUIGGLE).first().waitFor();
  await code.command('View: Revert and Close Editor');
});

test('the page of the extension has its pictures', async () => {
  await code.command('View: Show Extensions');
  await page.locator('.extension-list-item', { hasText: 'ownlint' }).first().click();
  const widths = () =>
    code
      .panel()
      .locator('img')
      .evaluateAll((images) => images.map((image) => image.naturalWidth > 100));
  await expect.poll(widths).toEqual([true, true]);
  await code.command('View: Toggle Primary Side Bar Visibility');
});

test('the walkthrough opens a sample, and leads to its picture and its fix', async () => {
  await code.command('Welcome: Open Walkthrough');
  await choose('Find your first leak');
  await page.locator('.getting-started-step .monaco-button', { hasText: 'Open the sample' }).waitFor();
  await code.screenshot('walkthrough');
  await page.locator('.getting-started-step .monaco-button', { hasText: 'Open the sample' }).click();
  await page.locator(SQUIGGLE).first().waitFor();
  await page.locator('.getting-started-step', { hasText: 'See what happens' }).click();
  await page.locator('.getting-started-step .monaco-button', { hasText: 'Show what happens' }).click();
  await code.panel().getByText('Step 1 of').waitFor();
  await code.screenshot('walkthrough-picture');
  await page.locator('.tab', { hasText: 'Untitled' }).click();
  await code.pick(await code.quickFix(9, 29, 'weak_ptr'));
  await expect.poll(() => page.locator(SQUIGGLE).count()).toBe(0);
});

import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { REPOSITORY } from '../support/cli';
import { TWO_FILES } from '../support/samples';
import { SQUIGGLE, startWorkbench } from './workbench';

const PLAYLIST = readFileSync(`${REPOSITORY}/examples/playlist.cpp`, 'utf8');
const SCENE = readFileSync(`${REPOSITORY}/examples/scene.cpp`, 'utf8');
const TYPO = 'void greet() {\n  say(1, (2;\n}\n';

let code;
const saved = (name) => code.saved(name);
const count = (selector) => expect.poll(() => code.page.locator(selector).count());
const lineOf = (text, words) => text.split('\n').findIndex((line) => line.includes(words)) + 1;

beforeAll(async () => {
  code = await startWorkbench({ ...TWO_FILES, 'playlist.cpp': PLAYLIST, 'scene.cpp': SCENE, 'typo.cpp': TYPO });
  await code.command('View: Toggle Primary Side Bar Visibility');
});
afterEach(({ task }) => task.result.state === 'fail' && code.screenshot(`failed-${task.name.replace(/\W+/g, '-')}`));
afterAll(() => code?.close());

test('underlines the back link, fixes it, and undoes the fix in one step', async () => {
  await code.open('playlist.cpp');
  await code.quickFix(9, 29, 'weak_ptr');
  await code.page.locator('.statusbar-item', { hasText: 'ownlint 1' }).waitFor();
  await code.screenshot('quick-fix');
  await code.page.keyboard.press('Enter');
  await count(SQUIGGLE).toBe(0);
  await code.page.keyboard.press('Control+s');
  await expect.poll(() => saved('playlist.cpp')).toMatch(/std::weak_ptr<Track> prev;[^]*track->prev\.lock\(\)/);
  await code.page.keyboard.press('Control+z');
  await code.page.keyboard.press('Control+s');
  await expect.poll(() => saved('playlist.cpp')).toBe(PLAYLIST);
});

test('previews a fix over several files, and applies all of it', async () => {
  await code.open('folder.h');
  await code.quickFix(8, 30, 'weak_ptr');
  await code.page.keyboard.press('Enter');
  await code.applyPreview();
  await expect
    .poll(async () => (await code.command('File: Save All'), ['folder.h', 'folder.cpp', 'main.cpp'].map(saved)))
    .toEqual([
      expect.stringContaining('weak_ptr<Folder> parent'),
      expect.stringContaining('lock()'),
      expect.stringContaining('lock()'),
    ]);
});

test('shows roles as hints and on hover', async () => {
  await code.command('View: Close All Editors');
  await code.open('scene.cpp');
  for (const hint of [/camera\s*owns/, /target\s*observes/])
    await code.page.locator('.editor-instance .view-line', { hasText: hint }).waitFor();
  await code.goTo(lineOf(SCENE, 'Camera* camera'), 15);
  await code.command('Show or Focus Hover');
  await expect
    .poll(() => code.page.locator('.monaco-hover:visible').innerText())
    .toMatch(/owning: Scene::camera[^]*scene\.cpp:\d+ Its object is freed here/);
  await code.screenshot('hover');
  await code.page.keyboard.press('Escape');
});

test('draws the graph, which follows clicks, edits and the theme', async () => {
  await code.command('ownlint: Show Ownership Graph');
  const graph = code.panel();
  const red = graph.locator('.edge.leaking');
  const paper = () => graph.locator('.paper').evaluate((element) => getComputedStyle(element).fill);
  await expect.poll(() => red.count()).toBe(2);
  const overflow = () =>
    graph
      .locator('.picture')
      .evaluate((frame) => Math.max(frame.scrollWidth - frame.clientWidth, frame.scrollHeight - frame.clientHeight));
  expect(await overflow()).toBe(0);
  for (let times = 0; times < 5; times++) await graph.getByRole('button', { name: 'Zoom in' }).click();
  expect(await overflow()).toBeGreaterThan(0);
  await graph.getByRole('button', { name: 'Fit' }).click();
  expect(await overflow()).toBe(0);
  await red.locator('text', { hasText: 'parent' }).click();
  await code.page.locator('.statusbar-item', { hasText: `Ln ${lineOf(SCENE, '> parent;')},` }).waitFor();
  expect(await paper()).toBe('rgb(255, 255, 255)');
  await code.screenshot('graph-light');
  await code.page.emulateMedia({ colorScheme: 'dark' });
  await expect.poll(paper).toBe('rgb(31, 31, 31)');
  await code.screenshot('graph-dark');
  await code.command('Toggle Line Comment');
  await expect.poll(() => red.count()).toBe(0);
  await code.page.keyboard.press('Control+z');
  await expect.poll(() => red.count()).toBe(2);
});

test('comes back after a crash and after the restart command', async () => {
  for (const end of [(pid) => process.kill(pid, 'SIGKILL'), () => code.command('ownlint: Restart Server')]) {
    const [before] = code.servers();
    await end(before);
    await expect.poll(() => code.servers().filter((pid) => pid !== before)).toHaveLength(1);
    await code.page.locator('.statusbar-item', { hasText: 'ownlint 1' }).waitFor();
  }
});

test('shows no tick over code that it cannot read', async () => {
  const tick = '.statusbar-item:has-text("ownlint") .codicon-check';
  await code.command('File: Save All');
  await code.command('View: Close All Editors');
  await code.open('typo.cpp');
  await code.page.locator('.statusbar-item', { hasText: 'ownlint (1 skipped)' }).waitFor();
  await count(tick).toBe(0);
  await code.goTo(2, 12);
  await code.page.keyboard.type('))');
  await count(tick).toBe(1);
});

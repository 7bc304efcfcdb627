import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { REPOSITORY } from '../support/cli';
import { TWO_FILES } from '../support/samples';
import { SQUIGGLE, startWorkbench } from './workbench';

const SCENE = readFileSync(`${REPOSITORY}/examples/scene.cpp`, 'utf8');

let code;

beforeAll(async () => {
  code = await startWorkbench(
    { ...TWO_FILES, 'scene.cpp': SCENE },
    { 'remote.extensionKind': { 'ownlint.ownlint': ['web'] } },
  );
  await code.command('View: Toggle Primary Side Bar Visibility');
});
afterEach(
  ({ task }) => task.result.state === 'fail' && code.screenshot(`failed-web-${task.name.replace(/\W+/g, '-')}`),
);
afterAll(() => code?.close());

test('finds a fault with no server process, and draws it from a program in another file', async () => {
  await code.open('folder.h');
  await code.pick(await code.quickFix(8, 30, 'Show what happens'));
  await code.panel().getByRole('button', { name: 'Last' }).click();
  await expect.poll(() => code.panel().locator('.object.leaked').count()).toBe(2);
  await code.page.locator('.tab.active', { hasText: 'main.cpp' }).waitFor();
  await code.screenshot('web-memory');
  expect(code.servers()).toEqual([]);
});

test('makes a fix over several files', async () => {
  await code.command('View: Close All Editors');
  await code.open('folder.h');
  await code.pick(await code.quickFix(8, 30, 'weak_ptr'));
  await code.applyPreview();
  await expect
    .poll(async () => (await code.command('File: Save All'), ['folder.h', 'folder.cpp', 'main.cpp'].map(code.saved)))
    .toEqual([
      expect.stringContaining('weak_ptr<Folder> parent'),
      expect.stringContaining('lock()'),
      expect.stringContaining('lock()'),
    ]);
});

test('gives hints, hovers and the graph, and follows a file that appears on disk', async () => {
  await code.command('View: Close All Editors');
  await code.open('scene.cpp');
  await code.page.locator('.editor-instance .view-line', { hasText: /camera\s*owns/ }).waitFor();
  await code.goTo(SCENE.split('\n').findIndex((line) => line.includes('Camera* camera')) + 1, 15);
  await code.command('Show or Focus Hover');
  await expect.poll(() => code.page.locator('.monaco-hover:visible').innerText()).toContain('owning: Scene::camera');
  expect(await code.page.locator('.monaco-hover:visible a[data-href]').first().getAttribute('data-href')).toMatch(
    /^vscode-remote:.*\/scene\.cpp#L\d/,
  );
  await code.page.keyboard.press('Escape');
  await code.command('ownlint: Show Ownership Graph');
  await expect.poll(() => code.panel().locator('.edge.leaking').count()).toBe(2);
  await code.page.locator(SQUIGGLE).first().waitFor();
  writeFileSync(`${code.folder}/.ownlint.json`, '{ "exclude": ["scene.*"] }');
  await expect.poll(() => code.page.locator(SQUIGGLE).count()).toBe(0);
});

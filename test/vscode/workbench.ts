/** Starts VS Code (code-server, on loopback) with the packaged extension, and opens it in Chromium. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { launchChromium, SCREENSHOTS } from '../support/browser';
import { REPOSITORY } from '../support/cli';

export const SQUIGGLE = '.editor-instance .squiggly-warning';

const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'remote.autoForwardPorts': false,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.editor.languageDetection': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  'window.autoDetectColorScheme': true,
  'window.autoDetectHighContrast': true,
};

export async function startWorkbench(files, settings = {}) {
  const entry = join(process.env.OWNLINT_VSCODE ?? join(REPOSITORY, '.cache/vscode'), 'code-server/out/node/entry.js');
  const home = mkdtempSync(join(tmpdir(), 'ownlint-vscode-'));
  const folder = join(home, 'project');
  for (const path of [join(folder, '.vscode'), join(home, 'data/User')]) mkdirSync(path, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  writeFileSync(join(home, 'data/User/settings.json'), JSON.stringify({ ...SETTINGS, ...settings }));
  const env = { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: '{}' };
  const common = [
    entry,
    '--user-data-dir',
    join(home, 'data'),
    '--extensions-dir',
    join(home, 'extensions'),
    '--disable-telemetry',
    '--disable-update-check',
  ];
  execFileSync(process.execPath, [...common, '--install-extension', join(REPOSITORY, 'ownlint.vsix')], { env });
  const flags = [
    '--bind-addr',
    '127.0.0.1:0',
    '--auth',
    'none',
    '--disable-proxy',
    '--disable-workspace-trust',
    '--disable-getting-started-override',
  ];
  // In a process group of its own, so that one signal ends the extension host and the language server too.
  const server = spawn(process.execPath, [...common, ...flags], {
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const kill = () => server.exitCode === null && process.kill(-server.pid, 'SIGKILL');
  process.once('exit', kill);
  const url = await new Promise((resolve, reject) => {
    let log = '';
    server.stdout.on('data', (chunk) => {
      const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec((log += chunk)) ?? [];
      if (address) resolve(address);
    });
    server.once('exit', () => reject(new Error(`code-server ended:\n${log}`)));
  });
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, locale: 'en-US', colorScheme: 'light' });
  page.setDefaultTimeout(60_000);
  await page.goto(`${url}/?${new URLSearchParams({ folder })}`);
  await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();

  /** A panel that takes the focus late closes the input, so it is tried again. */
  async function quickInput(text, row) {
    const timeout = 4000;
    await vi.waitFor(
      async () => {
        await page.keyboard.press('F1');
        await page.locator('.quick-input-widget input[type=text]').fill(text, { timeout });
        await page.locator('.quick-input-list .monaco-list-row.focused', { hasText: row }).waitFor({ timeout });
      },
      { timeout: 60_000 },
    );
    await page.keyboard.press('Enter');
  }

  return {
    page,
    folder,
    configure: (own) => writeFileSync(join(folder, '.vscode/settings.json'), JSON.stringify(own)),
    /** The ids of the language servers that run as processes. */
    servers: () =>
      execFileSync('ps', ['-eo', 'pid,pgid,args'], { encoding: 'utf8' })
        .split('\n')
        .map((line) => line.trim().split(/\s+/))
        .filter(([, group, ...args]) => Number(group) === server.pid && args.includes('lsp'))
        .map(([pid]) => Number(pid)),
    saved: (name) => readFileSync(join(folder, name), 'utf8'),
    /** The page of the panel that is in view. */
    panel: () => page.frameLocator('iframe.webview.ready >> visible=true').frameLocator('#active-frame'),
    /** Opens the light bulb's menu, and returns the row that has these words. */
    async quickFix(line, column, words) {
      await quickInput(`:${line}:${column}`, `line ${line}`);
      await page.locator(SQUIGGLE).first().waitFor();
      // The light bulb is only asked for when the cursor moves, which may have been before the server ran.
      await vi.waitFor(
        async () => {
          for (const key of ['ArrowRight', 'ArrowLeft']) await page.keyboard.press(key);
          await page
            .locator('[class*="codicon-light"], [class*="codicon-gutter-lightbulb"]')
            .first()
            .waitFor({ timeout: 4000 });
        },
        { timeout: 60_000 },
      );
      await page.keyboard.press('Control+.');
      const row = page.locator('.action-widget .monaco-list-row', { hasText: words }).first();
      await row.waitFor();
      return row;
    },
    /** Picks a row of that menu, by keyboard. */
    async pick(row) {
      while (!(await row.getAttribute('class')).includes('focused')) await page.keyboard.press('ArrowDown');
      await page.keyboard.press('Enter');
    },
    async applyPreview() {
      await page.locator('.bulk-edit-panel .monaco-list-row').first().waitFor();
      await page.locator('.bulk-edit-panel .monaco-button', { hasText: 'Apply' }).click();
      await page.locator('.bulk-edit-panel').waitFor({ state: 'hidden' });
    },
    command: (title) => quickInput(`>${title}`, title),
    goTo: (line, column) => quickInput(`:${line}:${column}`, `line ${line}`),
    async open(name) {
      await quickInput(name, name);
      await page.locator('.tab.active', { hasText: name }).waitFor();
    },
    screenshot: (name) => page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) }),
    async close() {
      await browser.close();
      process.off('exit', kill);
      if (kill()) await once(server, 'exit');
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

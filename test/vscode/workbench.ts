/** Starts VS Code (code-server, on loopback) with the packaged extension, and opens it in Chromium. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { REPOSITORY } from '../support/cli';

const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'remote.autoForwardPorts': false,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  'window.autoDetectColorScheme': true,
};
const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

export async function startWorkbench(files) {
  const entry = join(process.env.OWNLINT_VSCODE ?? join(REPOSITORY, '.cache/vscode'), 'code-server/out/node/entry.js');
  const home = mkdtempSync(join(tmpdir(), 'ownlint-vscode-'));
  const folder = join(home, 'project');
  for (const path of [folder, join(home, 'data/User')]) mkdirSync(path, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  writeFileSync(join(home, 'data/User/settings.json'), JSON.stringify(SETTINGS));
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
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, args: OFFLINE });
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, locale: 'en-US', colorScheme: 'light' });
  page.setDefaultTimeout(60_000);
  await page.goto(`${url}/?${new URLSearchParams({ folder })}`);
  await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();

  async function quickInput(text, row) {
    await page.keyboard.press('F1');
    await page.locator('.quick-input-widget input[type=text]').fill(text);
    await page.locator('.quick-input-list .monaco-list-row.focused', { hasText: row }).waitFor();
    await page.keyboard.press('Enter');
  }

  return {
    page,
    folder,
    group: server.pid,
    command: (title) => quickInput(`>${title}`, title),
    goTo: (line, column) => quickInput(`:${line}:${column}`, `line ${line}`),
    async open(name) {
      await quickInput(name, name);
      await page.locator('.tab.active', { hasText: name }).waitFor();
    },
    screenshot: (name) => page.screenshot({ path: join(REPOSITORY, '.cache/screenshots', `${name}.png`) }),
    async close() {
      await browser.close();
      process.off('exit', kill);
      if (kill()) await once(server, 'exit');
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

/** Builds the playground, serves it from a sub-path on loopback, and opens it in Chromium. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { launchChromium, SCREENSHOTS } from '../support/browser';
import { REPOSITORY } from '../support/cli';

const SUB_PATH = '/some/course/';
const TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

export async function startSite() {
  const folder = mkdtempSync(join(tmpdir(), 'ownlint-playground-'));
  execFileSync('npm', ['run', 'build:playground', '--', folder], { cwd: REPOSITORY });
  const server = createServer(({ url }, response) => {
    const name = url.startsWith(SUB_PATH) && (url.slice(SUB_PATH.length) || 'index.html');
    if (!name || !/^[\w.-]+$/.test(name) || !existsSync(join(folder, name))) return response.writeHead(404).end();
    response.writeHead(200, { 'Content-Type': TYPES[extname(name)] }).end(readFileSync(join(folder, name)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}${SUB_PATH}`;
  const browser = await launchChromium();

  /** A visitor with an empty profile. `troubles` gets their errors, dialogs and requests to anywhere else. */
  async function visit(fragment = '', options = {}) {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 760 },
      colorScheme: 'light',
      ...options,
    });
    const page = await context.newPage();
    const troubles = [];
    context.on('request', (request) => request.url().startsWith(url) || troubles.push(request.url()));
    page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('dialog', (dialog) => troubles.push(dialog.message()));
    await page.goto(url + fragment);
    const settled = () => page.locator('.tabs[aria-busy=false]').waitFor();
    return {
      page,
      troubles,
      settled,
      draft: () => page.evaluate(() => localStorage.getItem('ownlint.draft')),
      shownCode: async () => (await page.locator('.cm-line').allTextContents()).join('\n'),
      async paste(code) {
        await page.locator('.cm-content').focus();
        await page.keyboard.press('Control+a');
        await page.locator('.cm-content').evaluate((content, text) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData('text/plain', text);
          content.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
        }, code);
        await settled();
      },
      screenshot: (name) => page.screenshot({ path: join(SCREENSHOTS, `playground-${name}.png`) }),
    };
  }

  return {
    url,
    folder,
    visit,
    async close() {
      await browser.close();
      server.close();
      rmSync(folder, { recursive: true });
    },
  };
}

import { readdirSync, readFileSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { folderWith } from '../support/cli';
import { startSite } from './site';

const RING = `#include <memory>
struct Bead {
    std::shared_ptr<Bead> next;
    std::shared_ptr<Bead> prev;
};
int main() {
    auto red = std::make_shared<Bead>();
    auto blue = std::make_shared<Bead>();
    red->next = blue;
    blue->prev = red;
}
`;
const MARKUP = '<img src=x onerror=alert(1)></svg><script>alert(2)</script>';
const HOSTILE = `// ${MARKUP}
struct Note { const char* text; std::string tag; Note* next; };
int main() {
    Note* note = new Note{"${MARKUP}", "<b id=x>", nullptr};
    delete note;
    return (note /* ${MARKUP} */)->next != nullptr;
}
`;
const linkTo = (bytes) => `#code=${deflateSync(bytes).toString('base64url')}`;

let site;
beforeAll(async () => (site = await startSite()));
afterAll(() => site?.close());

test('goes from pasted code to the finding, the picture and the fix', async () => {
  const { page, paste, shownCode, settled, screenshot, troubles } = await site.visit();
  await paste(RING);
  expect(await page.locator('.finding.warning').innerText()).toMatch(
    /shared-parent\s+line 4\s+Bead::prev is a shared_ptr back/,
  );
  expect(await page.locator('.cm-lintRange-warning').allTextContents()).toEqual(['prev']);
  expect(await page.locator('.cm-line').nth(2).getAttribute('data-role')).toBe('next shares');
  await screenshot('findings');

  await page.getByRole('button', { name: 'Show what happens' }).click();
  await page.getByText('Step 1 of').waitFor();
  await page.keyboard.press('ArrowRight');
  expect(await page.locator('.cm-line.step').textContent()).toContain('auto blue');
  await page.keyboard.press('End');
  expect(await page.locator('.object.leaked').count()).toBe(2);
  expect(
    await page
      .locator('.object .frame')
      .first()
      .evaluate((frame) => getComputedStyle(frame).stroke),
  ).toBe('rgb(207, 34, 46)');
  await screenshot('memory');
  await page.getByRole('switch').check();
  expect([await page.locator('.object.leaked').count(), await page.locator('.object.freed').count()]).toEqual([0, 2]);

  await page.getByRole('tab', { name: 'Graph' }).click();
  await page.locator('.edge.leaking text', { hasText: 'prev' }).waitFor();
  await page.getByRole('tab', { name: 'Findings' }).click();
  await page.getByRole('button', { name: /^Fix: .*weak_ptr/ }).click();
  expect(await page.locator('dialog ins').allTextContents()).toEqual(['+    std::weak_ptr<Bead> prev;']);
  await screenshot('diff');
  await page.getByRole('button', { name: 'Cancel' }).click();
  expect(await shownCode()).toBe(RING);
  await page.getByRole('button', { name: /^Fix: .*weak_ptr/ }).click();
  await page.getByRole('button', { name: 'Apply' }).click();
  await expect.poll(shownCode).toBe(RING.replace('shared_ptr<Bead> prev', 'weak_ptr<Bead> prev'));
  await settled();
  expect(await page.locator('.finding.warning').count()).toBe(0);
  await page.keyboard.press('Control+z');
  expect(await shownCode()).toBe(RING);
  expect(troubles).toEqual([]);
});

test('keeps the draft over a reload, and shares it by a link', async () => {
  const author = await site.visit();
  const code = `// größer, 木\n${RING}`;
  await author.paste(code);
  await author.page.reload();
  expect(await author.shownCode()).toBe(code);
  await author.page.getByRole('button', { name: 'Share' }).click();
  const link = await author.page.getByLabel('Link to this code').inputValue();

  const reader = await site.visit();
  await reader.paste('int mine;');
  await reader.page.goto(link);
  await expect.poll(reader.shownCode).toBe(code);
  await reader.page.locator('.finding.warning').waitFor();
  expect(await reader.draft()).toBe('int mine;');
  await reader.page.getByLabel('Examples').selectOption('Your draft');
  expect(await reader.shownCode()).toBe('int mine;');
  expect([...author.troubles, ...reader.troubles]).toEqual([]);
});

test.each([
  ['cut off', linkTo(RING).slice(0, -9), /damaged/],
  ['not base64', '#code=%%%', /damaged/],
  ['not text', linkTo(Buffer.from([0xff, 0xfe, 0xc0])), /damaged/],
  ['vast once it is unpacked', linkTo(Buffer.alloc(50_000_000, 'a')), /too large/],
  ['vast as it stands', `#code=${'A'.repeat(500_000)}`, /too large/],
])('a link that is %s gets a message, and leaves the draft alone', async (_, fragment, message) => {
  const { page, paste, draft, shownCode } = await site.visit();
  await paste('int mine;');
  await page.goto(site.url + fragment);
  await page.reload();
  await expect.poll(() => page.locator('#notice').textContent()).toMatch(message);
  expect([await draft(), await shownCode()]).toEqual(['int mine;', 'int mine;']);
  await page.context().close();
});

test('markup in a link stays text in every view', async () => {
  const { page, settled, shownCode, troubles } = await site.visit(linkTo(HOSTILE));
  const injected = () => page.locator('img, #x, body script').count();
  await expect.poll(shownCode).toBe(HOSTILE);
  await settled();
  await page.locator('.finding.error').getByRole('button', { name: 'Show what happens' }).click();
  await page.getByText('Step 1 of').waitFor();
  expect(await page.locator('.picture:visible').textContent()).toMatch(/= "<(?:b id=x>|img src=x)/);
  await page.keyboard.press('End');
  expect(await page.locator('.code').textContent()).toContain(MARKUP);
  expect(await injected()).toBe(0);
  await page.getByRole('tab', { name: 'Graph' }).click();
  await page.locator('.graph .box').waitFor();
  expect([await injected(), troubles]).toEqual([0, []]);
});

test('its findings are those of the command line', async () => {
  const { page, paste } = await site.visit();
  const programs = Object.fromEntries(RULES.map(({ id, docs }) => [`${id}/main.cpp`, docs.bad]));
  const { findings } = JSON.parse(folderWith(programs).run(['--format', 'json', '.']).stdout);
  expect(new Set(findings.map(({ rule }) => rule)).size).toBe(RULES.length);
  for (const [name, code] of Object.entries(programs)) {
    await paste(code);
    const shown = await page
      .locator('.finding')
      .evaluateAll((cards) =>
        cards.map((card) => [
          `${card.dataset.line}:${card.dataset.column} ${card.dataset.rule} ${card.querySelector('.message').textContent}`,
          ...[...card.querySelectorAll('.fix')].map((fix) => fix.textContent),
        ]),
      );
    const expected = findings
      .filter(({ file }) => file === name)
      .map(({ line, column, rule, message, fixes }) =>
        [`${line}:${column} ${rule} ${message}`, ...fixes.map(({ title }) => `Fix: ${title}…`)].map((text) =>
          text.replaceAll('`', ''),
        ),
      );
    expect(shown).toEqual(expected);
  }
});

test('each example has a fault, and its picture shows the harm', async () => {
  const { page, settled, screenshot } = await site.visit('', { colorScheme: 'dark' });
  const titles = (await page.locator('option').allTextContents()).slice(1, -1);
  expect(titles).toHaveLength(5);
  await page.getByRole('tab', { name: 'Memory' }).click();
  for (const [index, title] of titles.entries()) {
    await page.getByLabel('Examples').selectOption(title);
    await settled();
    await page.getByRole('button', { name: 'Last' }).click();
    expect(await page.locator('.object.leaked, .pointer.dangling').count(), title).toBeGreaterThan(0);
    await screenshot(`example-${index}`);
  }
});

test('works by keyboard alone, at the width of a phone', async () => {
  const { page, settled, screenshot } = await site.visit('', { viewport: { width: 375, height: 740 } });
  const tabTo = async (text) => {
    for (let count = 0; count < 20; count++) {
      await page.keyboard.press('Tab');
      if (
        await page.evaluate(
          (wanted) => document.activeElement.matches('button') && document.activeElement.textContent === wanted,
          text,
        )
      )
        return;
    }
    throw new Error(`Tab does not reach ${text}`);
  };
  await settled();
  await screenshot('phone');
  await tabTo('Show what happens');
  await page.keyboard.press('Enter');
  await page.getByText('Step 1 of').waitFor();
  await page.keyboard.press('End');
  await page.locator('.sentence.fault').waitFor();
  await screenshot('phone-memory');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await page.keyboard.press('Shift+Tab');
  await page.keyboard.press('ArrowRight');
  await page.locator('.graph .box').first().waitFor();
});

test('is under 1.5 MB when compressed', () => {
  const sizes = readdirSync(site.folder).map((name) => gzipSync(readFileSync(`${site.folder}/${name}`)).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1_500_000);
});

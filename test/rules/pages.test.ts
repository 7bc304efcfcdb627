import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { ruleIndex, rulePage } from '../../server/src/service/rule-pages';
import { REPOSITORY } from '../support/cli';

test('docs/rules is what `npm run docs` writes', () => {
  const folder = `${REPOSITORY}/docs/rules`;
  const written = Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, 'utf8')]),
  );
  expect(written).toEqual({
    'README.md': ruleIndex(),
    ...Object.fromEntries(RULES.map((rule) => [`${rule.id}.md`, rulePage(rule)])),
  });
});

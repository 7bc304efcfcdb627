import { describe, expect, test } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { applyEdits } from '../../server/src/source/edits';
import { tokenize } from '../../server/src/syntax/tokens';
import { analyze, lint } from '../support/project';
import { seeded } from '../support/random';

const EXAMPLES = RULES.flatMap(({ id, docs }) => [
  [`${id}, bad`, docs.bad],
  [`${id}, good`, docs.good],
]);
const tokensOf = (text) => tokenize(text, { start: 0, end: text.length }).tokens;
const squeeze = (text) =>
  tokensOf(text)
    .map((token) => token.text)
    .join('');
const findings = (text) =>
  lint(text)
    .map(({ rule, severity, text: code }) => `${rule} ${severity} ${squeeze(code)}`)
    .sort();

function respace(text, gaps, random) {
  const tokens = tokensOf(text);
  return tokens
    .map((token, index) => {
      const touching = tokens[index + 1]?.start === token.end && !/^[;,(){}]$/.test(token.text);
      return token.kind === 'directive'
        ? `\n${token.text}\n`
        : token.text + (touching ? '' : gaps[random(gaps.length)]);
    })
    .join('');
}

describe.each(EXAMPLES)('the findings of %s', (_, text) => {
  test('survive reformatting', () => {
    expect(findings(respace(text, [' ', ' ', '\n', '\t', '\r\n  '], seeded(1)))).toEqual(findings(text));
  });

  test('survive comments', () => {
    expect(findings(respace(text, [' ', ' /* delete p; */ ', ' // new Node\n'], seeded(2)))).toEqual(findings(text));
  });

  test('survive reordered methods', () => {
    const edits = analyze(text).program.classes.flatMap(({ decl }) =>
      ['public', 'private'].flatMap((access) => {
        const methods = decl.members.filter(
          (member) => member.kind === 'function' && member.body && member.access === access,
        );
        return methods.map(({ start, end }, index) => ({
          start,
          end,
          text: text.slice(methods.at(-1 - index).start, methods.at(-1 - index).end),
        }));
      }),
    );
    expect(findings(applyEdits(text, edits))).toEqual(findings(text));
  });
});

import { expect, test } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { isOffered, planFix } from '../../server/src/service/fixes';
import { pointersOf } from '../../server/src/service/pointers';
import { overlaps } from '../../server/src/source/span';
import { analyze } from '../support/project';
import { seeded } from '../support/random';

const TYPED = [
  '{',
  '}',
  '(',
  ')',
  ';',
  '->',
  '*',
  '&',
  '<',
  '"',
  '/*',
  '::',
  'new ',
  'delete ',
  '\n#if A\n',
  '...',
  'struct ',
  '[',
];
const ROUNDS = Number(process.env.OWNLINT_ROUNDS ?? 25);

function mutate(text, random) {
  const at = random(text.length);
  const from = random(text.length);
  const pieces = [
    [text.slice(0, at)],
    [text.slice(0, at), text.slice(at + 1 + random(20))],
    [text.slice(0, at), TYPED[random(TYPED.length)], text.slice(at)],
    [text.slice(0, at), text.slice(from, from + random(60)), text.slice(at)],
  ];
  return pieces[random(pieces.length)].join('');
}

test.each(RULES)(
  'half-typed variants of the $id example cause no crash, and no edit inside a syntax error',
  ({ id, docs }) => {
    const random = seeded(id.length);
    for (let round = 0; round < ROUNDS; round++) {
      const text = mutate(round % 2 ? docs.bad : mutate(docs.bad, random), random);
      const inBrokenCode = () => {
        const analysis = analyze(text);
        const [unit] = analysis.program.units;
        pointersOf(analysis.ownership, unit);
        const fixes = analysis
          .check(unit.file.path)
          .reports.flatMap((report) => report.fixes.map((fix) => planFix(analysis.sources, report, fix)));
        const broken = [
          ...unit.tree.errors,
          ...analysis.program.functions
            .filter((fn) => !fn.isFragment)
            .flatMap(({ site: { decl } }) => (decl.broken && decl.body) || []),
        ];
        return fixes
          .filter(isOffered)
          .flatMap(({ edits }) => edits)
          .filter((edit) => broken.some((span) => overlaps(span, edit)));
      };
      expect(inBrokenCode, text).not.toThrow();
      expect(inBrokenCode().length, text).toBe(0);
    }
  },
);

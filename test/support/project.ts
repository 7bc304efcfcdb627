/** Lints and fixes C++ in memory. A program is one source text, or texts by file name. */
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { Analysis } from '../../server/src/service/analysis';
import { fixAll } from '../../server/src/service/fix-all';
import { isOffered, planFixes, verifyFix } from '../../server/src/service/fixes';
import { pointersOf } from '../../server/src/service/pointers';
import { DEFAULT_SETTINGS } from '../../server/src/service/settings';
import { Sources } from '../../server/src/service/sources';
import { loadEngine } from '../../server/src/host/parser';

export const GRAMMARS = resolve(import.meta.dirname, '../../grammars');
const ROOT = '/project/';
const defaultEngine = await loadEngine(GRAMMARS);

export function filesOf(program) {
  return typeof program === 'string' ? { 'main.cpp': program } : program;
}

/** `select` lists the rules to run; other options are settings. */
export function open(program, { select, engine = defaultEngine, ...chosen } = {}) {
  const off = RULES.filter(({ id }) => select && !select.includes(id)).map(({ id }) => [id, 'off']);
  const settings = { ...DEFAULT_SETTINGS, rules: Object.fromEntries(off), ...chosen };
  const sources = new Sources(engine, () => settings);
  for (const [name, text] of Object.entries(filesOf(program))) sources.set(ROOT + name, text);
  return sources;
}

export function analyze(program, options) {
  const sources = open(program, options);
  return new Analysis(sources, sources.paths);
}

function reportsOf(analysis) {
  return analysis.paths.flatMap((path) => analysis.check(path).reports);
}

function locate({ file, start, end }) {
  return { file: file.path.slice(ROOT.length), ...file.positionAt(start), text: file.text.slice(start, end) };
}

/** The findings, each with its file, line, underlined `text`, and the titles of its fixes. */
export function lint(program, options) {
  const analysis = analyze(program, options);
  return reportsOf(analysis).map((report) => {
    const resolved = () => planFixes(analysis.sources, report).map((fix) => verifyFix(analysis.sources, fix));
    return {
      ...locate(report.place),
      rule: report.rule,
      severity: report.severity,
      message: report.message,
      related: report.related.map(({ place, message }) => ({ ...locate(place), message })),
      offered: () =>
        resolved()
          .filter(isOffered)
          .map(({ title }) => title),
      safeties: () => resolved().map((fix) => (isOffered(fix) ? fix.safety : 'withheld')),
      withheld: () => resolved().flatMap((fix) => (isOffered(fix) ? [] : [fix.reason])),
    };
  });
}

/**
 * Checks that the findings are exactly those marked `// finds: rule, rule` on their lines.
 * Advice counts only for rules that are marked somewhere or selected.
 */
export function expectMarked(program, options) {
  const marked = Object.entries(filesOf(program)).flatMap(([file, text]) =>
    text.split('\n').flatMap(
      (line, index) =>
        /\/\/ finds: (.*)/
          .exec(line)?.[1]
          .split(/, */)
          .map((rule) => `${file}:${index + 1} ${rule.trim()}`) ?? [],
    ),
  );
  const counts = ({ rule, severity }) =>
    severity === 'error' ||
    severity === 'warning' ||
    options?.select?.includes(rule) ||
    marked.some((each) => each.endsWith(` ${rule}`));
  const findings = lint(program, options).filter(counts);
  const found = findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`);
  const listing = [...Object.values(filesOf(program)), ...findings.map(({ line, message }) => `${line}: ${message}`)];
  expect(found.sort(), listing.join('\n')).toEqual(marked.sort());
}

/** The program after `--fix --unsafe-fixes`, in the shape that it was given in. */
export function fix(program, { unsafe = true, ...options } = {}) {
  const sources = open(program, options);
  fixAll(sources, sources.paths, { unsafe, targets: sources.paths });
  const files = Object.fromEntries(sources.paths.map((path) => [path.slice(ROOT.length), sources.fileAt(path).text]));
  return typeof program === 'string' ? files['main.cpp'] : files;
}

/** The role of each pointer, by name. */
export function roles(program, options) {
  const { ownership, program: model } = analyze(program, options);
  return Object.fromEntries(
    model.units.flatMap((unit) => pointersOf(ownership, unit)).map(({ name, role }) => [name, role]),
  );
}

/** The command line. */
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { RULES } from '../rules/catalogue';
import { Analysis } from '../service/analysis';
import { fixAll } from '../service/fix-all';
import { planFix, verifyFix, isOffered } from '../service/fixes';
import { pointersOf } from '../service/pointers';
import { DEFAULT_SETTINGS } from '../service/settings';
import { Sources } from '../service/sources';
import type { Place } from '../source/source-file';
import { loadEngine } from '../syntax/engine';

function placeJson({ file, start, end }: Place): {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
} {
  const last = file.positionAt(end);
  return { file: relative('.', file.path), ...file.positionAt(start), endLine: last.line, endColumn: last.column };
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      format: { type: 'string' },
      select: { type: 'string' },
      fix: { type: 'boolean' },
      'unsafe-fixes': { type: 'boolean' },
    },
  });
  const roles = positionals[0] === 'roles' && positionals.shift();
  const off = RULES.filter(({ id }) => values.select && !values.select.split(',').includes(id));
  const settings = { ...DEFAULT_SETTINGS, rules: Object.fromEntries(off.map(({ id }) => [id, 'off' as const])) };
  const sources = new Sources(await loadEngine(join(__dirname, '../grammars')), () => settings);
  for (const root of positionals) {
    const found = statSync(root).isDirectory()
      ? readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) =>
          /\.(cpp|cc|cxx|hpp|hh|h|ipp)$/.test(name),
        )
      : [''];
    for (const name of found) sources.set(resolve(root, name), readFileSync(resolve(root, name), 'utf8'));
  }
  const related = (list: readonly { place: Place; message: string }[]): object[] =>
    list.map(({ place, message }) => ({ ...placeJson(place), message }));
  const findings = [];
  const pointers = [];
  for (const paths of sources.groups()) {
    if (values.fix) {
      const before = paths.map((path) => sources.fileAt(path));
      fixAll(sources, paths, {
        unsafe: !!values['unsafe-fixes'],
        reportsOf: (analysis) => paths.flatMap((path) => analysis.check(path).reports),
      });
      for (const file of paths.map((path) => sources.fileAt(path)!))
        if (!before.includes(file)) writeFileSync(file.path, file.text);
    }
    const analysis = new Analysis(sources, paths);
    for (const path of paths) {
      const unit = analysis.unitAt(path);
      if (roles && unit)
        pointers.push(
          ...pointersOf(analysis.ownership, unit).map(({ place, evidence, ...rest }) => ({
            ...placeJson(place),
            ...rest,
            evidence: related(evidence),
          })),
        );
      if (roles) continue;
      const { reports, skipped } = analysis.check(path);
      for (const each of skipped)
        console.error(`${relative('.', path)}: skipped ${each.part ?? ''} because ${each.reason}`);
      for (const report of reports) {
        const fixes = report.fixes.map((fix) =>
          values.format === 'json' ? verifyFix(sources, planFix(sources, report, fix)) : planFix(sources, report, fix),
        );
        const { rule, severity, message } = report;
        const withheld = fixes.flatMap((fix) =>
          isOffered(fix) ? [] : [{ title: fix.title, reason: fix.reason, ...(fix.place && placeJson(fix.place)) }],
        );
        const offered = fixes
          .filter(isOffered)
          .map((fix) => ({ ...fix, edits: fix.edits.map((edit) => ({ ...placeJson(edit), text: edit.text })) }));
        findings.push({
          ...placeJson(report.place),
          rule,
          severity,
          message,
          related: related(report.related),
          fixes: offered,
          withheld,
        });
      }
    }
  }
  if (values.format === 'json')
    console.log(JSON.stringify(roles ? { version: 1, pointers } : { version: 1, findings }, null, 1));
  else if (roles) for (const each of pointers) console.log(`${each.file}:${each.line}: ${each.name} ${each.role}`);
  else
    for (const each of findings)
      console.log(`${each.file}:${each.line}:${each.column}: ${each.severity}: ${each.message} [${each.rule}]`);
}

void main();

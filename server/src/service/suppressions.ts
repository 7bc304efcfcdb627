/** `// ownlint-disable-…` and `// NOLINT` comments. */
import type { Unit } from '../model/entities';
import { ruleById, RULES } from '../rules/catalogue';
import type { Place } from '../source/source-file';
import type { Report } from './analysis';
import type { Skipped } from './skipped';
import { didYouMean } from './spelling-hints';

/** Not a rule of the catalogue, but set and selected like one. */
export const UNUSED_SUPPRESSION = 'unused-suppression';

export function ruleIds(): string[] {
  return [...RULES.map(({ id }) => id), UNUSED_SUPPRESSION];
}

interface Suppression {
  readonly place: Place;
  /** Absent for the whole file. */
  readonly line: number | undefined;
  /** Absent for every rule. */
  readonly rule: string | undefined;
  /** Other linters read it too, so it is never reported as unused. */
  readonly foreign: boolean;
}

const OWN = /^(?:\/\/+|\/\*+)\s*ownlint-disable-(line|next-line|file)(?![\w-])([^]*?)(?:\s--[^]*|\*\/)?$/;
const NOLINT = /\bNOLINT(NEXTLINE)?(?![\w(])/;

function suppressionsIn({ file, tree }: Unit): Suppression[] {
  if (!/ownlint-disable|NOLINT/.test(file.text)) return [];
  return tree.comments.flatMap((comment): Suppression[] => {
    const text = file.slice(comment).trimEnd();
    const place = file.place(comment);
    const same = file.positionAt(comment.start).line;
    const next = file.positionAt(comment.end).line + 1;
    const [, scope, list] = OWN.exec(text) ?? [];
    if (!scope) {
      const bare = NOLINT.exec(text);
      return bare ? [{ place, line: bare[1] ? next : same, rule: undefined, foreign: true }] : [];
    }
    const line = scope === 'file' ? undefined : scope === 'line' ? same : next;
    const rules = list!.split(/[\s,]+/).filter(Boolean);
    return (rules.length > 0 ? rules : [undefined]).map((rule) => ({ place, line, rule, foreign: false }));
  });
}

/** Drops the suppressed findings, and adds a hint for each comment that is not needed in code that was read. */
export function applySuppressions(
  unit: Unit,
  reports: readonly Report[],
  isOn: (rule: string) => boolean,
  skipped: readonly Skipped[],
): Report[] {
  const suppressions = suppressionsIn(unit);
  const covers = ({ line, rule }: Suppression, report: Report): boolean => {
    const broader = !!rule && !!ruleById(report.rule)?.refines?.includes(rule);
    const places = broader ? [report, ...report.related] : (rule ?? report.rule) === report.rule ? [report] : [];
    return places.some(
      ({ place }) =>
        place.file === unit.file && (line === undefined || line === unit.file.positionAt(place.start).line),
    );
  };
  const kept = reports.filter((report) => !suppressions.some((each) => covers(each, report)));
  for (const each of isOn(UNUSED_SUPPRESSION) ? suppressions : []) {
    const unread = skipped.some(({ line, endLine }) => !each.line || (line! <= each.line && each.line <= endLine!));
    const message =
      unread || each.foreign || reports.some((report) => covers(each, report)) ? undefined : complaint(each, isOn);
    if (message)
      kept.push({
        rule: UNUSED_SUPPRESSION,
        severity: 'hint',
        place: each.place,
        message,
        related: [],
        fixes: [],
        redundant: true,
      });
  }
  return kept.sort((a, b) => a.place.start - b.place.start);
}

/** Nothing is said about a rule that did not run. */
function complaint({ rule }: Suppression, isOn: (rule: string) => boolean): string | undefined {
  if (!rule) return ruleIds().every(isOn) ? 'This comment suppresses nothing.' : undefined;
  if (!ruleIds().includes(rule)) return `This comment names no known rule: \`${rule}\`.${didYouMean(rule, ruleIds())}`;
  return isOn(rule) ? `This comment suppresses nothing: \`${rule}\` reports nothing here.` : undefined;
}

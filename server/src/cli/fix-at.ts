/** `--at` and `--to`: one fix, or one conversion, that the user has picked. */
import { kindsOpenTo, type PointerKind } from '../fixes/conversions/on-request';
import { UserError } from '../host/errors';
import type { Analysis, Report } from '../service/analysis';
import { isOffered, isShown, planFix, verifyFix, type OfferedFix, type WithheldFix } from '../service/fixes';
import { explainRefusal, pointersDeclaredAt, requestFor } from '../service/requests';
import type { Place } from '../source/source-file';
import { shown } from './output';
import { reportsOn } from './places';

/** The fix, checked and ready to apply. Throws where there is none. */
export function fixAt(analysis: Analysis, line: Place, to: PointerKind | undefined): OfferedFix {
  const { sources } = analysis;
  const where = `${shown(line.file.path)}:${line.file.positionAt(line.start).line}`;
  const reports = to ? [requestOn(analysis, line, to, where)] : reportsOn(analysis, line);
  if (reports.length === 0)
    throw new UserError(
      `${where} has no finding. To convert a pointer that is declared there, add --to unique, weak or raw`,
    );
  const withheld: WithheldFix[] = [];
  for (const report of reports) {
    for (const fix of report.fixes) {
      const resolved = verifyFix(sources, planFix(sources, report, fix));
      if (isOffered(resolved)) return resolved;
      if (isShown(resolved)) withheld.push(resolved);
    }
  }
  if (!withheld[0]) throw new UserError(`${where}: ${reports[0]!.rule} has no fix here`);
  throw new UserError(`${where}: "${withheld[0].title}" is withheld because ${explainRefusal(withheld[0], shown)}`);
}

function requestOn(analysis: Analysis, line: Place, to: PointerKind, where: string): Report {
  const unit = analysis.unitAt(line.file.path);
  const declared = unit ? pointersDeclaredAt(analysis, unit, line) : [];
  const open = declared.filter((each) => kindsOpenTo(each).includes(to));
  const variable = open.find(({ storage }) => storage === 'field') ?? open[0];
  if (!declared[0]) throw new UserError(`${where} declares no pointer`);
  if (!variable) throw new UserError(`${where}: \`${declared[0].name}\` is that kind of pointer already`);
  return requestFor(analysis, variable, to);
}

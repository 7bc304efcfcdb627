/** The `json` format. Its fields are public interface. */
import { SEVERITIES } from '../../rules/rule';
import { json, shown, withShownPath } from '../output';
import { countOf, reasonOf, type Run } from './run';

export function jsonReport(run: Run): string {
  const findings = run.findings.map(
    ({ file, line, column, endLine, endColumn, rule, severity, message, related, fixes, withheld }) => ({
      ...withShownPath({ file, line, column, endLine, endColumn }),
      rule,
      severity,
      message,
      related: related.map(withShownPath),
      fixes: fixes.map((fix) => ({ ...fix, edits: fix.edits.map(withShownPath) })),
      withheld: withheld.map(withShownPath),
    }),
  );
  const counts = Object.fromEntries(SEVERITIES.map((severity) => [severity, countOf(run, severity)]));
  return json({
    version: 1,
    findings,
    skipped: run.skipped.map((each) => ({
      file: shown(each.path),
      line: each.line,
      endLine: each.endLine,
      reason: reasonOf(each),
    })),
    summary: { files: run.files.length, lines: run.lines, ...counts, fixed: run.fixed },
  });
}

/** The traces of a program's errors and warnings. */
import { isFault } from '../../server/src/rules/rule';
import { traceOf } from '../../server/src/service/trace';
import { analyze } from './project';

export function tracesOf(program) {
  const analysis = analyze(program);
  return analysis.paths
    .flatMap((path) => analysis.check(path).reports.filter(isFault))
    .map((report) => traceOf(analysis, report));
}

/**
 * The steps that lead to a finding, with memory after each. `paths.ts` finds a path of the machine that shows it,
 * `memory.ts` reads its states, `folding.ts` and `narration.ts` make a story of them, and `svg.ts` draws that.
 */
import { innermost, placeOf } from '../../ir/step';
import type { Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import { samePlace } from '../../source/source-file';
import { contains } from '../../source/span';
import type { Analysis, Report } from '../analysis';
import { isOffered, planFix, verifyFix } from '../fixes';
import { locate } from '../results';
import { focus, fold, withoutDetails } from './folding';
import { MemoryReader } from './memory';
import { harmedIn, type Memory, type Trace, type TracePointer, type TraceStep } from './model';
import { narrate, narrateProblem } from './narration';
import { functionAt, pathTo, samePathAfter, type Path } from './paths';
import { symptomsOf } from './symptoms';

/** Nothing where no code around the finding can be followed. */
export function traceOf(analysis: Analysis, report: Report): Trace | undefined {
  const path = pathTo(analysis, report);
  if (!path) return undefined;
  const { rule, message } = report;
  const trace = {
    rule,
    message,
    ...(path.example && { example: path.example.text }),
    steps: stepsOf(path, report, analysis, false),
  };
  // A fix that is planned with the example in view rewrites that too.
  const { sources } = path.analysis;
  const same = path.example
    ? path.analysis
        .check(report.place.file.path)
        .reports.find((each) => each.rule === rule && each.place.start === report.place.start)
    : report;
  for (const each of same?.fixes ?? []) {
    const fix = verifyFix(sources, planFix(sources, same!, each));
    if (!isOffered(fix)) continue;
    const after = samePathAfter(fix.edits, path);
    return after ? { ...trace, fixed: { title: fix.title, steps: stepsOf(after, report, analysis, true) } } : trace;
  }
  return trace;
}

function stepsOf(path: Path, report: Report, original: Analysis, fixed: boolean): TraceStep[] {
  const { recording, fn, closed, example } = path;
  const { problem } = recording;
  const reader = new MemoryReader(path.analysis.ownership, recording);
  const concerned = new Set([report, ...report.related].map(({ place }) => functionAt(original, place)?.displayName));
  const snapshots = withoutDetails(recording.snapshots(), ({ displayName }) => concerned.has(displayName));
  const unset = fixed ? undefined : unsetArrayOf(original, report);
  const moments = snapshots.map((snapshot) => ({ snapshot, memory: withUnsetArray(reader.read(snapshot), unset) }));
  const end = moments.at(-1)!.memory;
  const subject = problem && end.objects.find(({ id }) => id === reader.idOf(problem.value));
  const harmed = [...(subject ? [subject] : []), ...harmedIn(end)].map(({ id }) => id);
  const seeds = path.cut
    ? [
        ...targetsChanged(moments.at(-2)?.memory, end),
        ...harmed,
        ...end.pointers.flatMap((each) => (each.in ? [] : (each.to ?? []))),
      ]
    : fixed
      ? []
      : harmed;
  const shown = fold(focus(moments, seeds));
  // The machine meets a loss at the end of the statement that makes it, which need not be told twice.
  const [before, last] = [shown.at(-2), shown.at(-1)!];
  if (
    before &&
    samePlace(placeOf(innermost(before.snapshot.step)), placeOf(innermost(last.snapshot.step))) &&
    /^(?:leak|cycle)$/.test(problem?.kind ?? '')
  )
    shown.splice(-2, 1);
  return shown.map(({ snapshot, memory }, index) => {
    const start = !closed && snapshot === snapshots[0] && index < shown.length - 1;
    const place = start ? fn.place : placeOf(innermost(snapshot.step));
    const made = example && place.file === fn.place.file && contains(fn.site.decl, place);
    const change = narrate(shown[index - 1]?.memory ?? { objects: [], pointers: [] }, memory);
    let message = start ? `\`${fn.name}\` is called with memory like this.` : change;
    if (index === shown.length - 1 && !fixed)
      message = (problem && narrateProblem(problem, subject, memory)) ?? report.message;
    else if (index === shown.length - 1 && !path.cut && harmedIn(memory).length === 0)
      message = 'In the end nothing is lost, and no pointer dangles.';
    const code = place.file.slice(place.file.lineAround(place.start)).trim();
    return { ...locate(made ? report.place : place), message, code, ...(made && { inExample: true }), ...memory };
  });
}

function targetsChanged(before: Memory | undefined, after: Memory): string[] {
  return after.pointers.flatMap(({ id, to }) => {
    const was = before?.pointers.find((each) => each.id === id)?.to;
    return was === to ? [] : [was, to].flatMap((each) => each ?? []);
  });
}

/** The machine keeps no cell for the elements of an array that nothing has set, so the finding has to name it. */
function unsetArrayOf(analysis: Analysis, { rule, place }: Report): Variable | undefined {
  const { classes } = analysis.program.declaredIn(analysis.unitAt(place.file.path)!);
  const fields = symptomsOf(rule).includes('unset-read') ? classes.flatMap((cls) => cls.fields) : [];
  return fields.find((field) => samePlace(field.place, place) && !isPointer(field.type));
}

function withUnsetArray({ objects, pointers }: Memory, array: Variable | undefined): Memory {
  const holders = objects.filter(({ type, state }) => type === array?.owner!.name && state !== 'freed');
  const rest = holders.map(({ id }): TracePointer => ({
    id: `${id} rest`,
    name: `${array!.name}[…]`,
    in: id,
    to: null,
    role: 'unknown',
    unset: true,
  }));
  return { objects, pointers: [...pointers, ...rest] };
}

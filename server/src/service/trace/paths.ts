/** Finds a path that shows a finding: in a run of the program, in its own function, or in an example. */
import { isEntryPoint } from '../../analysis/analyzer';
import { assumptionsOf } from '../../analysis/assumptions';
import type { Recording } from '../../analysis/recording';
import { causeOf } from '../../analysis/run-faults';
import { copiesBehind } from '../../analysis/witness';
import { chainOf, innermost, placeOf, type Step } from '../../ir/step';
import type { Fn } from '../../model/entities';
import { pointersIn } from '../../model/types';
import { editedTexts, type FileEdit } from '../../source/edits';
import { cached } from '../../source/maps';
import type { Place } from '../../source/source-file';
import { contains } from '../../source/span';
import { Analysis, type Report } from '../analysis';
import type { Sources } from '../sources';
import { examplesFor, withExample, type Example } from './examples';
import { MemoryReader } from './memory';
import { harmedIn, type Memory } from './model';
import { symptomsOf } from './symptoms';

const MAX_PROGRAMS = 4;
const MAX_RELATED_FUNCTIONS = 4;
const MAX_CUT_PATHS = 64;

export interface Path {
  readonly analysis: Analysis;
  readonly fn: Fn;
  readonly closed: boolean;
  readonly recording: Recording;
  readonly example?: Example | undefined;
  /** The statement at which it stops short. */
  readonly cut?: Place;
}

export function pathTo(analysis: Analysis, report: Report): Path | undefined {
  const { program } = analysis;
  const places = [report.place, ...report.related.map(({ place }) => place)];
  const own = functionAt(analysis, report.place);
  const related = [...new Set(places.flatMap((place) => functionAt(analysis, place) ?? []))].slice(
    0,
    MAX_RELATED_FUNCTIONS,
  );
  const unit = analysis.unitAt(report.place.file.path)!;
  const programs = program.functions.filter((fn) => isEntryPoint(fn) && program.canMeet(fn.site.context.unit, unit));
  const known = new Map<Fn, Path[]>();
  const pathsOf = (fn: Fn): Path[] =>
    cached(known, fn, () => pathsThrough(analysis, fn, isEntryPoint(fn) || fn.isFragment));
  // A function that is given no objects shows its fault without the rest of the program.
  const alone = own && !own.hasThis && own.parameters.every(({ type }) => pointersIn(type).length === 0) ? [own] : [];
  const symptoms = symptomsOf(report.rule);
  const showing = (paths: readonly Path[]): Path | undefined => {
    const bearing = paths.filter(({ recording: { problem } }) => problem && symptoms.includes(problem.kind));
    const best = symptoms.length === 0 ? cutAt(paths, report.place) : bestOf(bearing, places);
    return best && endOf(best).objects.length > 0 ? best : undefined;
  };
  // A fault that no path meets may still leave an object lost or a pointer dangling, if it is of that kind.
  const isTelling = (path: Path): boolean =>
    (symptoms.includes('leak') || symptoms.includes('use-after-free')) &&
    !path.recording.problem &&
    harmedIn(endOf(path)).length > 0;
  for (const fn of [...alone, ...programs.slice(0, MAX_PROGRAMS), ...(own && symptoms.length > 0 ? [own] : [])]) {
    const path = showing(pathsOf(fn));
    if (path) return path;
  }
  const ends = own ? endsThrough(pathsOf(own), report) : [];
  const telling = ends.find(isTelling);
  if (telling) return telling;
  const examples: Path[] = [];
  for (const example of examplesFor(analysis, report, own)) {
    const paths = pathsOfExample(analysis.sources, analysis.paths, example);
    const path = showing(paths);
    if (path) return path;
    examples.push(...paths);
  }
  const others = related.filter((fn) => fn !== own).flatMap(pathsOf);
  const quiet = examples.filter(({ recording }) => !recording.problem);
  return (
    showing(others) ??
    quiet.find(isTelling) ??
    cutAt(
      [...programs.slice(0, MAX_PROGRAMS).flatMap(pathsOf), ...examples, ...(own ? pathsOf(own) : [])],
      report.place,
    ) ??
    ends[0] ??
    others.find(isTelling) ??
    endsThrough(others, report)[0] ??
    quiet[0] ??
    (own && pathsOf(own)[0]) ??
    others[0]
  );
}

/** A path up to the statement at the place: the one that has the most in memory by then, within reason. */
function cutAt(paths: readonly Path[], place: Place): Path | undefined {
  const cuts = paths.slice(0, MAX_CUT_PATHS).flatMap((path) => {
    const snapshots = path.recording.snapshots();
    const index = snapshots.findIndex(
      ({ step, frame }, at) => frame && (at > 0 || path.closed) && isAt(innermost(step), place),
    );
    if (index < 0) return [];
    const recording = { last: snapshots[index]!, problem: undefined, snapshots: () => snapshots.slice(0, index + 1) };
    return {
      path: { ...path, recording, cut: place },
      size: Math.min(recording.last.state.did('allocate').length, 3),
      length: recording.last.state.events.length,
    };
  });
  return cuts.sort((a, b) => b.size - a.size || a.length - b.length)[0]?.path;
}

function isAt(step: Step, place: Place): boolean {
  return step.node.kind !== 'block' && meet(placeOf(step), place);
}

/** The path that makes the same choices in the same function once the edits are made. */
export function samePathAfter(
  edits: readonly FileEdit[],
  { analysis, fn, closed, recording, example, cut }: Path,
): Path | undefined {
  const other = new Analysis(analysis.sources.with(editedTexts(edits)), analysis.paths);
  const namesakes = (each: Analysis): Fn[] =>
    each.program.functions.filter(({ displayName, definition }) => definition && displayName === fn.displayName);
  const twin = namesakes(other)[namesakes(analysis).indexOf(fn)];
  const choicesOf = ({ last }: Recording): number[] =>
    assumptionsOf(last.state.path.assumption).map(({ taken }) => taken);
  const wanted = choicesOf(recording);
  const agreement = (path: Path): number =>
    [...choicesOf(path.recording), -1].findIndex((taken, index) => taken !== wanted[index]);
  const paths = (twin ? pathsThrough(other, twin, closed, example) : [])
    .filter((path) => !path.recording.problem)
    .sort((a, b) => agreement(b) - agreement(a));
  if (!cut) return paths[0];
  const before = edits.filter(({ file, end }) => file.path === cut.file.path && end <= cut.start);
  const start = before.reduce((sum, edit) => sum + edit.text.length - (edit.end - edit.start), cut.start);
  return cutAt(paths.slice(0, 1), { file: other.sources.fileAt(cut.file.path)!, start, end: start + 1 }) ?? paths[0];
}

export function functionAt({ program }: Analysis, place: Place): Fn | undefined {
  return program.functions.findLast(({ definition }) => {
    if (definition?.context.unit.file.path !== place.file.path) return false;
    const { body, memberInitList } = definition.decl;
    return (memberInitList ?? body!).start <= place.start && place.end <= body!.end;
  });
}

function pathsThrough(analysis: Analysis, fn: Fn, closed: boolean, example?: Example): Path[] {
  return analysis.ownership.analyzer
    .record(fn, closed)
    .map((recording) => ({ analysis, fn, closed, recording, example }));
}

function pathsOfExample(sources: Sources, paths: readonly string[], example: Example): Path[] {
  const analysis = new Analysis(withExample(sources, example), paths);
  const fn = analysis.program.functions.findLast(({ name }) => name === example.name);
  return fn ? pathsThrough(analysis, fn, true, example) : [];
}

/** The shortest of the paths whose problem has the most to do with these places, the first of which is the finding's own. */
function bestOf(paths: readonly Path[], places: readonly Place[]): Path | undefined {
  const scored = paths.flatMap((path) => {
    const concerned = placesOf(path.recording);
    const score = places.reduce(
      (sum, place, index) => sum + (concerned.some((each) => meet(each, place)) ? (index ? 1 : 3) : 0),
      0,
    );
    return score > 0 ? { path, score, length: path.recording.last.state.events.length } : [];
  });
  return scored.sort((a, b) => b.score - a.score || a.length - b.length)[0]?.path;
}

function meet(one: Place, other: Place): boolean {
  return one.file.path === other.file.path && (contains(one, other) || contains(other, one));
}

/** The statements, fields and classes that have a part in the path's problem. */
function placesOf({ problem, last }: Recording): Place[] {
  if (!problem) return [];
  const steps = [problem.step, causeOf(problem), 'allocation' in problem ? problem.allocation?.step : undefined];
  const variables = [problem.value.variable];
  if (problem.kind === 'cycle') {
    for (const [address, { step }] of problem.links) {
      variables.push(address.variable);
      steps.push(step);
    }
  } else if (problem.kind === 'leak') variables.push(problem.holder?.variable, ...problem.keepers);
  else if (problem.kind === 'use-after-free') {
    variables.push(problem.borrow?.address.variable);
    steps.push(problem.lent, problem.borrow?.step);
  }
  return [
    ...steps.flatMap((step) =>
      step
        ? chainOf(step)
            .filter(({ node, atEnd }) => atEnd || node.kind !== 'block')
            .map(placeOf)
        : [],
    ),
    ...variables.flatMap((variable) => (variable?.storage === 'field' ? variable.place : [])),
    ...copiesBehind({ witness: last.state.path.trace, value: problem.value }).map(({ cls }) => cls.place),
  ];
}

/** The paths that do something at one of the finding's places and go on to their end, shortest first. */
function endsThrough(paths: readonly Path[], { place, related }: Report): Path[] {
  const passes = ({ recording }: Path, at: Place): boolean =>
    recording.last.state.events.some(({ step }) => chainOf(step).some((each) => isAt(each, at)));
  const ends = paths.filter(({ recording }) => !recording.problem);
  const own = ends.filter((path) => passes(path, place));
  const length = ({ recording }: Path): number => recording.last.state.events.length;
  return (own.length > 0 ? own : ends.filter((path) => related.some((each) => passes(path, each.place)))).sort(
    (a, b) => length(a) - length(b),
  );
}

function endOf({ analysis, recording }: Path): Memory {
  return new MemoryReader(analysis.ownership, recording).read(recording.last);
}

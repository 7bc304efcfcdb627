/** The objects that are left in doubt, because paths that the analysis cannot tell apart disagree about them. */
import { classOf, isOpaque, pointeeOf } from '../model/types';
import type { Step } from './facts';
import type { Run } from './run';
import { itemsOf, type State } from './state';
import type { Outcome, Route } from './summary';
import type { Translation } from './translation';
import type { Value } from './values';

/** An outcome with those of its routes that may fit the call. */
export interface Candidate {
  readonly outcome: Outcome;
  readonly routes: readonly Route[];
}

/**
 * The caller often knows why the callee goes one way, in terms that the analysis cannot follow. So an object counts
 * as freed, or as left with the caller, only where all the outcomes that the caller cannot tell apart agree.
 */
export function doubtedValues(
  run: Run,
  names: Translation,
  chosen: Candidate,
  all: readonly Candidate[],
  step: Step,
): Value[] {
  if (run.state.path.charges.length === 0 && !chosen.outcome.events.some(({ kind }) => kind === 'free')) return [];
  const parent = step.body.parentOf(step.node);
  const tested = step.node.kind === 'call' && parent?.kind !== 'expression';
  const verdictOf = ({ outcome }: Candidate): unknown =>
    outcome.thrown ? 'throws' : tested && outcome.result?.kind === 'constant' ? outcome.result : undefined;
  const alike = all.filter((candidate) => verdictOf(candidate) === verdictOf(chosen));
  if (alike.length === 1) return [];
  const fates = alike.map((candidate) => fatesIn(names, candidate.outcome));
  const isNullIn = ({ routes }: Candidate, value: Value): boolean =>
    routes.every(({ conditions }) =>
      conditions.some(({ relation, holds, left, right }) => {
        const sides = [names.of(left), names.of(right)];
        return relation === '==' && holds && sides.includes(value) && sides.includes(run.values.null);
      }),
    );
  const own = fates[alike.indexOf(chosen)]!;
  return [...new Set(fates.flatMap((each) => [...each.keys()]))].filter((value) => {
    if (value.kind === 'constant') return false;
    if (own.get(value) === 'freed')
      return alike.some((other, index) => fates[index]!.get(value) !== 'freed' && !isNullIn(other, value));
    return !own.has(value) && run.state.path.charges.includes(value);
  });
}

function fatesIn(names: Translation, { events, stores, result }: Outcome): Map<Value, 'freed' | 'kept'> {
  const fates = new Map<Value, 'freed' | 'kept'>();
  for (const { value, holding } of stores.values()) if (holding && value.input) fates.set(names.of(value), 'kept');
  if (result?.input) fates.set(names.of(result), 'kept');
  for (const { kind, value } of events) {
    if (value.input && (kind === 'free' || kind === 'escape' || kind === 'adopt'))
      fates.set(names.of(value), kind === 'free' ? 'freed' : 'kept');
  }
  return fates;
}

/** Paths that most likely never run do not lose an object that the `usual` ones free or hand on. */
export function excuse(unlikely: readonly State[], usual: readonly State[]): void {
  const isTaken = (state: State, value: Value): boolean => {
    const { holder, freed, escaped } = state.traitsOf(value);
    return !!freed || escaped || (!!holder && holder.kind !== 'variable');
  };
  for (const state of unlikely) {
    for (const value of state.path.charges)
      if (usual.some((other) => isTaken(other, value))) state.change(value).escaped = true;
  }
}

/** A path that leaves a freeing loop while another goes on may have guessed the count, and so loses no element. */
export function excuseRest(state: State): void {
  if (state.path.charges.length === 0) return;
  const elements = [...state.cells].filter(([{ container }, { value }]) => container && value.kind === 'fresh');
  const begun = elements.flatMap(([{ container }, { value }]) => (state.traitsOf(value).freed ? container! : []));
  for (const [{ container }, { value }] of elements)
    if (begun.includes(container!) && !state.traitsOf(value).freed) state.change(value).escaped = true;
}

/**
 * Whether the value is a node of a tree with parent links, on a path that took two nodes for one. Such a tree's code
 * compares nodes at every step, and its shape rules most of those paths out.
 */
export function isGuessedNode(state: State, { kind, type, parts }: Value): boolean {
  if (kind !== 'content') return false;
  const node = pointeeOf(type);
  const links = isOpaque(node)
    ? [...(parts?.keys() ?? [])].filter((key) => typeof key === 'string' && /left|right|parent/i.test(key))
    : (classOf(node)?.fields.filter((field) => classOf(pointeeOf(field.type)) === field.owner) ?? []);
  return (
    links.length > 2 &&
    itemsOf(state.path.conditions).some(
      ({ relation, holds, left, right }) =>
        relation === '==' &&
        holds &&
        [left, right].every((side) => side.kind === 'content' && side.type.kind === 'pointer'),
    )
  );
}

/** Leaves out the objects and the steps that do not matter to a fault. */
import type { Frame } from '../../analysis/machine';
import type { Snapshot } from '../../analysis/recording';
import type { Fn } from '../../model/entities';
import type { Memory } from './model';

const MAX_OBJECTS = 9;
const MAX_STEPS = 14;

export interface Moment {
  readonly snapshot: Snapshot;
  readonly memory: Memory;
}

/** Keeps the objects nearest to the `seeds`, and counts the owners of each. Without seeds, the earliest. */
export function focus(moments: readonly Moment[], seeds: readonly string[]): Moment[] {
  const links = moments.flatMap(({ memory }) => memory.pointers).filter((each) => each.in && each.to);
  const all = moments.flatMap(({ memory }) => memory.objects.map(({ id }) => id));
  const near = new Set(seeds.length > 0 ? seeds : all);
  // The holders come first, since the way from a variable to the fault leads through them.
  for (const id of near)
    for (const { in: holder, to, role } of links) if (to === id && role !== 'observing') near.add(holder!);
  for (const id of near)
    for (const { in: holder, to } of links) if (holder === id || to === id) near.add(holder!).add(to!);
  const kept = new Set([...near].slice(0, MAX_OBJECTS));
  const involved = new Set(
    moments.flatMap(({ memory }) => memory.pointers.flatMap(({ id, to }) => (to && kept.has(to) ? id : []))),
  );
  return moments.map(({ snapshot, memory }) => {
    const pointers = memory.pointers.filter(
      ({ id, in: holder, to }) =>
        (holder ? kept.has(holder) : involved.has(id) || seeds.length === 0) && (!to || kept.has(to)),
    );
    const objects = memory.objects
      .filter(({ id }) => kept.has(id))
      .map((object) => {
        const owners = pointers.filter(({ to, role }) => to === object.id && role === 'shared').length;
        return owners > 0 ? { ...object, owners } : object;
      });
    return { snapshot, memory: { objects, pointers } };
  });
}

/** Drops the snapshots inside calls, but for those of the functions that `matter`, which are kept as long as there is room. */
export function withoutDetails(snapshots: readonly Snapshot[], matters: (fn: Fn) => boolean): Snapshot[] {
  const last = snapshots.at(-1)!;
  const isAround = (frame: Frame, inner: Frame | undefined): boolean =>
    !!inner && (inner === frame || isAround(frame, inner.caller));
  const isMain = ({ frame }: Snapshot): boolean =>
    !frame?.caller || (isAround(frame, last.frame) && !!functionOf(frame));
  const isOfNote = ({ frame }: Snapshot): boolean => {
    const fn = functionOf(frame!);
    return fn?.role === 'function' && matters(fn);
  };
  const details = new Set(snapshots.filter((each) => !isMain(each) && isOfNote(each)).slice(-MAX_STEPS / 2));
  return snapshots.filter((each) => each === last || isMain(each) || details.has(each));
}

function functionOf({
  graph: {
    routine: { source },
  },
}: Frame): Fn | undefined {
  return source.kind === 'function' ? source.fn : undefined;
}

/** Drops the steps that change nothing, and the middle of a long story. */
export function fold(moments: readonly Moment[]): Moment[] {
  const shapeOf = (memory: Memory | undefined): string =>
    JSON.stringify([
      (memory?.objects ?? []).map(({ id, state }) => id + state).sort(),
      (memory?.pointers ?? []).flatMap(({ id, to, unset }) => (id !== 'this' && (to ?? unset) ? id + to : [])).sort(),
    ]);
  const changing = moments.filter(
    ({ memory }, index) => index === moments.length - 1 || shapeOf(memory) !== shapeOf(moments[index - 1]?.memory),
  );
  return changing.length > MAX_STEPS ? [...changing.slice(0, 3), ...changing.slice(3 - MAX_STEPS)] : changing;
}

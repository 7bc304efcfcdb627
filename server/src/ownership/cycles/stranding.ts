/** Finds an object that nothing would keep alive, were one link to it weak. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isOpaque } from '../../model/types';
import type { Place } from '../../source/source-file';
import type { Node } from '../../syntax/walk';
import { reachable, variableAt, type Captured, type Link, type Thing } from '../rehearsal/heap';
import { isMain, rehearse, type Frame, type Path } from '../rehearsal/path';

/** The first place, in or under these bodies, that needs an object which only the link holds. */
export function strandedBy(weakened: Variable | Captured, bodies: readonly Body[]): Place | undefined {
  const isWeakened = (link: Link): boolean =>
    link.grip === 'shared' &&
    ('closure' in weakened
      ? link.captured?.value === weakened.value
      : (variableAt(link) ?? link.holder.home) === weakened);
  const holds = (link: Link): boolean => link.grip !== 'none' || isOpaque(link.type);
  const aliveWithout = (roots: readonly Thing[]): Set<Thing> =>
    reachable(roots, (link) => holds(link) && !isWeakened(link));
  const found = new Map<Path, Place>();
  const check = (frame: Frame, thing: Thing, node: Node): void => {
    const { path } = frame;
    if (thing.born === undefined || found.has(path)) return;
    const targets = path.heap.written.filter(isWeakened).map(({ to }) => to);
    if (!reachable(targets, holds).has(thing)) return;
    if (!aliveWithout([...outsideOf(path), ...heldByFrames(frame)]).has(thing)) found.set(path, frame.body.place(node));
  };
  for (const body of bodies) {
    const paths = rehearse(body, undefined, {
      onRead: (frame, link, node) => isWeakened(link) && check(frame, link.to, node),
      onUse: check,
    });
    for (const path of paths) {
      const alive = aliveWithout([...outsideOf(path), ...path.lasting]);
      const visible = reachable(isMain(body) ? [] : path.lasting, () => true);
      const lost = path.heap.written.find(
        (link) =>
          isWeakened(link) &&
          link.holder.links.get(link.key) === link &&
          visible.has(link.holder) &&
          !alive.has(link.to),
      );
      const place = found.get(path) ?? (lost?.step && lost.step.body.place(lost.step.node));
      if (place) return place;
    }
  }
  return undefined;
}

/** What came from outside, or went there, is taken to be kept alive from there. */
function outsideOf({ heap, globals }: Path): Thing[] {
  return [
    globals,
    ...[...heap.things].filter(({ born, escaped, isFrame }) => !isFrame && (born === undefined || escaped)),
  ];
}

function heldByFrames(frame: Frame | undefined): Thing[] {
  if (!frame) return [];
  const constructing = frame.body.fn?.role === 'constructor' || !frame.body.fn ? [frame.self] : [];
  return [frame.locals, ...frame.temporaries, ...constructing, ...heldByFrames(frame.caller?.frame)];
}

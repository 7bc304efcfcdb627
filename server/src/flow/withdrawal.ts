/** Destructors that reach their owner through a back pointer, which a path cannot tell is the caller's own object. */
import { lineageOf } from '../model/classes';
import type { ClassInfo, Variable } from '../model/entities';
import { CONTAINER_OPERATIONS } from '../model/library';
import type { Program } from '../model/program';

const MAX_FUNCTIONS = 12;

/** Whether a destructor of the class may take its own object out of the container, as a child leaves its parent's list. */
export function withdrawsFrom(program: Program, cls: ClassInfo, container: Variable | undefined): boolean {
  if (container?.storage !== 'field' && container?.storage !== 'global') return false;
  const reached = new Set(
    [...lineageOf(cls), ...program.derivedFrom(cls)].flatMap(({ destructor }) => destructor ?? []),
  );
  if ([...reached].some(({ form, definition }) => form === 'plain' && !definition)) return true;
  let namesItself = false;
  let removes = false;
  for (const fn of reached) {
    const body = reached.size <= MAX_FUNCTIONS ? program.bodyOf(fn) : undefined;
    for (const node of body?.nodes ?? []) {
      const target = node.kind === 'call' ? body!.callOf(node) : undefined;
      if (target?.kind === 'function') reached.add(target.fn);
      namesItself ||= node.kind === 'this' && body!.parentOf(node)?.kind !== 'member';
      const unseen = target?.kind === 'unknown' || (target?.kind === 'function' && !target.fn.definition);
      if (unseen && node.kind === 'call' && node.args.some(({ kind }) => kind === 'this')) return true;
      removes ||=
        target?.kind === 'method' &&
        CONTAINER_OPERATIONS.get(target.name) === 'remove' &&
        body!.variableOf(target.receiver.object) === container;
    }
  }
  return namesItself && removes;
}

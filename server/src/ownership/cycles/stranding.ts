/** Finds an object that nothing would keep alive, were one link to it weak. */
import type { Machine } from '../../analysis/machine';
import type { State } from '../../analysis/state';
import type { Value } from '../../analysis/values';
import type { FieldKey } from '../../ir/graph';
import { innermost, placeOf, type Step } from '../../ir/step';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import type { Place } from '../../source/source-file';
import type { Ownership } from '../ownership';
import { capturedAt, isClosure, type Captured } from './captures';
import { isMain } from './sightings';

/** The first place, in or under these bodies, that needs an object which only the link holds. */
export function strandedBy(
  { analyzer }: Ownership,
  weakened: Variable | Captured,
  bodies: readonly Body[],
  isKept: (step: Step) => boolean = () => false,
): Place | undefined {
  const isWeakened = (state: State, address: Value): boolean => {
    if (state.cellAt(address)?.holding !== 'shared') return false;
    if (!('closure' in weakened)) return address.variable === weakened;
    const { allocation } = state.of(address.root);
    const captured = isClosure(allocation) && address.base && capturedAt(allocation!.step, address.key as FieldKey);
    return !!captured && captured.value === weakened.value;
  };
  /** Goes from the object to all that own it. What came from outside, or went there, is kept alive from there. */
  const isStranded = (state: State, object: Value): boolean => {
    const above = new Set([object]);
    for (const each of above) {
      const { escaped, owner, holders } = state.of(each);
      const owners = holders.filter((holder) => !/^(?:raw|weak)$/.test(state.cellAt(holder)?.holding ?? ''));
      // One that has no owner yet is in the hands of an expression.
      if (each.kind !== 'fresh' || escaped || !owner || owners.length === 0) return false;
      for (const holder of owners) if (!isWeakened(state, holder)) above.add(holder.root);
    }
    return [...above].some((each) => state.of(each).holders.some((holder) => isWeakened(state, holder)));
  };
  let found: Step | undefined;
  const follows = ({ state, deriving }: Machine, { root }: Value, step: Step): void => {
    if (!found && deriving === 0 && root.kind === 'fresh' && !isKept(innermost(step)) && isStranded(state, root))
      found = innermost(step);
  };
  const loads = (m: Machine, address: Value, step: Step): void => {
    if (isWeakened(m.state, address)) follows(m, m.state.peek(address)!, step);
  };
  for (const body of bodies) {
    const { states } = analyzer.tryOut(body, undefined, { follows, loads });
    for (const state of isMain(body) ? [] : states) {
      const lost = state.cells().find(([address, { value }]) => {
        const lasts = (): boolean => !state.of(address.root).spoiled && !isStranded(state, address.root);
        return isWeakened(state, address) && lasts() && isStranded(state, value.root);
      });
      found ??= lost?.[1].step;
    }
    if (found) return placeOf(found);
  }
  return undefined;
}

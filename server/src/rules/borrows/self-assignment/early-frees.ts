/** Copy assignments that free a member before they read the same member of their source. */
import { assumptionsOf, type Assumption } from '../../../analysis/assumptions';
import type { Machine } from '../../../analysis/machine';
import { itemsOf, type State } from '../../../analysis/state';
import type { Value } from '../../../analysis/values';
import type { Step } from '../../../ir/step';
import { specialKindOf } from '../../../model/classes';
import type { Fn, Variable } from '../../../model/entities';
import { isReference } from '../../../model/types';
import type { Ownership } from '../../../ownership/ownership';
import { someNode } from '../../../syntax/walk';

export interface EarlyFree {
  readonly field: Variable;
  readonly free: Step;
  readonly read: Step;
}

export function earlyFreeIn({ analyzer, program }: Ownership, fn: Fn): EarlyFree | undefined {
  const [source] = fn.parameters;
  const body = specialKindOf(fn) === 'copy-assignment' && isReference(source!.type) ? program.bodyOf(fn) : undefined;
  if (!body || body.broken || !analyzer.factsOf(fn)!.atStake) return undefined;
  let found: EarlyFree | undefined;
  const loads = ({ state, values }: Machine, address: Value, read: Step): void => {
    const other = values.variable(source!).initial;
    if (found || !other || address.root !== other || address === other || toldApart(state, other)) return;
    const own = state.rebased(address, other, values.this);
    const held = own.initial && state.canonical(own.initial);
    const free = held && state.of(held).freed?.step;
    if (free && own.variable) found = { field: own.variable, free, read };
  };
  analyzer.tryOut(body, undefined, { loads });
  return found;
}

/** Whether the path has made a test that one object, on both sides, might not pass. */
function toldApart({ path, values }: State, other: Value): boolean {
  const derives = (value: Value, from: Value): boolean =>
    value === from ||
    (!!value.base && derives(value.base, from)) ||
    !!value.operands?.some((each) => derives(each, from));
  const compares = itemsOf(path.conditions).some(({ left, right }) => {
    const sides = [left, right];
    return sides.some((each) => derives(each, other)) && sides.some((each) => derives(each, values.this));
  });
  const asksUnseen = ({ basis, step: { body, node } }: Assumption): boolean =>
    basis !== 'condition' && basis !== 'loop' && someNode(node, (each) => body.variableOf(each) === other.origin);
  return compares || assumptionsOf(path.assumption).some(asksUnseen);
}

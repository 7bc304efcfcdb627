/** Weak links that are all that a function leaves of an object, and the code that counts on them. */
import type { FunctionFacts } from '../../../analysis/function-facts';
import type { Step } from '../../../ir/step';
import { pointerMethodDoes } from '../../../library/methods';
import type { Variable } from '../../../model/entities';
import type { Program } from '../../../model/program';
import { transferOf } from '../../../model/transfers';
import { isFollowed, isNullTest, methodCallOn } from '../../../ownership/uses/mentions';
import { grouped } from '../../../source/maps';

export interface SoleWeakLink {
  readonly link: Variable;
  readonly step: Step;
}

/** Those that every way through the store leaves on an object which the function made, and which is gone. */
export function soleWeakLinksIn(facts: FunctionFacts): SoleWeakLink[] {
  const stores = (facts.atStake ? facts.exits : []).flatMap(({ state, throws }) =>
    state.cells().flatMap(([address, { holding, value, step }]) => {
      const link = holding === 'weak' && !throws && !step.inner ? address.variable : undefined;
      const lasts = link?.storage === 'field' && !state.of(address.root).freed;
      return lasts ? { link, step, gone: value.kind === 'fresh' && !!state.of(value).freed } : [];
    }),
  );
  return grouped(stores, ({ step }) => step.node).flatMap((group) =>
    group.every(({ gone }) => gone) ? group[0]! : [],
  );
}

/** A `lock()` of the field whose result is followed without a test. */
export function untestedLockOf(program: Program, link: Variable): Step | undefined {
  for (const { body, node } of program.usesOf(link)) {
    const method = methodCallOn(body, node);
    if (!method || !pointerMethodDoes(method.name, 'lock')) continue;
    const holder = transferOf(body, method.call)?.variable;
    const others = body.nodesNamed(link.name).flatMap((each) => methodCallOn(body, each) ?? []);
    const results = [...others.map(({ call }) => call), ...(holder?.fn ? body.nodesNamed(holder.name) : [])];
    const tested =
      others.some(({ name }) => pointerMethodDoes(name, 'expired', 'count')) ||
      results.some((each) => isNullTest(body, each));
    if (!tested && results.some((each) => isFollowed(body, each))) return { body, node: method.call };
  }
  return undefined;
}

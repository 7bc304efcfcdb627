/** Where in the source something happens, with the calls that lead there. */
import type { Body } from '../model/body';
import type { Place } from '../source/source-file';
import type { Node } from '../syntax/walk';

/** A node that runs. Where it is a call, `inner` is the node in the callee that does the work. */
export interface Step {
  readonly body: Body;
  readonly node: Node;
  readonly inner?: Step | undefined;
  /** It happens as `node`, a block, ends. */
  readonly atEnd?: boolean | undefined;
}

/** Most steps are never looked into, so the chain is only built on demand. */
class NestedStep implements Step {
  readonly body: Body;
  readonly node: Node;
  readonly atEnd: boolean | undefined;
  private chain: Step | undefined;

  constructor(
    private readonly call: Step,
    private readonly last: Step,
  ) {
    this.body = call.body;
    this.node = call.node;
    this.atEnd = call.atEnd;
  }

  get inner(): Step {
    return (this.chain ??= this.call.inner ? new NestedStep(this.call.inner, this.last) : this.last);
  }
}

/** The step of a callee, as seen from the call. */
export function within(call: Step, inner: Step): Step {
  return new NestedStep(call, inner);
}

export function placeOf({ body, node, atEnd }: Step): Place {
  return body.place(atEnd ? { start: node.end - 1, end: node.end } : node);
}

export function innermost(step: Step): Step {
  let last = step;
  while (last.inner) last = last.inner;
  return last;
}

/** The step and those inside it, outermost first. */
export function chainOf(step: Step): Step[] {
  const chain = [];
  for (let each: Step | undefined = step; each; each = each.inner) chain.push(each);
  return chain;
}

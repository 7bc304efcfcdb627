/** Code that runs without being named at the call: closures, function pointers and overrides of unseen bases. */
import type { Body } from '../../model/body';
import { hasUnknownBase } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { pointeeOf } from '../../model/types';
import type { Place } from '../../source/source-file';
import { someNode, type Node } from '../../syntax/walk';
import { indirectUseOf } from '../../edit/signatures';
import { refillsIn } from './changes';
import { bodiesRunBy, callsLeadingTo, partsOf } from './runs';

/** `surely` where the code calls a closure or a function pointer, `perhaps` where it enters code that is out of view. */
export function callsBack(body: Body, root: Node): 'surely' | 'perhaps' | undefined {
  const callees = bodiesRunBy(body, root);
  const runs = (test: (home: Body, node: Node) => boolean): boolean =>
    someNode(root, (node) => test(body, node)) || callees.some((each) => each.nodes.some((node) => test(each, node)));
  if (runs((home, node) => node.kind === 'call' && home.callOf(node).kind === 'invoke')) return 'surely';
  return runs(leavesView) ? 'perhaps' : undefined;
}

function leavesView(body: Body, node: Node): boolean {
  if (node.kind === 'delete') {
    const { classes, others } = partsOf(body.program, pointeeOf(body.typeOf(node.operand)));
    return (
      others.some(({ kind }) => kind === 'unknown' || kind === 'parameter') ||
      classes.some(({ destructor }) => destructor?.form === 'plain' && !destructor.definition)
    );
  }
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  return target?.kind === 'unknown' || (target?.kind === 'function' && !target.fn.definition);
}

/** A store of something other than null to the variable, which a callback can reach. */
export function refillByCallback({ program }: Body, variable: Variable): Place | undefined {
  const isCallback = (fn: Fn): boolean =>
    fn.role === 'function' && (!!indirectUseOf(program, fn) || (!!fn.owner && hasUnknownBase(fn.owner)));
  for (const body of new Set(program.usesOf(variable).map((use) => use.body))) {
    for (const node of refillsIn(body, variable)) {
      const sites = [{ body, node }, ...(body.fn ? callsLeadingTo(program, body.fn) : [])];
      if (sites.some((site) => site.body.lambdaAround(site.node) || (site.body.fn && isCallback(site.body.fn))))
        return body.place(node);
    }
  }
  return undefined;
}

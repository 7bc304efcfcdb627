/** Whether a method may keep or free the object that it is called on, whichever class that object has. */
import type { Fn } from '../model/entities';
import type { Node } from '../syntax/walk';
import type { Run } from './run';

/** Whether the running method names its object as a whole, hands out a part of it, or calls a method that may. */
export function givesThisAway(run: Run): boolean {
  const { body } = run;
  const gives = (node: Node): boolean => {
    if (node.kind === 'this') return body.parentOf(node)?.kind !== 'member';
    if (node.kind === 'unary') return node.op === '&';
    if (node.kind !== 'call') return node.kind === 'lambda' || node.kind === 'elided';
    const target = body.callOf(node);
    if (target.kind === 'library') return target.name.endsWith('_from_this');
    if (target.kind !== 'function' && target.kind !== 'unknown') return false;
    if (target.receiver && target.receiver.object.kind !== 'this') return false;
    return target.kind === 'unknown' || (target.fn.hasThis && mayKeepReceiver(run, target.fn, target.virtual));
  };
  return !!body.fn?.hasThis && (body.broken || body.nodes.some(gives));
}

/** True unless every method that the call may run is in view, and none gives its object away. */
export function mayKeepReceiver({ body, callees }: Run, fn: Fn, virtual: boolean): boolean {
  const methods = [fn, ...(virtual ? body.program.overridersOf(fn) : [])].filter(({ form }) => form !== 'pure');
  return methods.length === 0 || methods.some((each) => callees.summaryOf(each)?.keepsThis ?? true);
}

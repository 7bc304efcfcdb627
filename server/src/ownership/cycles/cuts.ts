/** Code that opens a cycle of owners by hand. */
import { functionDoes } from '../../library/functions';
import { CONTAINER_METHODS, removesElements } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary, movedOperand } from '../../model/calls';
import { areRelated } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { lastPart, type Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

const MAX_CALLER_LEVELS = 4;

export interface Cut {
  readonly body: Body;
  readonly node: Node;
  /** `take` moves the contents out to use them, and `dequeue` takes the oldest element. */
  readonly how: 'drop' | 'take' | 'dequeue';
}

export function isEmptyValue(body: Body, value: Expr): boolean {
  if (value.kind === 'null' || (value.kind === 'literal' && value.value === 0)) return true;
  if (value.kind === 'assign') return isEmptyValue(body, value.value);
  if (value.kind === 'list') return value.items.every((item) => item.kind === 'null');
  if (value.kind === 'construct') return value.init.args.every((item) => item.kind === 'null');
  return (
    value.kind === 'call' && body.callOf(value).kind === 'construct' && value.args.every(({ kind }) => kind === 'null')
  );
}

/** The places where the field is nulled, cleared, moved from or has elements removed. */
export function cutsOf(program: Program, field: Variable): Cut[] {
  return program
    .usesOf(field)
    .flatMap(({ body, node }) => (node.kind === 'member-init' ? [] : (cutAt(body, node) ?? [])));
}

function cutAt(body: Body, use: Expr): Cut | undefined {
  const node = body.parentOf(use);
  const entry = node?.kind === 'member' && lastPart(node.name).text === 'second';
  if ((node?.kind === 'index' && node.object === use) || entry) return cutAt(body, node);
  if (node?.kind === 'assign' && node.target === use && isEmptyValue(body, node.value))
    return { body, node, how: 'drop' };
  if (node?.kind === 'call' && node.callee !== use) {
    const target = body.callOf(node);
    const swapped =
      (target.kind === 'method' || target.kind === 'library') && functionDoes(target.name, 'swap', 'exchange');
    if (swapped || movedOperand(body, node)) return { body, node, how: 'take' };
    return callsLibrary(body, node, 'erase') ? { body, node, how: 'drop' } : undefined;
  }
  const call = node?.kind === 'member' && !node.arrow ? body.parentOf(node) : undefined;
  const target = call?.kind === 'call' && call.callee === node ? body.callOf(call) : undefined;
  if (!call || target?.kind !== 'method') return undefined;
  const row = CONTAINER_METHODS.get(target.name);
  const end = row?.does === 'erase' ? row.at : undefined;
  if (end === 'exit' || end === 'front') return { body, node: call, how: 'dequeue' };
  if (row?.does === 'swap' || end === 'back') return { body, node: call, how: 'take' };
  return removesElements(target.name) ? { body, node: call, how: 'drop' } : undefined;
}

/**
 * A cut that the destructor of a class outside the cycle makes; that of a class inside it never runs.
 * `repeated` asks for one in a loop or a recursion, as a structure of many nodes needs.
 */
export function cutByDestructor(program: Program, fields: readonly Variable[], repeated: boolean): Cut | undefined {
  const isOutside = ({ owner }: Fn): boolean => !!owner && !fields.some((field) => areRelated(owner, field.owner!));
  const isReached = ({ body, node }: Pick<Cut, 'body' | 'node'>, again: boolean, level: number): boolean => {
    const { fn } = body;
    if (!fn || level > MAX_CALLER_LEVELS) return false;
    const calls = fn.role === 'destructor' ? [] : program.callsTo(fn);
    const loops = body
      .ancestorsOf(node)
      .some(({ kind }) => kind === 'loop' || kind === 'range-for' || kind === 'lambda');
    const often = again || loops || calls.some((call) => call.body === body);
    if (fn.role === 'destructor') return isOutside(fn) && (often || !repeated);
    return calls.some((call) => call.body !== body && isReached(call, often, level + 1));
  };
  return fields.flatMap((field) => cutsOf(program, field)).find((cut) => isReached(cut, false, 0));
}

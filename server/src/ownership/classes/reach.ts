/** The code that a method runs by name, and whose fields that code touches. */
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import { isOrDerivesFrom } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { pointersIn, type Type } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

const MAX_REACH = 60;

/** The bodies of the functions and of those that they call, nearest first. Other objects' destructors are left out. */
export function reachOf(program: Program, ...starts: Fn[]): Body[] {
  const functions = new Set(starts);
  const bodies: Body[] = [];
  for (const fn of functions) {
    const body = program.bodyOf(fn);
    if (!body) continue;
    bodies.push(body);
    if (functions.size < starts.length + MAX_REACH) for (const callee of calleesIn(body)) functions.add(callee);
  }
  return bodies;
}

export function calleesIn(body: Body): Fn[] {
  return body.nodes.flatMap((node) => calleeOf(body, node) ?? []);
}

export function calleeOf(body: Body, node: Node): Fn | undefined {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  return target?.kind === 'function' ? target.fn : undefined;
}

/** Whether the body belongs to the class, to one derived from it, or to one nested in it. */
export function isInside(body: Body, cls: ClassInfo): boolean {
  return !!body.owner && (isOrDerivesFrom(body.owner, cls) || body.owner.outer === cls);
}

/** The expression without casts and `std::move`. */
export function bare(body: Body, expr: Expr): Expr {
  const inner = expr.kind === 'cast' ? expr.operand : movedOperand(body, expr);
  return inner ? bare(body, inner) : expr;
}

/** Whose field a name, a member access or an element of either is: that of `this`, or of an object with a name. */
export function objectOf(body: Body, node: Node): 'this' | Variable | undefined {
  if (node.kind === 'index') return objectOf(body, node.object);
  if (node.kind === 'name' || node.kind === 'member-init')
    return body.variableOf(node)?.storage === 'field' ? 'this' : undefined;
  if (node.kind !== 'member') return undefined;
  const object = bare(body, node.object);
  if (object.kind === 'this' || (object.kind === 'unary' && object.operand.kind === 'this')) return 'this';
  return object.kind === 'name' ? body.variableOf(object) : undefined;
}

/** How many raw pointers lie between a value and its objects: 1 for `vector<T*>`, 2 for `T**`. */
export function depthOf(type: Type): number {
  const pointer = pointersIn(type).findLast((each) => each.kind === 'pointer' && each.holding === 'raw');
  return pointer ? 1 + depthOf(pointer.to) : 0;
}

/** The `depthOf` the pointer that an allocation yields, which for `malloc` only its cast tells. */
export function depthMadeBy({ body, node }: { body: Body; node: Expr }): number {
  const cast = body.parentOf(node);
  return depthOf(body.typeOf(cast?.kind === 'cast' ? cast : node)) || 1;
}

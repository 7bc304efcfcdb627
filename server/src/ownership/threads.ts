/** Detached threads that are given too little to keep what they use alive. */
import { typeIs } from '../library/types';
import type { Body } from '../model/body';
import { callsLibrary } from '../model/calls';
import { capturesOf } from '../model/captures';
import type { Variable } from '../model/entities';
import { isPointer, pointeeOf, type Type } from '../model/types';
import { contains } from '../source/span';
import type { Expr } from '../syntax/ast';
import type { Node } from '../syntax/walk';

export interface DetachedThis {
  /** The capture or the argument. */
  readonly given: Pick<Node, 'start' | 'end'>;
  readonly detach: Expr;
}

function isThread(type: Type): boolean {
  return type.kind === 'library' && typeIs(type.name, 'thread');
}

function detachedThreadsIn(body: Body): { detach: Expr; parts: Expr[] }[] {
  return body.nodesNamed('detach').flatMap((callee) => {
    const detach = body.parentOf(callee);
    if (callee.kind !== 'member' || detach?.kind !== 'call') return [];
    const type = body.typeOf(callee.object);
    if (!isThread(callee.arrow ? pointeeOf(type) : type)) return [];
    return [{ detach, parts: partsOf(body, callee.object, new Set()) }];
  });
}

export function detachedUsesOfThis(body: Body): DetachedThis[] {
  return detachedThreadsIn(body).flatMap(({ detach, parts }) => {
    if (parts.some((part) => keepsAlive(body, part))) return [];
    const given = parts.flatMap((part) => rawThisIn(body, part) ?? [])[0];
    return given ? [{ given, detach }] : [];
  });
}

/** The locals that a detached thread is given by address, in a function that then does nothing which could wait. */
export function detachedLocalsIn(body: Body): { local: Variable; given: Node }[] {
  return detachedThreadsIn(body).flatMap(({ detach, parts }) =>
    parts.flatMap((part) => {
      const waits = body.nodes.some((node) => {
        const later = node.start >= part.end && node !== detach && !parts.some((each) => contains(each, node));
        return later && (node.kind === 'call' || node.kind === 'loop');
      });
      const local = waits ? undefined : addressedBy(body, part).find(diesWithCall);
      return local ? [{ local, given: part }] : [];
    }),
  );
}

function addressedBy(body: Body, part: Expr): (Variable | undefined)[] {
  if (part.kind === 'lambda')
    return capturesOf(body, part).variables.flatMap(({ variable, byReference }) => (byReference ? variable : []));
  if (part.kind === 'unary' && part.op === '&') return [body.variableOf(part.operand)];
  return part.kind === 'call' && callsLibrary(body, part, 'wrap') ? part.args.map((arg) => body.variableOf(arg)) : [];
}

/** An object of a class is left out, since its destructor may wait for the thread. */
function diesWithCall(variable: Variable | undefined): boolean {
  const own = variable?.storage === 'local' || variable?.storage === 'parameter';
  return own && /^(?:builtin|library|container|pointer)$/.test(variable.type.kind);
}

/** What a thread is made of: the arguments of its constructor and of `bind`, with locals replaced by their values. */
function partsOf(body: Body, expr: Expr, seen: Set<Variable>): Expr[] {
  const each = (args: readonly Expr[]): Expr[] => args.flatMap((arg) => partsOf(body, arg, seen));
  if (expr.kind === 'construct' || expr.kind === 'new') return each(expr.init?.args ?? []);
  if (expr.kind === 'call') {
    const built = body.callOf(expr).kind === 'construct' && !isPointer(body.typeOf(expr));
    if (callsLibrary(body, expr, 'wrap')) return [expr, ...each(expr.args)];
    return built ||
      callsLibrary(body, expr, 'bind', 'move') ||
      (callsLibrary(body, expr, 'make') && isPointer(body.typeOf(expr), 'unique'))
      ? each(expr.args)
      : [expr];
  }
  const variable = body.variableOf(expr);
  if (!variable || seen.has(variable) || isPointer(variable.type, 'shared', 'weak')) return [expr];
  seen.add(variable);
  const assigned = body.transfers.filter((transfer) => transfer.how === 'assign' && transfer.variable === variable);
  return each([
    ...(variable.storage === 'local' ? (variable.decl.init?.args ?? []) : []),
    ...assigned.map(({ value }) => value),
  ]);
}

function keepsAlive(body: Body, part: Expr): boolean {
  const holds = (type: Type): boolean => isPointer(type, 'shared', 'weak') && pointsToOwn(body, type.to);
  if (part.kind !== 'lambda') return holds(body.typeOf(part)) || callsLibrary(body, part, 'own-pointer');
  if (part.captures.some(({ name }) => name === '*this')) return true;
  return capturesOf(body, part).variables.some(
    ({ variable, byReference }) =>
      !byReference &&
      (holds(variable.valueType) || (variable.valueType.kind === 'unknown' && variable.storage === 'local')),
  );
}

function pointsToOwn({ owner, program }: Body, type: Type): boolean {
  if (type.kind !== 'class') return type.kind !== 'builtin' || type.name === 'void';
  return (
    type.cls === owner ||
    program.derivedFrom(type.cls).includes(owner!) ||
    program.derivedFrom(owner!).includes(type.cls)
  );
}

function rawThisIn(body: Body, part: Expr): DetachedThis['given'] | undefined {
  if (part.kind === 'this') return part;
  if (part.kind !== 'lambda') return undefined;
  const renamed = part.captures.find(({ value }) => value.kind === 'this');
  return renamed ?? (capturesOf(body, part).self ? part.captureList : undefined);
}

/** Hazards of threads that show in one function: a detached thread given too little, and a lock-free pop that frees. */
import { capturesOf } from '../flow/closures';
import type { Body } from '../model/body';
import { libraryCallName, movedOperand } from '../model/calls';
import type { Variable } from '../model/entities';
import { isPointer, pointeeOf, type Type } from '../model/types';
import { contains } from '../source/span';
import { lastPart, type Expr, type ExprOf } from '../syntax/ast';
import { someNode, type Node } from '../syntax/walk';
import { freeSitesIn } from './frees';
import type { Ownership } from './ownership';

export interface DetachedThis {
  /** The capture or the argument. */
  readonly given: Pick<Node, 'start' | 'end'>;
  readonly detach: Expr;
}

function methodName(call: ExprOf<'call'>): string {
  return call.callee.kind === 'member' ? lastPart(call.callee.name).text : '';
}

function isThread(type: Type): boolean {
  return type.kind === 'library' && /^j?thread$/.test(type.name);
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
  return part.kind === 'call' && /^c?ref$/.test(libraryCallName(body, part) ?? '')
    ? part.args.map((arg) => body.variableOf(arg))
    : [];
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
    const name = libraryCallName(body, expr) ?? '';
    if (/^c?ref$/.test(name)) return [expr, ...each(expr.args)];
    return built || /^(?:bind|move|make_unique)$/.test(name) ? each(expr.args) : [expr];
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
  if (part.kind !== 'lambda') return holds(body.typeOf(part)) || !!libraryCallName(body, part)?.endsWith('from_this');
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

export interface EagerReclaim {
  readonly free: Expr;
  readonly pointer: Variable;
  readonly exchange: ExprOf<'call'>;
  /** Where a thread that is running the same code follows the pointer. */
  readonly read: Expr;
}

export function eagerReclaimsIn(ownership: Ownership, body: Body): EagerReclaim[] {
  const locks = body.nodes.some((node) => {
    const type = node.kind === 'variable' ? body.variableOf(node)!.type : undefined;
    if (type?.kind === 'library' || type?.kind === 'unknown' || type?.kind === 'class')
      return /lock$|guard|hazard|epoch/i.test(type.kind === 'class' ? type.cls.name : (type.name ?? ''));
    return node.kind === 'call' && methodName(node) === 'lock';
  });
  if (locks) return [];
  const exchanges = body.nodes.filter(
    (node): node is ExprOf<'call'> => node.kind === 'call' && methodName(node).startsWith('compare_exchange'),
  );
  return exchanges.flatMap((exchange) => {
    const pointer = exchange.args[0]?.kind === 'name' ? body.variableOf(exchange.args[0]) : undefined;
    if (pointer?.storage !== 'local' || !isPointer(pointer.type, 'raw')) return [];
    const read = body.nodes.find(
      (node): node is ExprOf<'member'> =>
        node.kind === 'member' && node.arrow && node.start < exchange.end && body.variableOf(node.object) === pointer,
    );
    const free = freesOf(ownership, body, pointer).find(
      (each) => each.start > exchange.end && !isGuarded(body, exchange, each),
    );
    return read && free ? [{ free, pointer, exchange, read }] : [];
  });
}

function freesOf({ flow }: Ownership, body: Body, pointer: Variable): Expr[] {
  const names = (expr: Expr): boolean => {
    const variable = body.variableOf(movedOperand(body, expr) ?? expr);
    const copied = variable?.storage === 'local' ? variable.decl.init?.args[0] : undefined;
    return variable === pointer || (!!copied && body.variableOf(copied) === pointer);
  };
  const direct = freeSitesIn(body).flatMap((site) => (names(site.pointer) ? site.node : []));
  const handed = body.transfers.flatMap(({ how, value, variable, site }) => {
    const facts = how === 'argument' && names(value) ? flow.factsOf(variable!.fn!) : undefined;
    const plain = facts?.body.nodes.every(({ kind }) => kind !== 'if' && kind !== 'loop');
    return plain && site.kind === 'call' && facts!.frees.some((each) => each.value.origin === variable) ? site : [];
  });
  return [...direct, ...handed];
}

/** A test between the two that asks anything but the pointers may be asking whether other threads are done. */
function isGuarded(body: Body, exchange: Expr, free: Expr): boolean {
  const asks = (node: Node): boolean => {
    if (node.kind === 'call') return true;
    const type = node.kind === 'name' || node.kind === 'member' ? body.typeOf(node) : undefined;
    const local = body.variableOf(node)?.storage === 'local';
    return !!type && !isPointer(type) && !(local && type.kind === 'builtin' && !isSetAfter(node));
  };
  const isSetAfter = (node: Node): boolean => body.variableOf(node)!.decl.start > exchange.end;
  return body.nodes.some((node) => {
    if (node.kind === 'call' && node.start > exchange.end && node.end < free.start)
      return node.callee.kind === 'name' && /sync|wait|quiesc|grace/i.test(lastPart(node.callee.name).text);
    const tests =
      node.kind === 'if'
        ? node.branches.map(({ test }) => test)
        : node.kind === 'loop' && node.condition
          ? [node.condition.test]
          : [];
    return tests.some(
      (test) => test.start > exchange.end && test.end < free.start && !contains(test, exchange) && someNode(test, asks),
    );
  });
}

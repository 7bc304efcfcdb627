/** Nodes that are taken off a lock-free structure and freed at once, with the compare-exchange here or in a helper. */
import { precedes } from '../../../ownership/uses/execution-order';
import { soundsLikeGracePeriod, soundsLikeThreadGuard } from '../../../model/hints';
import type { Body } from '../../../model/body';
import { movedOperand } from '../../../model/calls';
import type { Fn, Variable } from '../../../model/entities';
import { transferOf } from '../../../model/transfers';
import { isPointer } from '../../../model/types';
import type { Place } from '../../../source/source-file';
import { lastPart, type Expr, type ExprOf } from '../../../syntax/ast';
import { someNode, type Node } from '../../../syntax/walk';
import { calleeOf } from '../../../ownership/classes/reach';
import { freeSitesIn } from '../../../ownership/frees';
import type { Ownership } from '../../../ownership/ownership';

/** A local that holds a node which other threads may still be reading. */
interface Unlinked {
  readonly pointer: Variable;
  /** The compare-exchange, or the call that makes it. */
  readonly exchange: Expr;
  /** Where a thread that is running the same code follows the pointer. */
  readonly read: Place;
}

export interface EagerReclaim extends Unlinked {
  readonly free: Expr;
}

function exchanges({ definition }: Fn): boolean {
  const words = definition?.decl.words;
  return !!words && (words.has('compare_exchange_weak') || words.has('compare_exchange_strong'));
}

function exchangerNames({ program }: Ownership): string[] {
  return [...new Set(program.functions.filter(exchanges).map(({ name }) => name))];
}

export function eagerReclaimsIn(ownership: Ownership, fn: Fn): EagerReclaim[] {
  const words = fn.role === 'function' ? fn.definition?.decl.words : undefined;
  if (!words || !(exchanges(fn) || ownership.once(exchangerNames).some((name) => words.has(name)))) return [];
  const body = ownership.program.bodyOf(fn)!;
  if (body.broken || isProtected(body)) return [];
  // Only a destructor's helper may count on being alone.
  const calls = ownership.program.callsTo(fn);
  if (calls.length > 0 && calls.every((call) => call.body.fn?.role === 'destructor') && fn.access === 'private')
    return [];
  return [...unlinkedIn(body), ...unlinkedByCallees(body)].flatMap((unlinked) => {
    const { pointer, exchange } = unlinked;
    const free = freesOf(ownership, body, pointer).find(
      (each) => precedes(body, exchange, each) && !isGuarded(body, exchange, each),
    );
    return free ? { ...unlinked, free } : [];
  });
}

function methodName({ callee }: ExprOf<'call'>): string {
  return callee.kind === 'member' ? lastPart(callee.name).text : '';
}

function isProtected(body: Body): boolean {
  return body.nodes.some((node) => {
    const type = node.kind === 'variable' ? body.variableOf(node)!.type : undefined;
    if (type?.kind === 'library' || type?.kind === 'unknown' || type?.kind === 'class')
      return soundsLikeThreadGuard(type.kind === 'class' ? type.cls.name : (type.name ?? ''));
    return node.kind === 'call' && methodName(node) === 'lock';
  });
}

function exchangingCallee(body: Body, call: Node): Body | undefined {
  const fn = calleeOf(body, call);
  const callee = fn && fn !== body.fn && exchanges(fn) ? body.program.bodyOf(fn) : undefined;
  return callee && !callee.broken && !isProtected(callee) ? callee : undefined;
}

/** The variable that a compare-exchange expects to find. */
function expectedAt(body: Body, node: Node): Variable | undefined {
  const [expected] = node.kind === 'call' && methodName(node).startsWith('compare_exchange') ? node.args : [];
  return expected?.kind === 'name' ? body.variableOf(expected) : undefined;
}

/** The same for a call to a function that passes one of its parameters to a compare-exchange. */
function expectedByCallee(body: Body, call: ExprOf<'call'>): Variable | undefined {
  const callee = exchangingCallee(body, call);
  const expected = callee?.nodes.map((node) => expectedAt(callee, node));
  const argument = call.args.find((_, index) =>
    expected?.some((each) => each && each === callee!.fn!.parameters[index]),
  );
  return argument && body.variableOf(argument);
}

function readBefore(body: Body, pointer: Variable | undefined, exchange: Node): Place | undefined {
  const read = body.nodes.find(
    (node) =>
      node.kind === 'member' &&
      node.arrow &&
      precedes(body, node, exchange) &&
      body.variableOf(node.object) === pointer,
  );
  return pointer && read && body.place(read);
}

function unlinkedIn(body: Body): Unlinked[] {
  return body.nodes.flatMap((exchange) => {
    if (exchange.kind !== 'call') return [];
    const pointer = expectedAt(body, exchange) ?? expectedByCallee(body, exchange);
    if (pointer?.storage !== 'local' || !isPointer(pointer.type, 'raw')) return [];
    const read = readBefore(body, pointer, exchange) ?? readByCallee(body, exchange);
    return read ? { pointer, exchange, read } : [];
  });
}

function readByCallee(body: Body, call: Expr): Place | undefined {
  const callee = exchangingCallee(body, call);
  return callee?.nodes.flatMap((node) => readBefore(callee, expectedAt(callee, node), node) ?? [])[0];
}

/** The locals that get a node which a callee has just taken off and returns. */
function unlinkedByCallees(body: Body): Unlinked[] {
  return body.nodes.flatMap((call) => {
    const callee = exchangingCallee(body, call);
    if (!callee || call.kind !== 'call') return [];
    const pointer = transferOf(body, call)?.variable;
    const returned = unlinkedIn(callee).find((inner) =>
      callee.transfers.some(
        ({ how, value }) =>
          how === 'return' &&
          precedes(callee, inner.exchange, value) &&
          callee.variableOf(value) === inner.pointer &&
          !isGuarded(callee, inner.exchange, value),
      ),
    );
    return returned && pointer?.storage === 'local' ? { pointer, exchange: call, read: returned.read } : [];
  });
}

function freesOf({ analyzer }: Ownership, body: Body, pointer: Variable): Expr[] {
  const names = (expr: Expr): boolean => {
    const variable = body.variableOf(movedOperand(body, expr) ?? expr);
    const copied = variable?.storage === 'local' ? variable.decl.init?.args[0] : undefined;
    return variable === pointer || (!!copied && body.variableOf(copied) === pointer);
  };
  const direct = freeSitesIn(body).flatMap((site) => (names(site.pointer) ? site.node : []));
  const handed = body.transfers.flatMap(({ how, value, variable, site }) => {
    const facts = how === 'argument' && names(value) ? analyzer.factsOf(variable!.fn!) : undefined;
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
  const isSetAfter = (node: Node): boolean => precedes(body, exchange, body.variableOf(node)!.decl);
  const isBetween = (node: Node): boolean =>
    precedes(body, exchange, node) && precedes(body, node, free) && !body.ancestorsOf(exchange).includes(node);
  return body.nodes.some((node) => {
    if (node.kind === 'call' && isBetween(node))
      return node.callee.kind === 'name' && soundsLikeGracePeriod(lastPart(node.callee.name).text);
    const tests =
      node.kind === 'if'
        ? node.branches.map(({ test }) => test)
        : node.kind === 'loop' && node.condition
          ? [node.condition.test]
          : [];
    return tests.some((test) => isBetween(test) && someNode(test, asks));
  });
}

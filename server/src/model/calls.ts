/** Finds what a call calls. */
import { algorithmModel, functionDoes, FUNCTIONS, isCFunction, type FunctionModel } from '../library/functions';
import { LIBRARY_NAMESPACES } from '../library/types';
import { lastPart, type Expr, type ExprOf } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import type { Body } from './body';
import { isVirtual } from './classes';
import type { Fn } from './entities';
import { objectTypeOf } from './expression-types';
import { chooseOverload } from './overloads';
import { innermostOf, isOpaque, UNKNOWN, type Type } from './types';

/** `object.f()` or `object->f()`. A method called without one is called on `this`. */
export interface Receiver {
  readonly object: Expr;
  readonly arrow: boolean;
}

export type CallTarget =
  | { readonly kind: 'function'; readonly fn: Fn; readonly receiver: Receiver | undefined; readonly virtual: boolean }
  /** `T(a, b)` */
  | { readonly kind: 'construct'; readonly type: Type }
  /** A function with a row in `library/functions.ts`. Only `shared_from_this` and its twin can have a receiver. */
  | { readonly kind: 'library'; readonly name: string; readonly receiver: Receiver | undefined }
  /** A method of a smart pointer, a container or another library type, which is `type`. */
  | { readonly kind: 'method'; readonly name: string; readonly receiver: Receiver; readonly type: Type }
  /** The callee is a value: a lambda, a `std::function`, a function pointer. */
  | { readonly kind: 'invoke' }
  /** `candidates` are overloads between which the model could not choose. */
  | {
      readonly kind: 'unknown';
      readonly name: string;
      readonly receiver: Receiver | undefined;
      readonly candidates: readonly Fn[];
    };

export function resolveCall(body: Body, call: ExprOf<'call'>): CallTarget {
  const { callee, args } = call;
  if (callee.kind !== 'name' && callee.kind !== 'member') return { kind: 'invoke' };
  const name = lastPart(callee.name).text;
  const qualified = callee.name.parts.length > 1;
  const receiver = callee.kind === 'member' ? { object: callee.object, arrow: callee.arrow } : undefined;
  const fromLibrary = qualified && LIBRARY_NAMESPACES.has(callee.name.parts[0]!.text);
  if (functionDoes(name, 'own-pointer') || (fromLibrary && FUNCTIONS.has(name))) {
    return { kind: 'library', name, receiver };
  }
  const entities = body.entitiesOf(callee);
  const candidates = entities.filter((entity) => entity.kind === 'function');
  if (candidates.length > 0 && candidates.every(redeclaresC)) return { kind: 'library', name, receiver };
  const fn = chooseOverload(body, candidates, args);
  if (fn) return { kind: 'function', fn, receiver, virtual: !qualified && isVirtual(fn) };
  if (entities[0]?.kind === 'variable') return { kind: 'invoke' };
  if (callee.kind === 'member') {
    const type = objectTypeOf(body, callee);
    if (type.kind !== 'class' && !isOpaque(type)) return { kind: 'method', name, receiver: receiver!, type };
  } else if (candidates.length === 0) {
    const type = body.program.types.named(callee.name, body.contextOf(callee));
    if (type) return { kind: 'construct', type };
    if (entities.length === 0 && !qualified && meansLibrary(body, name, args)) {
      return { kind: 'library', name, receiver };
    }
  } else if (
    !qualified &&
    candidates.every((each) => each.parameters.length !== args.length) &&
    meansLibrary(body, name, args)
  ) {
    return { kind: 'library', name, receiver };
  }
  return { kind: 'unknown', name, receiver, candidates };
}

/** `extern "C" void free(void*);` in place of an include. An overload for the program's own types is not that. */
function redeclaresC(fn: Fn): boolean {
  if (fn.definition || fn.owner || !isCFunction(fn.name) || fn.site.decl.static || fn.site.context.scope.parent)
    return false;
  return fn.parameters.every(({ type }) => {
    const inner = innermostOf(type);
    if (type.kind !== 'pointer') return type.kind === 'builtin' || type.kind === 'unknown' || inner.kind === 'callable';
    return inner.kind === 'builtin'
      ? /void|char/.test(inner.name)
      : inner.kind !== 'class' && !functionDoes(fn.name, 'free');
  });
}

/**
 * Whether an unqualified name that nothing in view declares is the library's. A program has its own `merge` or `get`
 * as often as not, so the arguments of such a plain word have to fit.
 */
function meansLibrary(body: Body, name: string, args: readonly Expr[]): boolean {
  const row = FUNCTIONS.get(name);
  if (!row || name.includes('_') || isCFunction(name)) return !!row;
  const [first = UNKNOWN, second = UNKNOWN] = args.slice(0, 2).map((arg) => body.typeOf(arg));
  const ranged = first.kind === 'iterator' || first.kind === 'container';
  if (row.does === 'part') return first.kind === 'pair';
  if (!algorithmModel(name)) {
    // In a method whose class is missing, these may well be its siblings.
    const sibling = row.does === 'position' || row.does === 'advance' || row.does === 'borrow';
    return ranged || !body.fn?.ownerMissing || !sibling || (row.does === 'borrow' && first.kind === 'library');
  }
  if (first.kind !== 'pointer' || second.kind !== 'pointer') return ranged && second.kind !== 'builtin';
  return first.to.kind === 'builtin' || args[1]!.kind === 'binary';
}

/** The library function's name, if that is what the expression calls. */
export function libraryCallName(body: Body, expr: Expr): string | undefined {
  const target = expr.kind === 'call' ? body.callOf(expr) : undefined;
  return target?.kind === 'library' ? target.name : undefined;
}

/** Whether the node calls a library function that does one of these things. */
export function callsLibrary(body: Body, node: Node | undefined, ...actions: FunctionModel['does'][]): boolean {
  return node?.kind === 'call' && functionDoes(libraryCallName(body, node), ...actions);
}

/** Whether the node calls C's `free`. */
export function callsFree(body: Body, node: Node): boolean {
  const row = node.kind === 'call' ? FUNCTIONS.get(libraryCallName(body, node) ?? '') : undefined;
  return row?.does === 'free' && row.with === 'free';
}

/** The `x` of `std::move(x)` or `std::forward<T>(x)`. */
export function movedOperand(body: Body, expr: Expr): Expr | undefined {
  return callsLibrary(body, expr, 'move') && expr.kind === 'call' && expr.args.length === 1 ? expr.args[0] : undefined;
}

/** The member operator that a project class defines for this use of one of its objects. */
export function memberOperator(body: Body, type: Type, symbol: string, args: readonly Expr[]): Fn | undefined {
  if (type.kind !== 'class') return undefined;
  const found = body.program.lookup.member(type.cls, { text: `operator${symbol}`, start: 0, end: 0 }, body.unit);
  return chooseOverload(
    body,
    found.filter((entity) => entity.kind === 'function'),
    args,
  );
}

/** Finds what a call calls. */
import { lastPart, type Expr, type ExprOf } from '../syntax/ast';
import type { Body } from './body';
import { isVirtual } from './classes';
import type { Fn } from './entities';
import { objectTypeOf } from './expression-types';
import { isCFunction, isLibraryFunction, LIBRARY_NAMESPACES } from './library';
import { chooseOverload } from './overloads';
import { innermostOf, isOpaque, type Type } from './types';

/** `object.f()` or `object->f()`. A method called without one is called on `this`. */
export interface Receiver {
  readonly object: Expr;
  readonly arrow: boolean;
}

export type CallTarget =
  | { readonly kind: 'function'; readonly fn: Fn; readonly receiver: Receiver | undefined; readonly virtual: boolean }
  /** `T(a, b)` */
  | { readonly kind: 'construct'; readonly type: Type }
  /** A function from the tables in `library.ts`. Only `shared_from_this` and its twin can have a receiver. */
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
  if (name === 'shared_from_this' || name === 'weak_from_this' || (fromLibrary && isLibraryFunction(name))) {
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
    if (entities.length === 0 && !qualified && isLibraryFunction(name) && !mayBeInherited(body, name)) {
      return { kind: 'library', name, receiver };
    }
  } else if (
    !qualified &&
    isLibraryFunction(name) &&
    candidates.every((each) => each.parameters.length !== args.length)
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
    return inner.kind === 'builtin' ? /void|char/.test(inner.name) : inner.kind !== 'class' && fn.name !== 'free';
  });
}

/** In a method whose class is missing, a plain verb is more likely a sibling method than the algorithm. */
function mayBeInherited(body: Body, name: string): boolean {
  return (
    !!body.fn?.ownerMissing &&
    /^(?:find|remove|erase|count|copy|read|write|next|prev|begin|end|reverse|rotate|sort|fill)$/.test(name)
  );
}

/** The library function's name, if that is what the expression calls. */
export function libraryCallName(body: Body, expr: Expr): string | undefined {
  const target = expr.kind === 'call' ? body.callOf(expr) : undefined;
  return target?.kind === 'library' ? target.name : undefined;
}

/** The `x` of `std::move(x)` or `std::forward<T>(x)`. */
export function movedOperand(body: Body, expr: Expr): Expr | undefined {
  const name = libraryCallName(body, expr);
  return (name === 'move' || name === 'forward') && expr.kind === 'call' && expr.args.length === 1
    ? expr.args[0]
    : undefined;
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

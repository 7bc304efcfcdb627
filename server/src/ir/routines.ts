/** The pieces of code that can run: functions with their template arguments, lambdas, and implicit members. */
import { Body } from '../model/body';
import { bindingsFor, lineageOf, overlappedIn } from '../model/classes';
import type { Fn, Variable } from '../model/entities';
import type { Program } from '../model/program';
import { isOpaque, NO_BINDINGS, pointerTo, substitute, UNKNOWN, VOID, type Type, type TypeOf } from '../model/types';
import { cached } from '../source/maps';
import type { ExprOf } from '../syntax/ast';
import { someNode } from '../syntax/walk';
import type { Graph } from './graph';
import { lowerRoutine } from './lower/routine';
import { isArray, unboxed } from './storage';
import { Symbols } from './symbols';

/** A template that calls itself with ever larger arguments is followed with none from this length of their names on. */
const MAX_BINDINGS_ID = 1500;

export type Bindings = ReadonlyMap<string, Type>;

/** What the compiler writes for a type, or runs without being told. `destroy` includes the members and bases. */
export type Special = 'default' | 'copy' | 'move' | 'copy-assign' | 'move-assign' | 'destroy';

export type Source =
  | { readonly kind: 'function'; readonly fn: Fn }
  | { readonly kind: 'lambda'; readonly lambda: ExprOf<'lambda'>; readonly body: Body }
  /** The result of `std::bind`, which calls `target` with the arguments that it holds. */
  | { readonly kind: 'binder'; readonly target: Routine; readonly held: readonly Type[] }
  | { readonly kind: 'special'; readonly special: Special; readonly type: Type }
  | { readonly kind: 'initializer'; readonly global: Variable };

export interface Routine {
  readonly id: string;
  readonly source: Source;
  readonly bindings: Bindings;
  readonly parameters: readonly Type[];
  readonly result: Type;
  /** Null where its code is not in view; undefined until it is asked for. */
  graph: Graph | null | undefined;
}

export class Routines {
  readonly symbols: Symbols;
  private readonly generic = new Map<Fn, Routine>();
  private readonly byId = new Map<string, Routine>();
  private readonly overriding = new Map<Routine, Routine[]>();

  constructor(readonly program: Program) {
    this.symbols = new Symbols(program);
  }

  /** The function, as a member of `object` and with these arguments for its own template parameters. */
  of(fn: Fn, object?: Type, own: Bindings = NO_BINDINGS): Routine {
    const inherited = object && fn.owner?.templateParameters.length ? bindingsFor(object, fn.owner) : NO_BINDINGS;
    const given = inherited.size + own.size > 0 ? [...inherited, ...own].filter(([, type]) => matters(type)) : [];
    const make = (id: string, bindings: Bindings): Routine => {
      const parameters = fn.parameters.map(({ type }) => passedAs(substitute(type, bindings)));
      const result = fn.role === 'function' ? unboxed(substitute(fn.result.type, bindings)) : VOID;
      return this.add(id, { kind: 'function', fn }, bindings, parameters, result);
    };
    const generic = cached(this.generic, fn, () => make(this.symbols.ofEntity(fn), NO_BINDINGS));
    if (given.length === 0) return generic;
    const bindings = new Map(given.map(([name, type]) => [name, closed(type)]));
    const suffix = [...bindings].map(([name, type]) => `${name}=${this.symbols.ofType(type)}`).join();
    const id = `${generic.id}[${suffix}]`;
    return suffix.length > MAX_BINDINGS_ID ? generic : (this.byId.get(id) ?? make(id, bindings));
  }

  /** A lambda in `body`. `typed` is that body with the template arguments put in. */
  ofLambda(body: Body, lambda: ExprOf<'lambda'>, typed = body): Routine {
    const { bindings } = typed;
    const suffix = [...bindings.values()].map((type) => this.symbols.ofType(type)).join();
    const id = `${this.symbols.ofBody(body)}λ${body.lambdas.indexOf(lambda)}[${suffix}]`;
    const known = this.byId.get(id);
    if (known?.source.kind === 'lambda' && known.source.lambda === lambda) return known;
    const parameters = lambda.parameters.map((decl) => passedAs(substitute(body.variableOf(decl)!.type, bindings)));
    return this.add(id, { kind: 'lambda', lambda, body }, bindings, parameters, resultOf(typed, lambda));
  }

  ofBinder(target: Routine, held: readonly Type[]): Routine {
    const id = `bind(${target.id})<${held.map((type) => this.symbols.ofType(type)).join()}>`;
    return this.byId.get(id) ?? this.add(id, { kind: 'binder', target, held }, NO_BINDINGS, [], VOID);
  }

  special(special: Special, type: Type): Routine {
    const id = `${special}(${this.symbols.ofType(type)})`;
    const parameters = special === 'default' || special === 'destroy' ? [] : [pointerTo(type)];
    return this.byId.get(id) ?? this.add(id, { kind: 'special', special, type }, NO_BINDINGS, parameters, VOID);
  }

  /** The code that gives a global its first value. */
  initializerOf(global: Variable): Routine {
    const id = `initialize(${this.symbols.ofEntity(global)})`;
    return this.byId.get(id) ?? this.add(id, { kind: 'initializer', global }, NO_BINDINGS, [], VOID);
  }

  /** The method that a virtual call runs on an object of this class. */
  overriderIn(type: TypeOf<'class'>, { source }: Routine): Routine | undefined {
    const fn = source.kind === 'function' && lineageOf(type.cls).flatMap((cls) => overlappedIn(cls, source.fn));
    // Overloads that differ only in their parameters' types cannot be told apart.
    return fn && fn[0] && fn[0].owner !== fn[1]?.owner ? this.of(fn[0], type) : undefined;
  }

  /** The methods in view that a virtual call may run, or the destructors that a `delete` may. */
  targetsOf(routine: Routine): readonly Routine[] {
    return cached(this.overriding, routine, () => {
      const { source } = routine;
      if (source.kind === 'special' && source.type.kind === 'class')
        return [routine, ...this.program.derivedFrom(source.type.cls).map(({ type }) => this.special('destroy', type))];
      if (source.kind !== 'function') return [routine];
      const others = this.program.overridersOf(source.fn).filter(({ form }) => form !== 'pure');
      return [...(source.fn.form === 'pure' && others.length > 0 ? [] : [routine]), ...others.map((fn) => this.of(fn))];
    });
  }

  graphOf(routine: Routine): Graph | undefined {
    if (routine.graph === undefined) routine.graph = lowerRoutine(this, routine) ?? null;
    return routine.graph ?? undefined;
  }

  /** The body with the template arguments put in. One that declares classes stays as it is, lest they exist twice. */
  typed(body: Body, bindings: Bindings): Body {
    const words = body.decl.kind === 'function' ? body.decl.words : undefined;
    if (bindings.size === 0 || words?.has('struct') || words?.has('class') || words?.has('union')) return body;
    return new Body(body.program, body.fn, body.context, body.decl, bindings);
  }

  /** Drops the graphs of functions that were edited, and returns their routines. */
  forget(edited: readonly Fn[]): Routine[] {
    const stale = [...this.byId.values()].filter(({ source }) => {
      const fn = source.kind === 'function' ? source.fn : source.kind === 'lambda' ? source.body.fn : undefined;
      return !!fn && edited.includes(fn);
    });
    for (const routine of stale) routine.graph = undefined;
    return stale;
  }

  private add(id: string, source: Source, bindings: Bindings, parameters: readonly Type[], result: Type): Routine {
    const routine = { id, source, bindings, parameters, result, graph: undefined };
    this.byId.set(id, routine);
    this.symbols.register(idOf(routine), routine);
    return routine;
  }
}

/** Its name among the symbols, where a function's own id stands for the function. */
export function idOf({ id }: Routine): string {
  return `run ${id}`;
}

/** A template does the same to pointers for every number and every type that is not known. */
function matters(type: Type): boolean {
  return !isOpaque(type) && type.kind !== 'builtin' && type.kind !== 'library' && type.kind !== 'null';
}

const NO_PARAMETERS = new (class extends Map<string, Type> {
  override get size(): number {
    return 1;
  }

  override get(): Type {
    return UNKNOWN;
  }
})();

/** Without the caller's own template parameters, whose names mean something else in the callee. */
function closed(type: Type): Type {
  return substitute(type, NO_PARAMETERS);
}

function passedAs(type: Type): Type {
  return isArray(type) ? pointerTo(type.element) : unboxed(type);
}

function resultOf(body: Body, lambda: ExprOf<'lambda'>): Type {
  if (lambda.returnType) return unboxed(body.resolve(lambda.returnType, lambda));
  let result = VOID;
  someNode(lambda.body, (node) => {
    if (node.kind !== 'return' || !node.value || body.lambdaAround(node) !== lambda) return false;
    result = passedAs(body.typeOf(node.value));
    return result.kind !== 'null';
  });
  return result;
}

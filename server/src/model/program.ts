/** A set of files read together: their declarations, their function bodies, and who uses what. */
import { append, cached } from '../source/maps';
import { comparePlaces, type Place } from '../source/source-file';
import { isDeduced, type Access, type Expr, type MemberInit, type TypeRef, type VariableDecl } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { Body } from './body';
import { isVirtual, lineageOf, overlappedIn } from './classes';
import { Declarer } from './declare';
import type { ClassInfo, Context, Fn, TypeResolver, Unit, Variable } from './entities';
import type { IncludeGraph } from './includes';
import type { CustomPointers } from './library-types';
import { Lookup } from './lookup';
import { buildsUnnamed, initializedSite, MentionIndex } from './mentions';
import { TypeLookup } from './resolve-type';
import { Scope } from './scope';
import { isOpaque, pointeeOf, pointerTo, type Type } from './types';

export interface ProgramOptions {
  readonly pointers: CustomPointers;
  /** Functions that take over the pointers they are given, by plain or qualified name. */
  readonly takesOwnership: readonly string[];
}

export interface Use {
  readonly body: Body;
  readonly node: Expr | MemberInit;
}

/** A call, or any node that runs a constructor. */
export interface CallSite {
  readonly body: Body;
  readonly node: Node;
  readonly args: readonly Expr[];
}

export class Program implements TypeResolver {
  readonly lookup: Lookup;
  readonly types: TypeLookup;
  readonly declarer: Declarer;
  /** Replaced at each edit, as the key of caches that are kept elsewhere. */
  revision: object = {};
  private readonly bodies = new Map<Fn | VariableDecl, Body>();
  private readonly uses = new Map<Variable, Use[]>();
  private readonly calls = new Map<Fn, CallSite[]>();
  private readonly constructions = new Map<ClassInfo, CallSite[]>();
  private readonly unnamed = new Map<Unit, Map<ClassInfo, CallSite[]>>();
  private readonly overriders = new Map<Fn, Fn[]>();
  private readonly meeting = new Map<Unit, Unit[]>();
  private derived: Map<ClassInfo, ClassInfo[]> | undefined;
  private readonly byUnit = new Map<Unit, { classes: ClassInfo[]; functions: Fn[]; globals: Variable[] }>();
  private mentions: MentionIndex | undefined;

  constructor(
    readonly units: readonly Unit[],
    readonly includes: IncludeGraph,
    readonly options: ProgramOptions,
  ) {
    const root = new Scope('namespace', undefined);
    this.lookup = new Lookup(root, includes, (alias) => this.types.aliased(alias));
    this.types = new TypeLookup(this.lookup, options.pointers);
    this.declarer = new Declarer(this.lookup, includes, this);
    for (const unit of units)
      for (const decl of unit.tree.declarations) this.declarer.declare(decl, { scope: root, unit });
    this.declarer.finish();
    // Reading a body declares the classes that are local to it.
    for (const fn of this.functions) {
      const words = fn.definition?.decl.words;
      if (words?.has('struct') || words?.has('class') || words?.has('union')) this.bodyOf(fn);
    }
    for (const unit of units) this.byUnit.set(unit, { classes: [], functions: [], globals: [] });
    for (const cls of this.classes) this.byUnit.get(cls.unit)!.classes.push(cls);
    for (const fn of this.functions) this.byUnit.get(fn.site.context.unit)!.functions.push(fn);
    for (const variable of this.globals) this.byUnit.get(variable.unit)!.globals.push(variable);
  }

  get classes(): readonly ClassInfo[] {
    return this.declarer.classes;
  }

  get functions(): readonly Fn[] {
    return this.declarer.functions;
  }

  /** Variables at namespace scope and static members. */
  get globals(): readonly Variable[] {
    return this.declarer.globals;
  }

  /** What a file declares; a function counts where it is defined. */
  declaredIn(unit: Unit): {
    readonly classes: readonly ClassInfo[];
    readonly functions: readonly Fn[];
    readonly globals: readonly Variable[];
  } {
    return this.byUnit.get(unit)!;
  }

  /** Takes in the edits that were grafted onto a file's tree, and returns the functions whose bodies it forgot. */
  revise(unit: Unit): Fn[] {
    const { functions } = this.declaredIn(unit);
    const changed = functions.filter((fn) => this.bodies.get(fn)?.outdated);
    for (const fn of changed) this.bodies.delete(fn);
    for (const fn of functions) {
      fn.moved();
      this.mentions?.update(fn);
    }
    for (const index of [this.uses, this.calls, this.constructions]) index.clear();
    this.unnamed.delete(unit);
    this.revision = {};
    return changed;
  }

  bodyOf(fn: Fn): Body | undefined {
    const site = fn.definition;
    return site && cached(this.bodies, fn, () => new Body(this, fn, site.context, site.decl));
  }

  /** The initialiser of a field or global, as a body of its own. */
  initializerOf(variable: Variable): Body | undefined {
    const site = initializedSite(variable);
    return site && cached(this.bodies, site.decl, () => new Body(this, undefined, site.context, site.decl));
  }

  /** The bodies with this word in them, in files that can meet `unit`. */
  bodiesMentioning(word: string, unit: Unit): Body[] {
    this.mentions ??= new MentionIndex(this.functions, [...this.classes.flatMap((cls) => cls.fields), ...this.globals]);
    return this.mentions.of(word).flatMap((each) => {
      const { context } = each.kind === 'function' ? each.site : each;
      if (!this.canMeet(context.unit, unit)) return [];
      return (each.kind === 'function' ? this.bodyOf(each) : this.initializerOf(each.variable)) ?? [];
    });
  }

  /** Every expression and member initialiser that names the variable. */
  usesOf(variable: Variable): readonly Use[] {
    return cached(this.uses, variable, () => {
      const home = variable.fn && this.bodyOf(variable.fn);
      const bodies = home ? [home] : this.bodiesMentioning(variable.name, variable.unit);
      return bodies.flatMap((body) =>
        body.nodesNamed(variable.name).flatMap((node) => (body.variableOf(node) === variable ? [{ body, node }] : [])),
      );
    });
  }

  /**
   * A place that may use the member or global without the model seeing it: another `#if` branch, a macro,
   * a syntax error, or an object whose type is unknown. Claims that something never happens must check this.
   */
  hiddenUseOf(entity: Variable | Fn, among: 'hiddenNames' | 'hiddenValues' = 'hiddenNames'): Place | undefined {
    const [unit] = this.unitsHiding(entity, among);
    const start = Math.max(0, unit?.file.text.lastIndexOf(entity.name) ?? 0);
    return unit?.file.place({ start, end: start + entity.name.length }) ?? this.unresolvedUseOf(entity);
  }

  /** The files that may use it in code which their trees lack. */
  unitsHiding(entity: Variable | Fn, among: 'hiddenNames' | 'hiddenValues' = 'hiddenNames'): Unit[] {
    const { home, access, family, guarded } = this.reachOf(entity);
    const mayUse = (each: Unit): boolean =>
      !guarded ||
      family.some(({ unit, methods }) => unit === each || methods.some(({ site }) => site.context.unit === each)) ||
      // Hidden code may derive a class of its own.
      (access === 'protected' && family.some((member) => each.tree.hiddenNames.has(member.name)));
    return this.units.filter(
      (each) => each.tree[among].has(entity.name) && this.includes.sees(each.file.path, home.file.path) && mayUse(each),
    );
  }

  /** A mention of the member's name on an object whose type is unknown. */
  unresolvedUseOf(entity: Variable | Fn): Place | undefined {
    const { name, owner: cls } = entity;
    const { home, access, guarded } = this.reachOf(entity);
    for (const body of cls ? this.bodiesMentioning(name, home) : []) {
      if (guarded && access === 'private' && body.owner !== cls && body.owner?.outer !== cls) continue;
      const node = body.nodesNamed(name).find((each) => isUnresolved(body, each));
      if (node) return body.place(node);
    }
    return undefined;
  }

  /** The calls that resolve to the function. A virtual call counts for the overriders too. */
  callsTo(fn: Fn): readonly CallSite[] {
    return cached(this.calls, fn, () => {
      const { unit } = fn.declarations[0]!.context;
      if (fn.role === 'constructor' && fn.owner) {
        return this.constructionsOf(fn.owner).filter(({ body, node }) => body.constructionOf(node)!.constructor === fn);
      }
      return this.bodiesMentioning(fn.name, unit).flatMap((body) =>
        body.nodesNamed(fn.name).flatMap((callee) => {
          const node = body.parentOf(callee);
          const target = node?.kind === 'call' && node.callee === callee ? body.callOf(node) : undefined;
          const reaches =
            target?.kind === 'function' &&
            (target.fn === fn || (target.virtual && this.overridersOf(target.fn).includes(fn)));
          return reaches && node?.kind === 'call' ? [{ body, node, args: node.args }] : [];
        }),
      );
    });
  }

  /** Every node that creates an object of exactly this class. */
  constructionsOf(cls: ClassInfo): readonly CallSite[] {
    return cached(this.constructions, cls, () => {
      const named = this.bodiesMentioning(cls.name, cls.unit).flatMap((body) =>
        body.constructions.flatMap(({ node, cls: made, args }) => (made === cls ? [{ body, node, args }] : [])),
      );
      const unnamed = this.unitsMeeting(cls.unit).flatMap((unit) => this.unnamedConstructionsIn(unit).get(cls) ?? []);
      return [...named, ...unnamed].sort((a, b) => comparePlaces(a.body.place(a.node), b.body.place(b.node)));
    });
  }

  /** Every class that derives from this one, at any depth. */
  derivedFrom(cls: ClassInfo): readonly ClassInfo[] {
    if (!this.derived) {
      const derived = new Map<ClassInfo, ClassInfo[]>();
      for (const each of this.classes) for (const base of lineageOf(each).slice(1)) append(derived, base, each);
      this.derived = derived;
    }
    return this.derived.get(cls) ?? [];
  }

  /** The files that a compiler may read together with this one. */
  unitsMeeting(unit: Unit): readonly Unit[] {
    return cached(this.meeting, unit, () => this.units.filter((each) => this.canMeet(each, unit)));
  }

  overridersOf(fn: Fn): readonly Fn[] {
    return cached(this.overriders, fn, () =>
      fn.owner && isVirtual(fn) ? this.derivedFrom(fn.owner).flatMap((cls) => overlappedIn(cls, fn)) : [],
    );
  }

  canMeet(a: Unit, b: Unit): boolean {
    return a === b || this.includes.meet(a.file.path, b.file.path);
  }

  resolveType(ref: TypeRef, context: Context): Type {
    return this.types.resolve(ref, context);
  }

  typeOfVariable(variable: Variable): Type {
    const { decl, context, fn, storage } = variable;
    const body = isDeduced(decl.type) ? (fn ? this.bodyOf(fn) : this.initializerOf(variable)) : undefined;
    const type = body ? body.deduce(variable) : this.resolveType(decl.type, context);
    return storage === 'parameter' && type.kind === 'container' && type.shape === 'array'
      ? pointerTo(type.element)
      : type;
  }

  /** Who may name it. It is `guarded` where only the classes of its `family` can. */
  private reachOf(entity: Variable | Fn): { home: Unit; access: Access; family: ClassInfo[]; guarded: boolean } {
    const home = entity.kind === 'variable' ? entity.unit : entity.declarations[0]!.context.unit;
    const access = entity.kind === 'variable' ? entity.decl.access : entity.access;
    const cls = entity.owner;
    const family = cls && access !== 'public' ? [cls, ...(access === 'protected' ? this.derivedFrom(cls) : [])] : [];
    return { home, access, family, guarded: family.length > 0 && !family.some(({ decl }) => decl.hasFriends) };
  }

  /** The objects that a file's functions create without naming their class. */
  private unnamedConstructionsIn(unit: Unit): Map<ClassInfo, CallSite[]> {
    return cached(this.unnamed, unit, () => {
      const sites = new Map<ClassInfo, CallSite[]>();
      for (const fn of this.declaredIn(unit).functions.filter(buildsUnnamed)) {
        const body = this.bodyOf(fn)!;
        for (const { node, cls, args } of body.constructions) {
          if (!fn.site.decl.words.has(cls.name)) append(sites, cls, { body, node, args });
        }
      }
      return sites;
    });
  }
}

function isUnresolved(body: Body, node: Expr | MemberInit): boolean {
  if (node.kind !== 'member') return node.kind === 'name' && body.entitiesOf(node).length === 0 && !!body.fn?.hasThis;
  const object = body.typeOf(node.object);
  return body.entitiesOf(node).length === 0 && isOpaque(node.arrow ? pointeeOf(object) : object);
}

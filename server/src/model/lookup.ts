/** Resolves names through scopes, base classes, `using` and the files that the writer's file can see. */
import type { Name, NamePart } from '../syntax/ast';
import type { ClassInfo, Context, Entity, Unit } from './entities';
import type { IncludeGraph } from './includes';
import type { Entry, Scope } from './scope';
import type { Type } from './types';

const NONE: readonly Entity[] = [];
const MAX_DEPTH = 40;

export class Lookup {
  private depth = 0;
  private readonly following = new Set<Entity>();
  private readonly usings = new WeakMap<Scope, Map<Unit, { count: number; scopes: Scope[] }>>();

  constructor(
    private readonly root: Scope,
    private readonly includes: IncludeGraph,
    /** The class behind an alias, for names such as `Base::create`. */
    private readonly aliasedType: (alias: Entity & { kind: 'alias' }) => Type,
  ) {}

  /** All overloads, or else one entity. With `typesOnly`, variables and functions hide nothing. */
  find(name: Name, context: Context, typesOnly = false, length = name.parts.length): readonly Entity[] {
    // Aliases, bases and using-directives of code that does not compile can refer to each other without end.
    if (this.depth > MAX_DEPTH) return NONE;
    this.depth++;
    try {
      const first = name.parts[0]!;
      const start = name.global ? this.root : context.scope;
      let found = this.unqualified(first, start, context.unit, typesOnly || name.parts.length > 1);
      for (let index = 1; index < length; index++) {
        const scope = this.scopeOf(found[0]);
        if (!scope) return NONE;
        found = this.within(scope, name.parts[index]!, context.unit, typesOnly || index < name.parts.length - 1);
      }
      return found;
    } finally {
      this.depth--;
    }
  }

  /** The namespace or class that the first `length` parts name. */
  findScope(name: Name, context: Context, length = name.parts.length): Scope | undefined {
    return this.scopeOf(this.find(name, context, true, length)[0]);
  }

  scopeOf(entity: Entity | undefined): Scope | undefined {
    if (entity?.kind === 'namespace' || entity?.kind === 'class') return entity.scope;
    const type = entity?.kind === 'alias' ? this.aliasedType(entity) : undefined;
    return type?.kind === 'class' ? type.cls.scope : undefined;
  }

  member(cls: ClassInfo, part: NamePart, unit: Unit, typesOnly = false): readonly Entity[] {
    return this.within(cls.scope, part, unit, typesOnly);
  }

  private unqualified(part: NamePart, start: Scope, unit: Unit, typesOnly: boolean): readonly Entity[] {
    if (!this.root.allNames.has(part.text)) return NONE;
    for (const nearby of [false, true]) {
      for (let scope: Scope | undefined = start; scope; scope = scope.parent) {
        const found = this.search(scope, part, unit, typesOnly, nearby, undefined);
        if (found.length > 0) return found;
      }
    }
    return NONE;
  }

  private within(scope: Scope, part: NamePart, unit: Unit, typesOnly: boolean): readonly Entity[] {
    if (!this.root.allNames.has(part.text)) return NONE;
    const found = this.search(scope, part, unit, typesOnly, false, undefined);
    return found.length > 0 ? found : this.search(scope, part, unit, typesOnly, true, undefined);
  }

  /** `nearby` admits files that are only compiled together with `unit`, on which a careless header relies. */
  private search(
    scope: Scope,
    part: NamePart,
    unit: Unit,
    typesOnly: boolean,
    nearby: boolean,
    seen: Set<Scope> | undefined,
  ): readonly Entity[] {
    const entries = scope.entries.get(part.text);
    const own = entries ? this.choose(entries, scope, part, unit, typesOnly, nearby) : NONE;
    if (own.length > 0) return own;
    if ((scope.cls ? scope.cls.bases : scope.usings).length === 0) return NONE;
    const further = scope.cls ? scope.cls.bases.map(({ cls }) => cls?.scope) : this.usedNamespaces(scope, unit);
    if (further.length === 0) return NONE;
    seen ??= new Set();
    seen.add(scope);
    for (const next of further) {
      const found = next && !seen.has(next) ? this.search(next, part, unit, typesOnly, nearby, seen) : NONE;
      if (found.length > 0) return found;
    }
    return NONE;
  }

  private usedNamespaces(scope: Scope, unit: Unit): readonly Scope[] {
    if (!this.usings.has(scope)) this.usings.set(scope, new Map());
    const byUnit = this.usings.get(scope)!;
    if (byUnit.get(unit)?.count !== scope.usings.length) {
      const scopes: Scope[] = [];
      byUnit.set(unit, { count: scope.usings.length, scopes });
      for (const { name, context } of scope.usings) {
        const used = this.sees(unit, context.unit) ? this.findScope(name, context) : undefined;
        if (used && !scopes.includes(used)) scopes.push(used);
      }
    }
    return byUnit.get(unit)!.scopes;
  }

  private choose(
    entries: readonly Entry[],
    scope: Scope,
    part: NamePart,
    unit: Unit,
    typesOnly: boolean,
    nearby: boolean,
  ): readonly Entity[] {
    const only = entries.length === 1 && !nearby ? entries[0]! : undefined;
    if (only && !isForward(only.entity)) {
      const fits = (!typesOnly || !isValue(only.entity)) && this.isVisible(only, scope, part, unit, nearby);
      return fits ? this.follow(only) : NONE;
    }
    const fitting = typesOnly ? entries.filter(({ entity }) => !isValue(entity)) : entries;
    const visible = fitting.filter((entry) => this.isVisible(entry, scope, part, unit, nearby));
    if (visible.length === 0) return NONE;
    if (visible.some(({ entity }) => entity.kind === 'function')) {
      return [...new Set(visible.map(({ entity }) => entity).filter(({ kind }) => kind === 'function'))];
    }
    const definitions = visible.filter(({ entity }) => !isForward(entity));
    if (definitions.length > 0 && scope.kind !== 'class' && !nearby)
      return this.follow(nearest(definitions, part, unit));
    // A forward declaration means the one definition that a compiler could meet together with this file.
    const reachable = fitting.filter(
      (entry) =>
        !isForward(entry.entity) &&
        (scope.kind === 'class' || this.includes.meet(unit.file.path, entry.unit.file.path)),
    );
    const seen = reachable.filter((entry) => this.sees(unit, entry.unit));
    if (seen.length > 0) return this.follow(nearest(seen, part, unit));
    if (reachable.length > 0 && reachable.every((entry) => entry.unit === reachable[0]!.unit))
      return this.follow(reachable[0]!);
    return definitions.length > 0 && nearby ? NONE : [visible[0]!.entity];
  }

  private isVisible(entry: Entry, scope: Scope, part: NamePart, unit: Unit, nearby: boolean): boolean {
    if (scope.kind === 'block') return entry.from.start <= part.start;
    if (scope.kind === 'class' || entry.entity.kind === 'namespace') return true;
    return nearby ? this.includes.meet(unit.file.path, entry.unit.file.path) : this.sees(unit, entry.unit);
  }

  private follow({ entity }: Entry): readonly Entity[] {
    if (entity.kind !== 'using') return [entity];
    // `using a::X;` inside `a` names itself, and every level of that search branches.
    if (this.following.has(entity)) return NONE;
    this.following.add(entity);
    try {
      return this.find(entity.name, entity.context);
    } finally {
      this.following.delete(entity);
    }
  }

  private sees(from: Unit, to: Unit): boolean {
    return from === to || this.includes.sees(from.file.path, to.file.path);
  }
}

function isValue({ kind }: Entity): boolean {
  return kind === 'variable' || kind === 'function' || kind === 'enumerator';
}

function isForward(entity: Entity): boolean {
  return entity.kind === 'class' && !entity.decl.body;
}

/** Templates are not instantiated, so only arguments that are written alike select a specialisation. */
function isSpecializedFor({ entity, unit: home }: Entry, part: NamePart, unit: Unit): boolean {
  const spell = ({ args }: NamePart, { file }: Unit): string | undefined =>
    args?.map((arg) => file.slice(arg).replace(/\s/g, '')).join();
  return entity.kind === 'class' && spell(entity.decl.name.parts.at(-1)!, home) === spell(part, unit);
}

/** The last definition before the use, so that a later one in the same file replaces it from there on. */
function nearest(entries: readonly Entry[], part: NamePart, unit: Unit): Entry {
  if (entries.length === 1) return entries[0]!;
  const special = part.args && entries.find((entry) => isSpecializedFor(entry, part, unit));
  if (special) return special;
  const values = entries.filter(({ entity }) => isValue(entity));
  const general = entries.filter(({ entity }) => entity.kind !== 'class' || !entity.decl.name.parts.at(-1)!.args);
  const preferred = values.length > 0 ? values : general.length > 0 ? general : entries;
  const own = preferred.filter((entry) => entry.unit === unit);
  const before = own.findLast(({ from }) => from.start <= part.start);
  return before ?? own[0] ?? preferred[0]!;
}

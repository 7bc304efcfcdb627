/** Enters declarations into scopes, and joins each function's declarations with its definition. */
import { lastPart, type ClassDecl, type Decl, type FunctionDecl, type TypeRef, type VariableDecl } from '../syntax/ast';
import { ClassInfo, Fn, Variable, type Context, type Entity, type TypeResolver, type Unit } from './entities';
import type { IncludeGraph } from './includes';
import type { Lookup } from './lookup';
import { Scope, type Entry } from './scope';
import { describeType } from './types';

export class Declarer {
  readonly classes: ClassInfo[] = [];
  readonly functions: Fn[] = [];
  readonly globals: Variable[] = [];
  readonly variables = new Map<VariableDecl, Variable>();
  /** Work that needs every file's types to be known: qualified classes first, then functions and static members. */
  private readonly postponed: [(() => void)[], (() => void)[], (() => void)[]] = [[], [], []];

  constructor(
    private readonly lookup: Lookup,
    private readonly includes: IncludeGraph,
    private readonly resolver: TypeResolver,
  ) {}

  finish(): void {
    for (const jobs of this.postponed) {
      for (const job of jobs) job();
      jobs.length = 0;
    }
  }

  declare(decl: Decl, context: Context): void {
    const { scope, unit } = context;
    switch (decl.kind) {
      case 'namespace': {
        const inner = decl.path.reduce((outer, name) => namespaceIn(outer, name, unit), scope);
        for (const member of decl.members) this.declare(member, { scope: inner, unit });
        break;
      }
      case 'namespace-alias':
        if (decl.target.parts[0]!.text !== decl.name)
          enter(context, decl.name, { kind: 'using', name: decl.target, context }, decl);
        break;
      case 'using':
        if (decl.namespace) scope.usings.push({ name: decl.name, context });
        else if (scope.kind !== 'class')
          enter(context, lastPart(decl.name).text, { kind: 'using', name: decl.name, context }, decl);
        break;
      case 'alias':
        enter(
          context,
          decl.name,
          { kind: 'alias', decl, context: withParameters(context, decl.templateParameters) },
          decl,
        );
        break;
      case 'enum':
        if (decl.name) enter(context, decl.name, { kind: 'enum' }, decl);
        for (const { name, value } of decl.values) enter(context, name, { kind: 'enumerator', value }, decl);
        break;
      case 'class':
        if (decl.name.parts.length > 1) this.postponed[0].push(() => this.declareQualifiedClass(decl, context));
        else this.declareClass(decl, context);
        break;
      case 'variable':
        if (scope.cls) this.declareMember(decl, context, scope.cls);
        else this.postponed[decl.extern ? 1 : 2].push(() => this.declareGlobal(decl, context));
        break;
      case 'function':
        if (scope.cls && !decl.friend) this.addFunction(decl, context, scope, false);
        else if (decl.body || !decl.friend)
          this.postponed[decl.body ? 2 : 1].push(() => this.declareFunction(decl, context));
    }
  }

  private declareQualifiedClass(decl: ClassDecl, context: Context): void {
    const scope = this.lookup.findScope(decl.name, context, decl.name.parts.length - 1);
    this.declareClass(decl, { ...context, scope: scope ?? new Scope('namespace', context.scope) });
  }

  private declareClass(decl: ClassDecl, context: Context): void {
    const outer = context.scope.cls;
    if (decl.anonymous && outer) {
      const known = outer.fields.length;
      for (const member of decl.members) this.declare(member, context);
      for (const field of outer.fields.slice(known)) field.inUnion ||= decl.key === 'union';
      return;
    }
    const cls = new ClassInfo(decl, context.unit, context.scope, this.resolver);
    enter(context, cls.name, cls, decl);
    if (!decl.body) return;
    this.classes.push(cls);
    const inside = { scope: cls.scope, unit: context.unit };
    enter(inside, cls.name, cls, decl);
    for (const name of decl.templateParameters) enter(inside, name, { kind: 'template-parameter', name }, decl);
    for (const member of decl.members) this.declare(member, inside);
  }

  private declareMember(decl: VariableDecl, context: Context, cls: ClassInfo): void {
    const variable = new Variable(decl.static ? 'global' : 'field', decl, context, cls, this.resolver);
    variable.inUnion = cls.decl.key === 'union';
    (decl.static ? this.globals : cls.fields).push(variable);
    this.variables.set(decl, variable);
    enter(context, decl.name, variable, decl);
  }

  private declareGlobal(decl: VariableDecl, context: Context): void {
    const scope = decl.qualifier ? this.lookup.findScope(decl.qualifier, context) : context.scope;
    const earlier = scope?.entries.get(decl.name)?.find(({ entity, unit }) => {
      return entity.kind === 'variable' && (!!decl.qualifier || entity.decl.extern) && this.sees(context.unit, unit);
    })?.entity as Variable | undefined;
    const variable = earlier ?? new Variable('global', decl, context, undefined, this.resolver);
    this.variables.set(decl, variable);
    if (earlier) {
      earlier.redeclarations.push({ decl, context: { scope: scope!, unit: context.unit } });
    } else if (scope) {
      this.globals.push(variable);
      enter({ scope, unit: context.unit }, decl.name, variable, decl);
    }
  }

  private declareFunction(decl: FunctionDecl, context: Context): void {
    const qualifiers = decl.name.parts.length - 1;
    let home = qualifiers > 0 ? this.lookup.findScope(decl.name, context, qualifiers) : context.scope;
    const missing = qualifiers > 0 && (!home || (home.cls !== undefined && !home.cls.decl.body));
    // The methods of a class that is missing can still find each other.
    if (missing) home = namespaceIn(context.scope, `<${decl.name.parts.at(-2)!.text}>`, context.unit);
    while (decl.friend && home!.cls) home = home!.parent;
    const inner = { scope: decl.friend ? context.scope : home!, unit: context.unit };
    const site = { decl, context: withParameters(inner, decl.templateParameters) };
    const declared = this.matchingDeclaration(site, home!);
    if (declared && !(declared.definition && decl.body)) declared.declare(site);
    else this.addFunction(decl, inner, home!, missing, declared);
  }

  private addFunction(decl: FunctionDecl, context: Context, home: Scope, ownerMissing: boolean, twin?: Fn): void {
    const site = { decl, context: withParameters(context, decl.templateParameters) };
    // A second definition, as for another platform, shares the first one's declaration.
    const prototype = twin?.declarations.find((each) => !each.decl.body);
    const fn = new Fn(prototype ?? site, home.cls, ownerMissing, this.resolver);
    if (prototype) fn.declare(site);
    this.functions.push(fn);
    home.cls?.addMethod(fn);
    if (fn.role === 'function') enter({ scope: home, unit: fn.declarations[0]!.context.unit }, fn.name, fn, decl);
  }

  private matchingDeclaration(
    { decl, context }: { decl: FunctionDecl; context: Context },
    home: Scope,
  ): Fn | undefined {
    const name = lastPart(decl.name).text;
    const named =
      home.cls?.methodsNamed(name) ??
      (home.entries.get(name) ?? []).map(({ entity }) => entity).filter((each) => each.kind === 'function');
    const candidates = named.filter((fn) => {
      const first = fn.declarations[0]!;
      if (fn.name !== name || first.decl.body || first.decl.parameters.length !== decl.parameters.length) return false;
      return first.decl.const === decl.const && (!!home.cls || this.sees(context.unit, first.context.unit));
    });
    if (home.cls && candidates.length <= 1) return candidates[0];
    const spelled = candidates.find((fn) => signatureOf(fn.declarations[0]!.decl) === signatureOf(decl));
    const meaning = (site: { decl: FunctionDecl; context: Context }): string =>
      site.decl.parameters
        .map(({ type }) => describeType(this.resolver.resolveType(type, site.context)).replaceAll('const ', ''))
        .join();
    return spelled ?? candidates.find((fn) => meaning(fn.declarations[0]!) === meaning({ decl, context }));
  }

  private sees(from: Unit, to: Unit): boolean {
    return this.includes.sees(from.file.path, to.file.path);
  }
}

export function enter({ scope, unit }: Context, name: string, entity: Entity, from: Entry['from']): void {
  scope.add(name, { entity, unit, from });
}

function namespaceIn(outer: Scope, name: string, unit: Unit): Scope {
  for (const { entity } of outer.entries.get(name) ?? []) if (entity.kind === 'namespace') return entity.scope;
  const scope = new Scope('namespace', outer);
  enter({ scope: outer, unit }, name, { kind: 'namespace', scope }, { start: 0 });
  return scope;
}

function withParameters(context: Context, names: readonly string[]): Context {
  if (names.length === 0) return context;
  const inner = { scope: new Scope('block', context.scope), unit: context.unit };
  for (const name of names) enter(inner, name, { kind: 'template-parameter', name }, { start: 0 });
  return inner;
}

function signatureOf(decl: FunctionDecl): string {
  return decl.parameters.map(({ type }) => spell(type)).join();
}

function spell(ref: TypeRef): string {
  if (ref.kind === 'named') return `${lastPart(ref.name).text}<${lastPart(ref.name).args?.map(spell).join() ?? ''}>`;
  if (ref.kind === 'builtin') return ref.text;
  if (ref.kind === 'reference') return `${ref.to.const ? 'const ' : ''}${spell(ref.to)}${ref.rvalue ? '&&' : '&'}`;
  return 'to' in ref ? `${ref.to.const ? 'const ' : ''}${spell(ref.to)}*` : ref.kind;
}

/** The things that a program declares. Their types are resolved on first use. */
import { append } from '../source/maps';
import type { Place, SourceFile } from '../source/source-file';
import { FRAGMENT_NAME, lastPart, type Access, type AliasDecl, type BaseClause, type ClassDecl } from '../syntax/ast';
import type { FunctionDecl, Name, SyntaxTree, TypeRef, VariableDecl } from '../syntax/ast';
import type { Directives } from '../syntax/directives';
import { Scope } from './scope';
import { classOf, UNKNOWN, withoutReference, type Type } from './types';

/** One parsed file. */
export interface Unit {
  readonly file: SourceFile;
  readonly tree: SyntaxTree;
  readonly directives: Directives;
}

/** Where a name is written, which decides what it can mean. */
export interface Context {
  readonly scope: Scope;
  readonly unit: Unit;
}

export interface TypeResolver {
  resolveType(ref: TypeRef, context: Context): Type;
  /** The declared type, with `auto` deduced. */
  typeOfVariable(variable: Variable): Type;
}

export type Entity =
  | ClassInfo
  | Variable
  | Fn
  | { readonly kind: 'namespace'; readonly scope: Scope }
  | { readonly kind: 'alias'; readonly decl: AliasDecl; readonly context: Context }
  | { readonly kind: 'using'; readonly name: Name; readonly context: Context }
  | { readonly kind: 'template-parameter'; readonly name: string }
  | { readonly kind: 'enum' }
  | { readonly kind: 'enumerator'; readonly value: number | undefined };

export interface Base {
  readonly clause: BaseClause;
  readonly type: Type;
  /** Absent for a library class, a template parameter, or a class that no file defines. */
  readonly cls: ClassInfo | undefined;
}

export class ClassInfo {
  readonly kind = 'class';
  readonly name: string;
  /** Non-static data members, in the order of their declarations. */
  readonly fields: Variable[] = [];
  readonly methods: Fn[] = [];
  readonly constructors: Fn[] = [];
  readonly scope: Scope;
  /** Those of the classes around it come first, since its members may use them too. */
  readonly templateParameters: readonly string[];
  /** The type of `*this` in its methods. */
  readonly type: Type;
  private readonly methodsByName = new Map<string, Fn[]>();
  private ownDestructor: Fn | undefined;
  private resolvedBases: readonly Base[] | undefined;

  constructor(
    readonly decl: ClassDecl,
    readonly unit: Unit,
    around: Scope,
    private readonly resolver: TypeResolver,
  ) {
    this.name = lastPart(decl.name).text;
    this.scope = new Scope('class', around);
    this.scope.cls = this;
    const inherited = around.cls?.templateParameters ?? [];
    this.templateParameters = [...inherited, ...decl.templateParameters.filter((name) => !inherited.includes(name))];
    this.type = {
      kind: 'class',
      cls: this,
      args: this.templateParameters.map((name) => ({ kind: 'parameter', name })),
    };
  }

  /** The place of its name. */
  get place(): Place {
    return this.unit.file.place(lastPart(this.decl.name));
  }

  /** The class that it is nested in. */
  get outer(): ClassInfo | undefined {
    return this.scope.parent?.cls;
  }

  get inheritedParameterCount(): number {
    return this.outer?.templateParameters.length ?? 0;
  }

  get bases(): readonly Base[] {
    return this.resolvedBases ?? this.resolveBases();
  }

  get destructor(): Fn | undefined {
    return this.ownDestructor;
  }

  methodsNamed(name: string): readonly Fn[] {
    return this.methodsByName.get(name) ?? [];
  }

  addMethod(method: Fn): void {
    this.methods.push(method);
    append(this.methodsByName, method.name, method);
    if (method.role === 'constructor') this.constructors.push(method);
    if (method.role === 'destructor') this.ownDestructor ??= method;
  }

  private resolveBases(): readonly Base[] {
    this.resolvedBases = [];
    return (this.resolvedBases = this.decl.bases.map((clause) => {
      const type = this.resolver.resolveType(clause.type, { scope: this.scope, unit: this.unit });
      const cls = classOf(type);
      // A template that derives from another instance of itself would make every walk up endless.
      return cls && derivesFromSelf(cls, this) ? { clause, type: UNKNOWN, cls: undefined } : { clause, type, cls };
    }));
  }
}

function derivesFromSelf(base: ClassInfo, self: ClassInfo): boolean {
  return base === self || base.bases.some(({ cls }) => cls !== undefined && derivesFromSelf(cls, self));
}

/** A static member and a `static` local are both `global`. A function's result is a variable of storage `return`. */
export type Storage = 'field' | 'global' | 'parameter' | 'local' | 'return';

export class Variable {
  readonly kind = 'variable';
  /** Further declarations: `extern` ones, and the definition of a static member. */
  readonly redeclarations: { readonly decl: VariableDecl; readonly context: Context }[] = [];
  /** It shares its storage with others, as a member of a union. */
  inUnion = false;
  private resolved: Type | undefined;

  constructor(
    readonly storage: Storage,
    readonly decl: VariableDecl,
    readonly context: Context,
    /** The class of a field or static member; the function of a parameter, local or result. */
    readonly parent: ClassInfo | Fn | undefined,
    private readonly resolver: TypeResolver,
  ) {}

  get name(): string {
    return this.decl.name;
  }

  get unit(): Unit {
    return this.context.unit;
  }

  /** The place of its name. */
  get place(): Place {
    return this.unit.file.place(this.decl.nameSpan);
  }

  get owner(): ClassInfo | undefined {
    return this.parent?.kind === 'class' ? this.parent : undefined;
  }

  get fn(): Fn | undefined {
    return this.parent?.kind === 'function' ? this.parent : undefined;
  }

  /** `Node::prev` for a member, else the bare name. */
  get displayName(): string {
    return this.owner ? `${this.owner.name}::${this.name}` : this.name;
  }

  /** As declared, so a reference stays one. */
  get type(): Type {
    if (!this.resolved) {
      this.resolved = UNKNOWN;
      this.resolved = this.resolver.typeOfVariable(this);
    }
    return this.resolved;
  }

  /** The type that an expression naming it has. */
  get valueType(): Type {
    return withoutReference(this.type);
  }
}

export interface FunctionSite {
  readonly decl: FunctionDecl;
  readonly context: Context;
}

export class Fn {
  readonly kind = 'function';
  readonly name: string;
  readonly role: 'constructor' | 'destructor' | 'function';
  /** In the order met, so that of the class body comes first. */
  readonly declarations: FunctionSite[] = [];
  /** The declaration that has the body. */
  definition: FunctionSite | undefined;
  form: FunctionDecl['form'] = 'plain';
  requiredParameterCount = Infinity;
  private ownParameters: Variable[] | undefined;
  private ownResult: Variable | undefined;

  constructor(
    first: FunctionSite,
    readonly owner: ClassInfo | undefined,
    /** It is written `X::f`, but no file defines `X`: it may well be a method. */
    readonly ownerMissing: boolean,
    private readonly resolver: TypeResolver,
  ) {
    const { name, returnType } = first.decl;
    this.declare(first);
    this.name = lastPart(name).text;
    const constructs = !returnType && this.name === (owner?.name ?? name.parts.at(-2)?.text);
    this.role = this.name.startsWith('~') ? 'destructor' : constructs ? 'constructor' : 'function';
  }

  declare(site: FunctionSite): void {
    const { body, form, parameters } = site.decl;
    this.declarations.push(site);
    if (body) this.definition ??= site;
    if (this.form === 'plain') this.form = form;
    this.requiredParameterCount = Math.min(this.requiredParameterCount, parameters.filter(({ init }) => !init).length);
  }

  /** The definition, or else the first declaration. */
  get site(): FunctionSite {
    return this.definition ?? this.declarations[0]!;
  }

  get place(): Place {
    return this.site.context.unit.file.place(lastPart(this.site.decl.name));
  }

  get displayName(): string {
    return this.owner
      ? `${this.owner.name}::${this.name}`
      : this.site.decl.name.parts.map(({ text }) => text).join('::');
  }

  get access(): Access {
    return this.declarations[0]!.decl.access;
  }

  /** Whether it is called on an object. */
  get hasThis(): boolean {
    return this.ownerMissing || (!!this.owner && !this.declarations[0]!.decl.static);
  }

  /** It stands for a fragment's statements outside any function. */
  get isFragment(): boolean {
    return this.name === FRAGMENT_NAME;
  }

  /** Those of the definition, where there is one. */
  get parameters(): readonly Variable[] {
    const { decl, context } = this.site;
    return (this.ownParameters ??= decl.parameters.map(
      (each) => new Variable('parameter', each, context, this, this.resolver),
    ));
  }

  /** To be called when an edit has moved its declaration. */
  moved(): void {
    if (this.ownResult) Object.assign(this.ownResult.decl, resultDeclaration(this.site.decl));
  }

  /** The returned value, as a variable named after the function. */
  get result(): Variable {
    const { decl, context } = this.site;
    return (this.ownResult ??= new Variable('return', resultDeclaration(decl), context, this, this.resolver));
  }
}

function resultDeclaration(decl: FunctionDecl): VariableDecl {
  const { text, start, end } = lastPart(decl.name);
  const type = decl.returnType ?? { kind: 'builtin', text: 'void', start, end: start };
  const span = { start, end };
  return {
    kind: 'variable',
    name: text,
    nameSpan: span,
    qualifier: undefined,
    type,
    init: undefined,
    bindings: undefined,
    static: false,
    extern: false,
    lifetimeBound: false,
    access: decl.access,
    specifiers: { start: decl.start, end: decl.name.start },
    declarator: span,
    statement: { start: decl.start, end: decl.end },
    start,
    end,
  };
}

/** A function body, or an initialiser, with its names resolved. Every question about an expression starts here. */
import { append } from '../source/maps';
import type { Place } from '../source/source-file';
import type { Span } from '../source/span';
import { lastPart, type Expr, type ExprOf, type FunctionDecl, type MemberInit, type Stmt } from '../syntax/ast';
import type { TypeRef, VariableDecl } from '../syntax/ast';
import { childrenOf, isStatement, type Node } from '../syntax/walk';
import { resolveCall, type CallTarget } from './calls';
import { bindingsFor, isOrDerivesFrom } from './classes';
import { resolveConstruction, type Construction } from './constructions';
import { enter } from './declare';
import { Variable, type ClassInfo, type Context, type Entity, type Fn, type Unit } from './entities';
import { deducedType, expressionType, objectTypeOf } from './expression-types';
import type { Program } from './program';
import { Scope } from './scope';
import { collectTransfers, type Transfer } from './transfers';
import { NO_BINDINGS, substitute, UNKNOWN, type Type } from './types';

interface NodeFacts {
  readonly parent: Node | undefined;
  readonly context: Context;
  entities: readonly Entity[] | undefined;
  type: Type | undefined;
  call: CallTarget | undefined;
  construction: Construction | null | undefined;
}

const OPENS_SCOPE = new Set(['block', 'if', 'loop', 'range-for', 'switch', 'try', 'lambda']);

export class Body {
  /** The member initialisers and the block; for an initialiser, its variable. */
  readonly roots: readonly Node[];
  readonly unit: Unit;
  /** Every node, parents first, those of lambdas included. */
  readonly nodes: Node[] = [];
  readonly lambdas: ExprOf<'lambda'>[] = [];
  /** The class whose members it names without a qualifier. */
  readonly owner: ClassInfo | undefined;
  private readonly facts = new Map<Node, NodeFacts>();
  private readonly declared = new Map<VariableDecl, Variable>();
  private named: Map<string, (Expr | MemberInit)[]> | undefined;
  private allTransfers: readonly Transfer[] | undefined;
  private allConstructions: readonly Construction[] | undefined;

  constructor(
    readonly program: Program,
    readonly fn: Fn | undefined,
    readonly context: Context,
    readonly decl: FunctionDecl | VariableDecl,
    /** The arguments of the template's parameters, in the body of one instance. */
    readonly bindings = NO_BINDINGS,
  ) {
    this.unit = context.unit;
    this.owner = fn ? fn.owner : context.scope.cls;
    this.roots = decl.kind === 'function' ? [...decl.memberInits, decl.body!] : [decl];
    const inner = { scope: new Scope('block', context.scope), unit: context.unit };
    for (const parameter of fn?.parameters ?? []) enter(inner, parameter.name, parameter, { start: 0 });
    for (const root of this.roots) this.read(root, undefined, inner);
  }

  /** An edit gave its function another body. */
  get outdated(): boolean {
    return this.decl.kind === 'function' && this.decl.body !== this.roots.at(-1);
  }

  /** Part of it did not parse. */
  get broken(): boolean {
    return this.decl.kind === 'function' && this.decl.broken;
  }

  /** Every flow of a value into a variable, parameter, result, field or container. */
  get transfers(): readonly Transfer[] {
    return (this.allTransfers ??= collectTransfers(this));
  }

  get constructions(): readonly Construction[] {
    return (this.allConstructions ??= this.nodes
      .map((node) => this.constructionOf(node))
      .filter((each) => each !== undefined));
  }

  place(span: Span): Place {
    return this.unit.file.place(span);
  }

  /** The source text of a node, for messages and edits. */
  text(span: Span): string {
    return this.unit.file.slice(span);
  }

  parentOf(node: Node): Node | undefined {
    return this.facts.get(node)?.parent;
  }

  /** The nodes around `node`, nearest first. */
  ancestorsOf(node: Node): Node[] {
    const ancestors: Node[] = [];
    for (let parent = this.parentOf(node); parent; parent = this.parentOf(parent)) ancestors.push(parent);
    return ancestors;
  }

  statementOf(node: Node): Stmt | undefined {
    return isStatement(node) ? node : this.ancestorsOf(node).find(isStatement);
  }

  /** The statement that follows this one in its block. */
  statementAfter(statement: Node): Stmt | undefined {
    const block = this.parentOf(statement);
    return block?.kind === 'block' ? block.body[block.body.indexOf(statement as Stmt) + 1] : undefined;
  }

  lambdaAround(node: Node): ExprOf<'lambda'> | undefined {
    return this.lambdas.length > 0 ? this.ancestorsOf(node).find((each) => each.kind === 'lambda') : undefined;
  }

  contextOf(node: Node): Context {
    return this.facts.get(node)!.context;
  }

  /** The names, member accesses and member initialisers that end in this word. */
  nodesNamed(word: string): readonly (Expr | MemberInit)[] {
    if (!this.named) {
      this.named = new Map();
      for (const node of this.nodes)
        if (node.kind === 'name' || node.kind === 'member' || node.kind === 'member-init')
          append(this.named, lastPart(node.name).text, node);
    }
    return this.named.get(word) ?? [];
  }

  /** What a name, member access or member initialiser denotes: its overloads, one entity, or nothing known. */
  entitiesOf(node: Node): readonly Entity[] {
    const facts = this.facts.get(node);
    if (!facts) return [];
    return (facts.entities ??= this.findEntities(node, facts.context));
  }

  /** The variable that a node names or declares. */
  variableOf(node: Node): Variable | undefined {
    if (node.kind === 'variable') return this.declared.get(node);
    const entity = this.entitiesOf(node)[0];
    return entity?.kind === 'variable' ? entity : undefined;
  }

  /** The type of the expression's value: never a reference. */
  typeOf(expr: Expr): Type {
    const facts = this.facts.get(expr);
    if (!facts) return UNKNOWN;
    if (!facts.type) {
      facts.type = UNKNOWN;
      facts.type = substitute(expressionType(this, expr), this.bindings);
    }
    return facts.type;
  }

  /** Resolves a type that is written in `node`. */
  resolve(ref: TypeRef, node: Node): Type {
    return substitute(this.program.resolveType(ref, this.contextOf(node)), this.bindings);
  }

  callOf(call: ExprOf<'call'>): CallTarget {
    return (this.facts.get(call)!.call ??= resolveCall(this, call));
  }

  /** The object of a project class that the node creates, if it creates one. */
  constructionOf(node: Node): Construction | undefined {
    const facts = this.facts.get(node)!;
    if (facts.construction === undefined) {
      facts.construction = null;
      facts.construction = resolveConstruction(this, node) ?? null;
    }
    return facts.construction ?? undefined;
  }

  /** The type of a variable that is declared with `auto` or `decltype`. */
  deduce(variable: Variable): Type {
    const deduction = {
      auto: deducedType(this, variable),
      typeOf: (expr: Expr) => this.typeOfDetached(expr, variable.context),
    };
    return this.program.types.resolve(variable.decl.type, variable.context, deduction);
  }

  private typeOfDetached(expr: Expr, context: Context): Type {
    const [entity] = expr.kind === 'name' ? this.program.lookup.find(expr.name, context) : [];
    return entity?.kind === 'variable' ? entity.type : UNKNOWN;
  }

  private findEntities(node: Node, context: Context): readonly Entity[] {
    const { lookup } = this.program;
    if (node.kind === 'name') return lookup.find(node.name, context);
    if (node.kind === 'member-init') {
      const field = this.owner?.fields.find(({ name }) => name === lastPart(node.name).text);
      return field ? [field] : lookup.find(node.name, context, true);
    }
    if (node.kind !== 'member') return [];
    const object = objectTypeOf(this, node);
    if (object.kind === 'parameter' && this.owner && standsForDerived(this.program, this.owner, object.name))
      return lookup.member(this.owner, lastPart(node.name), this.unit);
    if (object.kind !== 'class') return [];
    const qualified =
      node.name.parts.length > 1 ? lookup.find(node.name, { scope: object.cls.scope, unit: this.unit }) : [];
    return qualified.length > 0 ? qualified : lookup.member(object.cls, lastPart(node.name), this.unit);
  }

  private read(node: Node, parent: Node | undefined, outer: Context): void {
    const { kind } = node;
    const context = OPENS_SCOPE.has(kind) ? { scope: new Scope('block', outer.scope), unit: outer.unit } : outer;
    const facts: NodeFacts = {
      parent,
      context,
      entities: undefined,
      type: undefined,
      call: undefined,
      construction: undefined,
    };
    this.facts.set(node, facts);
    this.nodes.push(node);
    if (kind === 'lambda') this.lambdas.push(node);
    if (kind === 'declaration') this.declareLocalTypes(node, context);
    for (const child of childrenOf(node)) this.read(child, node, context);
    // Looked up now, before a later local of the same name can hide it.
    if (kind === 'name') facts.entities = findLocal(node, context.scope);
    if (kind === 'variable') this.declareLocal(node, context);
  }

  private declareLocalTypes(statement: Stmt & { kind: 'declaration' }, context: Context): void {
    const { declarer } = this.program;
    const types = statement.declarations.filter(({ kind }) => kind !== 'variable' && kind !== 'function');
    for (const decl of types) declarer.declare(decl, context);
    if (types.length > 0) declarer.finish();
  }

  private declareLocal(decl: VariableDecl, context: Context): void {
    const outer = this.program.declarer.variables.get(decl);
    const variable =
      outer ?? new Variable(decl.static || decl.extern ? 'global' : 'local', decl, context, this.fn, this.program);
    this.declared.set(decl, variable);
    const hiddenInValue = decl.init?.style === 'equals' && decl.init.args[0]?.kind !== 'lambda';
    if (!outer) enter(context, decl.name, variable, hiddenInValue ? new After(decl) : decl);
  }
}

class After {
  constructor(private readonly span: Span) {}

  get start(): number {
    return this.span.end;
  }
}

/** Whether each class that derives from the template gives itself as this parameter, and so has its members. */
function standsForDerived(program: Program, owner: ClassInfo, parameter: string): boolean {
  const heirs = program.derivedFrom(owner);
  return (
    heirs.length > 0 &&
    heirs.every((heir) => {
      const given = bindingsFor(heir.type, owner).get(parameter);
      return given?.kind === 'class' && isOrDerivesFrom(given.cls, owner);
    })
  );
}

function findLocal({ name }: ExprOf<'name'>, start: Scope): Entity[] | undefined {
  if (name.parts.length > 1 || name.global) return undefined;
  for (let scope: Scope | undefined = start; scope?.kind === 'block'; scope = scope.parent) {
    const entity = scope.entries.get(name.parts[0]!.text)?.at(-1)?.entity;
    if (entity) return entity.kind === 'variable' ? [entity] : undefined;
  }
  return undefined;
}

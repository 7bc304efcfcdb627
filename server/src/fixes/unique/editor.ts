/** Edits the expressions of one function. `look` leaves a raw pointer where one is needed; `give` an owner. */
import { unusedName } from '../../edit/names';
import { Plan, refuse } from '../../edit/plan';
import { addAround } from '../../edit/statements';
import type { Body } from '../../model/body';
import type { Fn } from '../../model/entities';
import type { Transfer } from '../../model/transfers';
import { isReference } from '../../model/types';
import { cached } from '../../source/maps';
import type { Span } from '../../source/span';
import type { Expr, Stmt } from '../../syntax/ast';
import { childrenOf, isExpression, isStatement, type Node } from '../../syntax/walk';
import { getterAt, takerName, type Access } from './accessors';
import { allocatedType, rewriteAllocation } from './allocations';
import { rewriteAssignment, rewriteFree, rewriteFreeingMacro, rewriteKeeper } from './assignments';
import type { Choices, Keeper } from './choices';
import { checkOneKind, needsRaw, rewriteFirstElement } from './contexts';
import {
  allocationOf,
  echoedBy,
  exchangedOwner,
  isFactoryCall,
  isNull,
  staysSharedBesideRaw,
  unmoved,
  wrappedBy,
} from './expressions';
import { rewriteLibraryUse } from './library-uses';
import { giveRaw } from './raw-logic';
import type { Solution } from './solve';
import { storedBy, storesToSpare } from './spare';
import type { Structure } from './structure';
import type { TypeSpeller } from './types';
import { checkLoopCopy } from './views';

export class Editor {
  readonly structure: Structure;
  readonly choices: Choices;
  /** The function keeps its raw logic. */
  readonly rawLogic: boolean;
  /** Statements that have nothing left to do. */
  readonly dropped = new Set<Node>();
  private readonly transfers = new Map<Expr, Transfer>();
  private readonly names = new Map<unknown, string>();

  constructor(
    readonly plan: Plan,
    readonly solution: Solution,
    readonly speller: TypeSpeller,
    readonly body: Body,
    /** The getters that need a twin which hands the object over. */
    private readonly takers: Map<Fn, Access>,
  ) {
    const { choices, rawLogic } = solution.translations.get(body)!;
    this.structure = solution.structure;
    this.choices = choices;
    this.rawLogic = !!rawLogic;
    for (const transfer of body.transfers) this.transfers.set(transfer.value, transfer);
  }

  std(name: string, at: Span): string {
    return this.speller.std(name, this.body.unit, at.start);
  }

  /** A name that the function does not use yet. */
  nameFor(subject: unknown, wish: string): string {
    return cached(this.names, subject, () => unusedName(this.body, wish, [...this.names.values()]));
  }

  keeperName(keeper: Keeper): string {
    if (keeper !== 'spare')
      return this.nameFor(keeper, `${keeper.name.replace(/_$/, '')}${keeper.name.includes('_') ? '_owner' : 'Owner'}`);
    const detaches = storesToSpare(this.choices).some((site) => this.choices.isOwner(this.body, storedBy(site)!));
    return this.nameFor(keeper, detaches ? 'detached' : 'owner');
  }

  children(node: Node): void {
    for (const child of childrenOf(node)) this.visit(child);
  }

  visit(node: Node): void {
    const { body, choices } = this;
    if (this.solution.teardown.dead.has(node)) return void this.dropped.add(node);
    if (node.kind === 'range-for') checkLoopCopy(this.structure, body, body.variableOf(node.variable)!);
    if (isStatement(node) && rewriteFreeingMacro(this, node)) return;
    if (node.kind === 'variable' && choices.at(node)) return rewriteKeeper(this, node);
    if (!isExpression(node)) return this.children(node);
    const transfer = this.transfers.get(node);
    const swapped = transfer?.how === 'assign' && transfer.site.kind === 'call';
    if (transfer && !swapped && choices.takes(body, transfer)) this.give(node, transfer);
    else this.look(node, needsRaw(this, node, transfer));
  }

  look(expr: Expr, raw: boolean): void {
    const { body, choices, plan } = this;
    const choice = choices.at(expr);
    const freed = this.solution.teardown.freedBy(body, expr);
    if (freed) return rewriteFree(this, expr, freed);
    if (choice?.kind === 'read')
      return plan.replace(
        body.unit,
        expr,
        this.copyOf(choice.from, raw && choices.isOwner(body, choice.from) ? 'get' : undefined),
      );
    if (choice?.kind === 'peek') {
      const { callee, end } = choice.push;
      const container = body.text({ start: callee.start, end: callee.name.start });
      return plan.replace(body.unit, expr, `${container}${end}()${raw ? '.get()' : ''}`);
    }
    if (choice?.kind === 'note') return plan.replace(body.unit, expr, this.noteOf(expr, choice.before));
    if (expr.kind === 'assign') return rewriteAssignment(this, expr, raw);
    checkOneKind(this, expr);
    const echo = echoedBy(this, this.solution.echoed, expr);
    if (echo) plan.wrap(body.unit, expr, `${body.text(echo)} = `, '');
    if (rewriteLibraryUse(this, expr, raw) || rewriteFirstElement(this, expr)) return;
    this.children(expr);
    if (raw && (choices.isOwner(body, expr) || staysSharedBesideRaw(this.structure, body, expr)))
      this.callOn(expr, 'get()');
  }

  /** Declares a raw copy of a pointer, once for all that read it. */
  noteOf(expr: Expr, before: Stmt): string {
    const { body } = this;
    const key = `${before.start} ${body.text(expr)}`;
    const known = this.names.has(key);
    const word = body.variableOf(expr)?.name.replace(/^m_|^_|_$/g, '') ?? 'node';
    const name = this.nameFor(key, `raw${word[0]!.toUpperCase()}${word.slice(1)}`);
    const copy = this.copyOf(expr, this.choices.isOwner(body, expr) ? 'get' : undefined);
    if (!known) addAround(this.plan, body, before, { before: `auto* ${name} = ${copy};` });
    return name;
  }

  /** Appends a method call to a pointer. */
  callOn(expr: Expr, method: string): void {
    const { plan, body } = this;
    const dereference =
      expr.kind === 'unary' &&
      !expr.outer &&
      body.typeOf(expr.operand).kind === 'pointer' &&
      expr.operand.kind === 'name';
    if (dereference && !this.choices.isOwner(body, expr.operand)) {
      plan.replace(body.unit, { start: expr.start, end: expr.operand.start }, '');
      plan.wrap(body.unit, expr, '', `->${method}`);
    } else if (expr.kind === 'unary' || expr.kind === 'assign' || expr.kind === 'conditional') {
      plan.wrap(body.unit, expr.outer ?? expr, expr.outer ? '' : '(', `${expr.outer ? '' : ')'}.${method}`);
    } else {
      plan.wrap(body.unit, expr, '', `.${method}`);
    }
  }

  /** The text of a pointer that is named elsewhere in the function. */
  copyOf(from: Expr | Keeper, method?: string): string {
    if (from !== 'spare' && from.kind === 'conditional') {
      const either = `${this.testText(from.test)} ? ${this.body.text(from.whenTrue)} : ${this.body.text(from.whenFalse)}`;
      return method ? `(${either}).${method}()` : either;
    }
    const text = from === 'spare' || from.kind === 'variable' ? this.keeperName(from) : this.body.text(from);
    const closed = text.startsWith('*') && method !== '' ? `(${text})` : text;
    return method ? `${closed}.${method}()` : closed;
  }

  private testText(test: Expr): string {
    const plan = new Plan(this.plan.std);
    new Editor(plan, this.solution, this.speller, this.body, this.takers).visit(test);
    return plan.textOf(this.body.unit, test);
  }

  give(expr: Expr, transfer?: Transfer): void {
    const { body, choices, plan, structure } = this;
    const { unit } = body;
    if (isNull(expr)) return plan.replace(unit, expr, 'nullptr');
    if (this.rawLogic && transfer) return giveRaw(this, expr, transfer);
    if (expr.kind === 'conditional') {
      this.visit(expr.test);
      for (const branch of [expr.whenTrue, expr.whenFalse]) this.give(branch);
      return;
    }
    const adopts = transfer && !structure.shared && transfer.type.kind === 'pointer' && transfer.type.holding !== 'raw';
    if (adopts && expr.kind === 'new') return this.children(expr);
    if (adopts && transfer.how === 'adopt' && transfer.target)
      refuse('a smart pointer is reset from it', body.place(expr));
    if (allocationOf(body, expr)) return rewriteAllocation(this, expr);
    if (choices.yieldsOwner(body, expr)) return this.children(expr);
    if (isFactoryCall(structure, body, expr)) {
      this.children(expr);
      return plan.wrap(unit, expr, `${this.ownerType(expr)}(`, ')');
    }
    const wrapped = wrappedBy(body, expr);
    if (wrapped) return this.unwrap(expr, wrapped[0], (inner) => this.give(inner));
    const exchanged = exchangedOwner(this, expr);
    if (exchanged) {
      this.children(exchanged[0]);
      return this.give(exchanged[1]);
    }
    const source = unmoved(body, expr);
    const choice = choices.at(expr);
    const from = choice?.kind === 'take' ? choice.from : source;
    const getter = from === 'spare' ? undefined : getterAt(body, from);
    if (getter && choices.owns(getter.field)) {
      if (choice?.kind === 'take') return plan.replace(unit, expr, this.taken(from as Expr));
      this.children(source);
      return plan.overwrite(unit, expr, this.taken(source, plan.textOf(unit, source)));
    }
    if (choice?.kind !== 'take' && !choices.isOwner(body, source))
      refuse(`\`${body.text(expr)}\` does not own the object that it hands on`, body.place(expr));
    const named = from === 'spare' || from.kind === 'variable' ? undefined : body.variableOf(from);
    const local = !named
      ? from === 'spare' || from.kind === 'variable'
      : /^(?:local|parameter)$/.test(named.storage) && !isReference(named.type);
    const implicit = transfer?.how === 'return' && local;
    if (choice?.kind === 'take') {
      const text = this.copyOf(from, '');
      return plan.replace(unit, expr, implicit ? text : `${this.std('move', expr)}(${text})`);
    }
    this.children(source);
    if (source === expr && !implicit) plan.wrap(unit, expr, `${this.std('move', expr)}(`, ')');
  }

  /** The call that moves out what a call to a getter shows. */
  taken(call: Expr, text = this.body.text(call)): string {
    const getter = getterAt(this.body, call)!;
    this.takers.set(getter.fn, getter);
    return text.replace(/\w+(?=\s*\(\s*\)$)/, takerName(getter.fn));
  }

  /** Leaves only the inner expression of a call that has become needless. */
  unwrap(expr: Expr, inner: Expr | undefined, edit: (inner: Expr) => void): void {
    const { plan, body } = this;
    if (!inner) return plan.replace(body.unit, expr, 'nullptr');
    plan.replace(body.unit, { start: expr.start, end: (inner.outer ?? inner).start }, '');
    plan.replace(body.unit, { start: (inner.outer ?? inner).end, end: expr.end }, '');
    edit(inner);
  }

  /** The `unique_ptr` type for what the expression points to, as it can be written here. */
  ownerType(expr: Expr): string {
    const { body, structure } = this;
    const declared = structure.fields.filter(
      (each) =>
        each.decl.type.kind === 'pointer' &&
        each.decl.type.to.kind === 'named' &&
        (each.owner === body.owner || !each.owner?.templateParameters.length),
    );
    const near = body.nodes.flatMap((node) =>
      node.kind === 'variable' && node.type.kind === 'pointer' && node.type.to.kind === 'named' && !node.type.to.const
        ? (body.variableOf(node) ?? [])
        : [],
    );
    const type = body.typeOf(expr);
    const same = [...near, ...(body.fn?.parameters ?? []), ...declared].find(
      ({ type: other, decl }) =>
        other.kind === 'pointer' &&
        type.kind === 'pointer' &&
        other.to.kind === 'class' &&
        type.to.kind === 'class' &&
        other.to.cls === type.to.cls &&
        !other.to.const &&
        decl.type.kind !== 'auto',
    );
    if (same)
      return this.speller.spell(
        same.decl.type,
        same.context,
        { own: true, elements: false },
        same,
        body.contextOf(expr),
      );
    const cls =
      type.kind === 'pointer' && type.to.kind === 'class' && type.to.args.length === 0
        ? type.to.cls.name
        : allocatedType(body, expr);
    return `${this.std('unique_ptr', expr)}<${cls ?? refuse('the type of this pointer cannot be named here', body.place(expr))}>`;
  }
}

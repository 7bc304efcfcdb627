/** Follows a container of owners to each expression that names one of its elements, through loops and iterators. */
import { refuse } from '../../edit/plan';
import { CONTAINER_METHODS, containerMethodDoes, type ContainerMethod } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary, movedOperand } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { isReference, pointeeOf } from '../../model/types';
import { assignmentTo, bare, isNull, methodCallOn } from '../../ownership/uses/mentions';
import { slotOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type ExprOf, type StmtOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { adaptAlgorithm } from './algorithms';
import type { Conversion, Member } from './conversion';
import { nullGuardAround } from './neighbours';
import { give } from './stores';

export class Elements {
  private readonly followed = new Set<Variable>();

  constructor(
    private readonly c: Conversion,
    private readonly member: Member,
    private readonly body: Body,
  ) {}

  /** `expr` names the container. */
  container(expr: Expr): void {
    const { body } = this;
    const parent = body.parentOf(expr);
    const method = methodCallOn(body, expr);
    if (method) return this.method(method.call, method.name);
    if (parent?.kind === 'index' && parent.object === expr) return this.owner(parent);
    if (parent?.kind === 'range-for') return this.loop(parent);
    if (parent?.kind === 'assign') return this.c.done.has(parent) ? undefined : this.handOver(parent);
    const moved = parent?.kind === 'call' && movedOperand(body, parent) && transferOf(body, parent)?.variable;
    if (moved === this.member.field) return;
    const swapped = parent?.kind === 'call' && (callsLibrary(body, parent, 'swap') || this.isOwnCall(parent, 'swap'));
    if (!swapped || !parent.args.every((arg) => this.isContainer(arg))) this.blocked(expr);
  }

  private blocked(node: Node): never {
    return refuse(`this code expects raw pointers in \`${this.member.field.name}\``, this.body.place(node));
  }

  private isContainer(expr: Expr): boolean {
    return this.body.variableOf(expr) === this.member.field;
  }

  private isOwnCall(call: ExprOf<'call'>, ...actions: ContainerMethod['does'][]): boolean {
    const target = this.body.callOf(call);
    return (
      target.kind === 'method' &&
      this.isContainer(target.receiver.object) &&
      containerMethodDoes(target.name, ...actions)
    );
  }

  private get isMap(): boolean {
    return pointeeOf(this.member.field.type).kind === 'pair';
  }

  private method(call: ExprOf<'call'>, name: string): void {
    const row = CONTAINER_METHODS.get(name);
    if (!row || row.source) return this.blocked(call);
    if (row.does === 'element') return this.owner(call);
    if (row.does === 'position') return this.iterator(call);
    if (row.does === 'insert' && !this.isMap && call.args.length === (row.at ? 1 : 2))
      return this.insertion(call, name);
    if (row.does === 'clear' || (row.does === 'erase' && !row.yields)) return this.removal(call);
    if (row.does === 'swap' && this.isContainer(call.args[0]!)) return;
    if (!containerMethodDoes(name, 'size', 'empty', 'count', 'reserve', 'room')) this.blocked(call);
  }

  private insertion(call: ExprOf<'call'>, name: string): void {
    const { c, body, member } = this;
    const value = call.args.at(-1)!;
    if (body.typeOf(value).kind === 'iterator' || value.kind === 'list') this.blocked(call);
    if (call.args.length > 1) this.iterator(call);
    if (isNull(value)) return c.plan.replace(body.unit, value, 'nullptr');
    c.afterwards.push(() => {
      if (!give(c, body, member, value, body.statementOf(call)!))
        c.plan.replace(body.unit, (call.callee as ExprOf<'member'>).name, name.replace(/^(?:push|insert)/, 'emplace'));
    });
  }

  /** Removing a `unique_ptr` destroys its object, so the code must have freed it just before. */
  private removal(call: ExprOf<'call'>): void {
    const { body, member } = this;
    const around = body.ancestorsOf(call);
    const frees = (node: Node): boolean => {
      if (node.kind !== 'delete' || node.end > call.start || this.c.memberAt(node.operand) !== member) return false;
      const branches = body.ancestorsOf(node).filter((each) => each.kind === 'if' && !around.includes(each));
      const stmt = body.statementOf(node)!;
      return branches.every((each) => each === nullGuardAround(this.c, body, stmt, node.operand));
    };
    if (this.c.done.has(call)) return;
    if (body.typeOf(call).kind === 'iterator') this.iterator(call);
    this.c.afterwards.push(() => {
      if (!body.nodes.some(frees)) refuse('this would destroy objects that are not freed here', body.place(call));
    });
  }

  /** `items = other.items; other.items.clear();` is a move. */
  private handOver(site: ExprOf<'assign'>): void {
    const { c, body } = this;
    const next = body.statementAfter(body.parentOf(site)!);
    const clear = next?.kind === 'expression' && next.expr.kind === 'call' ? next.expr : undefined;
    const source = clear?.callee.kind === 'member' && this.isOwnCall(clear, 'clear') && body.text(clear.callee.object);
    if (!this.isContainer(site.target) || !this.isContainer(site.value) || source !== body.text(site.value))
      return this.blocked(site);
    c.done.add(site).add(clear!);
    c.plan.wrap(body.unit, site.value, 'std::move(', ')');
  }

  private loop({ variable: decl }: StmtOf<'range-for'>): void {
    const { c, body } = this;
    const variable = body.variableOf(decl.bindings?.[1] ?? decl)!;
    const uses = c.program.usesOf(variable).map(({ node }) => node as Expr);
    for (const use of uses) {
      if (this.isMap && !decl.bindings) this.pair(body.parentOf(use)!, use);
      else this.owner(use);
    }
    const pointers = this.isMap && !decl.bindings ? uses.map((use) => body.parentOf(use)!) : uses;
    const stores = pointers.flatMap((use) => assignmentTo(body, use) ?? []);
    const freed = pointers.some((use) => body.parentOf(use)?.kind === 'delete');
    const copy = stores.find(({ value }) => !isReference(body.variableOf(decl)!.type) && !(freed && isNull(value)));
    if (copy) refuse(`the loop changes its copy \`${variable.name}\``, body.place(copy));
    const end = decl.bindings ? body.unit.file.text.indexOf('[', decl.specifiers.end) : decl.nameSpan.start;
    c.plan.replace(
      body.unit,
      { start: decl.specifiers.start, end },
      freed || stores.length > 0 ? 'auto& ' : 'const auto& ',
    );
  }

  private iterator(expr: Expr): void {
    const { body } = this;
    const parent = body.parentOf(expr);
    switch (parent?.kind) {
      case 'expression':
      case 'loop':
        return;
      case 'update':
        return this.iterator(parent);
      case 'unary':
        if (parent.op !== '*') break;
        return this.isMap ? this.pair(body.parentOf(parent)!, parent) : this.owner(parent);
      case 'member':
        return this.isMap ? this.pair(parent, expr) : this.blocked(parent);
      case 'binary':
        return parent.op === ',' || body.typeOf(parent).kind !== 'iterator' ? undefined : this.iterator(parent);
      case 'variable':
        return this.variable(body.variableOf(parent)!);
      case 'assign': {
        const variable = body.variableOf(parent.target);
        return variable ? this.variable(variable) : this.blocked(parent);
      }
      case 'call':
        if (this.isOwnCall(parent, 'erase', 'insert')) return;
        if (callsLibrary(body, parent, 'advance', 'position', 'distance'))
          return body.typeOf(parent).kind === 'iterator' ? this.iterator(parent) : undefined;
        if (this.c.done.has(parent)) return;
        this.c.done.add(parent);
        if (adaptAlgorithm(this.c.plan, body, parent))
          return body.typeOf(parent).kind === 'iterator' ? this.iterator(parent) : undefined;
    }
    this.blocked(parent ?? expr);
  }

  private variable(variable: Variable): void {
    const { c, body, member } = this;
    const { decl } = variable;
    if (this.followed.has(variable)) return;
    this.followed.add(variable);
    if (variable.storage !== 'local' || variable.type.kind !== 'iterator') this.blocked(decl);
    const foreign = c.ownership.slots.directStoresTo(variable).find(({ transfer: { value, target } }) => {
      const source = slotOf(
        body,
        value.kind === 'call' && value.callee.kind === 'member' ? value.callee.object : value,
      );
      return (!target || target.kind === 'name') && source !== member.field && source?.type.kind !== 'iterator';
    });
    if (foreign) this.blocked(foreign.transfer.site);
    const statement = body.parentOf(decl);
    const siblings = statement?.kind === 'declaration' ? statement.declarations : [];
    const deducible = siblings.every((each) => each.kind === 'variable' && each.init);
    const { type } = decl;
    if (type.kind === 'named') {
      const exact = `decltype(${member.field.name})::${lastPart(type.name).text}`;
      if (!deducible && body.owner !== member.field.owner) this.blocked(decl);
      const dependent = member.field.owner!.templateParameters.length > 0 ? 'typename ' : '';
      c.plan.replace(body.unit, decl.specifiers, deducible ? 'auto' : dependent + exact);
    }
    for (const { node } of c.program.usesOf(variable)) if (!assignmentTo(body, node)) this.iterator(node as Expr);
  }

  /** `access` should name a part of `entry`, which is a map's pair or an iterator to one. */
  private pair(access: Node, entry: Expr): void {
    if (access.kind !== 'member' || access.object !== entry) return this.blocked(access);
    if (lastPart(access.name).text === 'second') this.owner(access);
  }

  private owner(expr: Expr): void {
    const { c, body, member } = this;
    c.owners.set(expr, { body, member });
    const decl = body.parentOf(expr);
    const copy = decl?.kind === 'variable' ? body.variableOf(decl) : undefined;
    if (!copy || !this.isFreedCopy(copy)) return;
    c.done.add(decl!);
    c.plan.replace(body.unit, { start: copy.decl.specifiers.start, end: copy.decl.nameSpan.start }, 'auto& ');
    for (const { node } of c.program.usesOf(copy)) c.owners.set(node, { body, member });
  }

  /** `T* item = items[i]; … delete item;`, with the container left alone in between. The local can refer to the element. */
  private isFreedCopy(copy: Variable): boolean {
    const { c, body, member } = this;
    const uses = c.program.usesOf(copy).map(({ node }) => node);
    const free = uses.at(-1) && body.parentOf(uses.at(-1)!);
    const statement = body.parentOf(copy.decl);
    if (free?.kind !== 'delete' || uses.some((use) => assignmentTo(body, use))) return false;
    const between = body.nodes.filter(({ start, end }) => start >= copy.decl.end && end <= free.start);
    const changes = (node: Node): boolean =>
      body.variableOf(node) === member.field || (node.kind === 'call' && c.callsUser(body, node, member));
    return statement?.kind === 'declaration' && statement.declarations.length === 1 && !between.some(changes);
  }
}

/** Whether the loop comes to each element of the field once, from the first to the last. */
export function coversAll(body: Body, loop: StmtOf<'loop' | 'range-for'>, field: Variable): boolean {
  const leaves = someNode(loop.body, ({ kind }) => /^(?:break|return|continue|goto)$/.test(kind));
  if (loop.kind === 'range-for' || leaves)
    return !leaves && body.variableOf((loop as StmtOf<'range-for'>).range) === field;
  const { condition, step } = loop;
  const counter = step?.kind === 'update' && step.op === '++' ? body.variableOf(step.operand) : undefined;
  const test = condition?.test.kind === 'binary' && /^(?:<|!=)$/.test(condition.test.op) ? condition.test : undefined;
  if (!counter || !test || body.variableOf(test.left) !== counter) return false;
  const asks = (expr: Expr | undefined, pattern: RegExp): boolean => {
    const local = expr && body.variableOf(expr);
    const call = local?.storage === 'local' ? local.decl.init?.args[0] : expr && bare(body, expr);
    const target = call?.kind === 'call' ? body.callOf(call) : undefined;
    return target?.kind === 'method' && body.variableOf(target.receiver.object) === field && pattern.test(target.name);
  };
  const set = loop.init?.kind === 'expression' && loop.init.expr.kind === 'assign' ? loop.init.expr.value : undefined;
  const first = set ?? counter.decl.init?.args[0];
  return (
    !!first && (isNull(first) ? asks(test.right, /^size$/) : asks(first, /^c?begin$/) && asks(test.right, /^c?end$/))
  );
}

/** Recognises code that does nothing but free a structure, and objects whose moment of death can be seen. */
import { refuse } from '../../edit/plan';
import { containerMethodDoes, onlyLooks } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import type { Fn, Variable } from '../../model/entities';
import { innermostOf, type Type } from '../../model/types';
import { isSelfLink } from '../../ownership/roles';
import { isLoop } from '../../ownership/uses/execution-order';
import { isNull } from '../../ownership/uses/mentions';
import type { Expr, Stmt } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { endOf } from '../conditions/destruction';
import { getterAt } from './accessors';
import { calleeAt } from './effects';
import { isMutableReference, type Structure } from './structure';
import { isVisit } from './views';

export class Teardown {
  /** Destroying an object does more than free memory, so its moment and order must stay. */
  readonly observable: boolean;
  /** Functions like `destroy(node)`, which free their argument and all below it. */
  readonly helpers = new Set<Fn>();
  /** Statements whose work the destructors of the `unique_ptr`s now do. */
  readonly dead = new Set<Node>();

  constructor(private readonly structure: Structure) {
    this.observable = structure.fields.some((field) => this.shows(innermostOf(field.type)));
    if (structure.shared) return;
    for (const body of structure.bodies) this.checkUnconditional(body);
    if (this.observable) return;
    for (const body of structure.bodies) if (this.isHelper(body)) this.helpers.add(body.fn!);
    for (const body of structure.bodies) {
      if (body.fn?.role === 'destructor') this.findDead(body);
      for (const node of body.nodes) if (this.freesRemoved(body, node)) this.dead.add(node);
    }
  }

  /** The pointer that the expression frees, with a `delete` or a helper. */
  freedBy(body: Body, expr: Node): Expr | undefined {
    if (expr.kind === 'delete') return this.structure.tracks(body, expr.operand) ? expr.operand : undefined;
    const target = expr.kind === 'call' ? body.callOf(expr) : undefined;
    return expr.kind === 'call' && target?.kind === 'function' && this.helpers.has(target.fn)
      ? expr.args[0]
      : undefined;
  }

  /** Whether the free is a call to a helper that takes the pointer by reference, and so may null it. */
  empties(body: Body, free: Expr): boolean {
    const [parameter] = (free.kind === 'call' && calleeAt(body, free)?.parameters) || [];
    return !!parameter && isMutableReference(parameter);
  }

  /** Whether the field's own class frees it already. */
  cascades(field: Variable): boolean {
    const { shared, ownership } = this.structure;
    const destructor = field.owner?.destructor;
    return (
      shared ||
      ownership.frees.teardownsOf(field).some(({ fn }) => fn === destructor) ||
      ownership.frees.sitesOf(field).some(({ body }) => !!destructor && body.fn === destructor)
    );
  }

  /** Whether destroying a value of this type may do more than free memory. */
  shows(type: Type): boolean {
    const { program, field } = this.structure;
    return endOf(program, type, field.unit) !== 'quiet';
  }

  /** A flag or a count that decides about a `delete` means that the pointer does not always own. */
  private checkUnconditional(body: Body): void {
    const { structure } = this;
    if (body.fn?.role !== 'destructor' && !body.fn?.name.match(/release|unref|decref/i)) return;
    const decides = (node: Node): boolean =>
      body.variableOf(node)?.storage === 'field' && !structure.tracked.has(body.variableOf(node)!);
    for (const node of body.nodes) {
      if (node.kind !== 'if' || !node.branches.some(({ test }) => someNode(test, decides))) continue;
      const leaves = someNode(node, (each) => each.kind === 'return');
      if (leaves || someNode(node, (each) => !!this.freedBy(body, each)))
        refuse('the object is freed only under a condition, so the pointer does not always own it', body.place(node));
    }
  }

  private isHelper(body: Body): boolean {
    const { fn } = body;
    const { structure } = this;
    const [parameter, extra] = fn?.parameters ?? [];
    if (!fn || !parameter || extra || fn.role !== 'function' || !structure.isNodePointer(parameter.valueType))
      return false;
    const { program } = structure;
    const calls = program.callsTo(fn);
    const plain = calls.every(({ body: caller, node }) => caller.parentOf(node)?.kind === 'expression');
    if (!plain || !calls.some((call) => call.body !== body) || program.hiddenUseOf(fn)) return false;
    const local = (node: Node): boolean => {
      const variable = body.variableOf(node);
      return variable?.storage !== 'global' && (variable?.storage !== 'field' || isSelfLink(variable));
    };
    this.helpers.add(fn);
    const pure = body.roots.every((root) => this.onlyFrees(body, root)) && body.nodes.every(local);
    this.helpers.delete(fn);
    const recursive = calls.some((call) => call.body === body);
    const complete = structure.links.every(
      (link) =>
        body.nodesNamed(link.name).length > 0 || body.nodes.some((node) => getterAt(body, node)?.field === link),
    );
    const whole = body.nodes.some((node) => {
      const source = node.kind === 'variable' ? node.init?.args[0] : node.kind === 'delete' ? node.operand : undefined;
      return !!source && body.variableOf(source) === parameter;
    });
    return pure && complete && whole && sparesNoNode(body, recursive);
  }

  /** `delete p; return true;` in the predicate of a `remove_if`, whose elements are erased next. */
  private freesRemoved(body: Body, node: Node): boolean {
    const freed = node.kind === 'expression' ? this.freedBy(body, node.expr) : undefined;
    const lambda = freed && body.lambdaAround(node);
    if (!lambda || body.variableOf(freed)?.decl !== lambda.parameters[0]) return false;
    const next = body.statementAfter(node);
    const removes = next?.kind === 'return' && next.value?.kind === 'literal' && next.value.value === 1;
    return removes && callsLibrary(body, body.parentOf(lambda), 'remove');
  }

  private findDead(body: Body): void {
    const { structure } = this;
    const block = body.roots.at(-1) as Stmt & { kind: 'block' };
    const foreign = (node: Node): boolean => {
      const variable = body.variableOf(node);
      return variable?.storage === 'global' && structure.tracked.has(variable);
    };
    if (!structure.fields.some((field) => field.owner === body.owner) || body.nodes.some(foreign)) return;
    const concerns = (stmt: Stmt): boolean =>
      someNode(stmt, (node) => structure.tracked.has(body.variableOf(node)!) || callsMethod(body, node));
    const concerned = block.body.filter(concerns);
    const frees = concerned.some((stmt) => someNode(stmt, (node) => !!this.freedBy(body, node)));
    if (!frees || !concerned.every((stmt) => this.onlyFrees(body, stmt))) return;
    this.checkStarts(body);
    for (const stmt of concerned) this.dead.add(stmt);
  }

  /** One walk may start from either end of a list. Several free several lists, each of which needs its owner. */
  private checkStarts(body: Body): void {
    const { tracked, fields } = this.structure;
    const read = body.transfers.flatMap(({ value }) => body.variableOf(value) ?? []);
    const starts = new Set(read.filter((each) => each.storage === 'field' && !isSelfLink(each) && tracked.has(each)));
    const loose = starts.size > 1 && [...starts].find((each) => !fields.includes(each));
    if (loose) refuse(`the destructor frees what \`${loose.name}\` leads to, which would not own it`, loose.place);
  }

  private onlyFrees(body: Body, root: Node): boolean {
    const { structure } = this;
    const harmless = (changed: Expr): boolean => {
      const storage = body.variableOf(changed)?.storage;
      const own = body.fn?.role === 'destructor' && storage === 'field' && changed.kind === 'name';
      return own || storage === 'local' || structure.tracks(body, changed);
    };
    return !someNode(root, (node) => {
      switch (node.kind) {
        case 'delete':
          return !this.freedBy(body, node);
        case 'call': {
          const target = body.callOf(node);
          return (
            !this.freedBy(body, node) &&
            !getterAt(body, node) &&
            !isVisit(node) &&
            !(
              target.kind === 'method' &&
              (onlyLooks(target.name) || containerMethodDoes(target.name, 'erase', 'clear'))
            )
          );
        }
        case 'assign':
          return !harmless(node.target);
        case 'update':
          return !harmless(node.operand);
        case 'binary':
          return node.op === '<<' || node.op === '>>';
        case 'return':
          return !!node.value;
        default:
          return /^(?:new|throw|elided|other|goto)$/.test(node.kind);
      }
    });
  }
}

function callsMethod(body: Body, node: Node): boolean {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  return target?.kind === 'function' && target.fn.owner === body.owner;
}

/** Whether a function that only walks and frees deletes each node, where others pick the last one or the leaves. */
function sparesNoNode(body: Body, recursive: boolean): boolean {
  const isLink = (node: Node): boolean => body.variableOf(node)?.storage === 'field' || !!getterAt(body, node);
  const repeats = (node: Node): boolean => body.ancestorsOf(node).some(isLoop);
  const decides = (node: Node): boolean => /^(?:delete|return|break|continue)$/.test(node.kind);
  const spares = (node: Node): boolean => {
    switch (node.kind) {
      case 'delete':
        return !(recursive || repeats(node)) || (node.operand.kind !== 'name' && !recursive);
      case 'assign':
        return !isNull(node.value) && (node.target.kind !== 'name' || !repeats(node));
      case 'if':
        return someNode(node, decides) && node.branches.some(({ test }) => someNode(test, isLink));
      case 'loop':
        return !!node.condition && someNode(node.condition.test, isLink);
      default:
        return false;
    }
  };
  return body.nodes.some(({ kind }) => kind === 'delete') && !body.nodes.some(spares);
}

/** What happens next to one object's pointer, in a stretch of code and the functions that it calls. */
import { isArray } from '../../ir/storage';
import { containerMethodDoes, measures, onlyLooks } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary, libraryCallName } from '../../model/calls';
import { allFieldsOf, isOrDerivesFrom, lineageOf } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { classOf, describeType, isOpaque, isReference, pointeeOf, UNKNOWN } from '../../model/types';
import type { Place } from '../../source/source-file';
import type { Expr, ExprOf } from '../../syntax/ast';
import { isExpression, someNode, type Node } from '../../syntax/walk';
import { inRunningOrder } from './execution-order';
import { assignmentTo, bare, methodCallOn, names } from './mentions';

const MAX_CALL_DEPTH = 4;
const MAX_NESTING = 3;

/** What the object is reached through. */
export type Anchor = Variable | 'this';

/**
 * `sometimes` is a write that a callee makes on some paths only, with nothing else after it. `gone` means that the
 * holder is destroyed. `unknown` code may do any of the others.
 */
export interface NextUse {
  readonly kind: 'read' | 'written' | 'sometimes' | 'gone' | 'unknown';
  readonly place: Place;
  /** The node, among those searched, that makes the use or calls what does. */
  readonly site: Node;
  /** The read only frees what the variable itself points to, and not one of its elements. */
  readonly freesArray?: boolean;
}

/** The variables that an access passes through, nearest first: `b`, `a` and `this` for `a.b[i]` in a method. */
export function anchorsOf(body: Body, written: Expr): Anchor[] {
  const expr = bare(body, written);
  const variable = body.variableOf(expr);
  switch (expr.kind) {
    case 'this':
      return ['this'];
    case 'name':
      return !variable ? [] : variable.storage === 'field' ? [variable, 'this'] : [variable];
    case 'member':
      return [...(variable ? [variable] : []), ...anchorsOf(body, expr.object)];
    case 'index':
      return anchorsOf(body, expr.object);
    case 'unary':
      return anchorsOf(body, expr.operand);
    default:
      return [];
  }
}

/** The first thing that the nodes do to `pointer`: a variable, or a field of the object that `anchor` leads to. */
export function nextUse(
  body: Body,
  nodes: readonly Node[],
  pointer: Variable,
  anchor: Anchor | undefined,
): NextUse | undefined {
  return new Search(body, pointer, new Set(anchor ? [anchor] : []), new Set(), 0).over(nodes);
}

/** What the destructors of a class do to one of its fields. */
export function useByDestructor(body: Body, cls: ClassInfo, pointer: Variable): NextUse | undefined {
  for (const { destructor } of lineageOf(cls)) {
    const inner = destructor && body.program.bodyOf(destructor);
    const use = inner && nextUse(inner, inRunningOrder(inner.roots[0]!), pointer, 'this');
    if (use) return use;
  }
  return undefined;
}

class Search {
  constructor(
    private readonly body: Body,
    private readonly pointer: Variable,
    private readonly anchors: Set<Anchor>,
    private readonly entered: Set<Fn>,
    private readonly depth: number,
  ) {}

  over(nodes: readonly Node[]): NextUse | undefined {
    let partial: NextUse | undefined;
    for (const node of nodes) {
      const use = this.at(node);
      if (use?.kind === 'sometimes') partial ??= use;
      else if (use) return { ...use, site: node };
    }
    return partial;
  }

  private at(node: Node): NextUse | undefined {
    const { body, pointer } = this;
    switch (node.kind) {
      case 'name':
      case 'member':
        if (body.variableOf(node) !== pointer) return undefined;
        if (pointer.storage !== 'field') return this.mention(node);
        return (node.kind === 'name' ? this.anchors.has('this') : this.reaches(node.object))
          ? this.mention(node)
          : undefined;
      case 'variable':
        return this.copy(body.variableOf(node), node.init?.args[0]);
      case 'assign':
        if (
          this.holds(node.target, false) ||
          (isOpaque(body.typeOf(node.target)) && node.target.kind === 'unary' && this.reaches(node.target))
        )
          return this.use('unknown', node);
        return this.copy(body.variableOf(node.target), node.value);
      case 'delete':
        if (!this.holds(node.operand, true)) return undefined;
        return (
          (this.depth < MAX_CALL_DEPTH && body.fn?.role !== 'destructor'
            ? this.destroy(classOf(pointeeOf(body.typeOf(bare(body, node.operand))))!, node)
            : undefined) ?? this.use('gone', node)
        );
      case 'call':
        return this.call(node);
      case 'elided':
        return this.use('unknown', node);
      default:
        return undefined;
    }
  }

  private destroy(cls: ClassInfo, site: Node): NextUse | undefined {
    for (const { destructor } of lineageOf(cls)) {
      const use = destructor && this.enter(destructor, this.pointer, ['this'], site);
      if (use) return use;
    }
    return undefined;
  }

  private use(kind: NextUse['kind'], node: Node): NextUse {
    return { kind, place: this.body.place(node), site: node };
  }

  private reaches(expr: Expr): boolean {
    return anchorsOf(this.body, expr).some((anchor) => this.anchors.has(anchor));
  }

  /** Whether the expression is the object that has the field, or one around that, or points to either. */
  private holds(expr: Expr, byPointer: boolean): boolean {
    const type = this.body.typeOf(bare(this.body, expr));
    const cls = classOf(byPointer ? pointeeOf(type) : type);
    const { owner, storage } = this.pointer;
    return storage === 'field' && !!cls && embeds(cls, owner!) && this.reaches(expr);
  }

  private copy(to: Variable | undefined, value: Expr | undefined): undefined {
    if (to?.storage === 'local' && to.type.kind !== 'builtin' && value && this.reaches(value)) this.anchors.add(to);
    return undefined;
  }

  private mention(node: Expr): NextUse | undefined {
    const { body, pointer } = this;
    const slot = slotAround(body, node, pointer);
    const parent = body.parentOf(slot);
    if (body.ancestorsOf(slot).some(({ kind }) => kind === 'sizeof')) return undefined;
    if (assignmentTo(body, slot))
      return this.use(this.depth > 0 && isOneSided(body, slot, pointer) ? 'sometimes' : 'written', slot);
    // A local that points at the link is a cursor; any other taker of its address may fill it.
    if (parent?.kind === 'unary' && parent.op === '&')
      return this.use(body.parentOf(parent)?.kind === 'variable' ? 'read' : 'unknown', slot);
    const method = methodCallOn(body, slot);
    if (method && pointer.valueType.kind === 'container') {
      if (measures(method.name) || containerMethodDoes(method.name, 'position', 'insert')) return undefined;
      return this.use(onlyLooks(method.name) ? 'read' : 'written', slot);
    }
    const transfer = transferOf(body, slot);
    if (transfer?.how === 'assign' && transfer.site.kind === 'call') return this.use('written', slot);
    if (parent?.kind === 'call' && isArray(body.typeOf(slot))) return this.use('unknown', slot);
    const parameter = transfer?.how === 'argument' && isReference(transfer.type) ? transfer.variable : undefined;
    const frees = parent?.kind === 'delete' || (parent?.kind === 'call' && libraryCallName(body, parent) === 'free');
    if (!parameter) return { ...this.use('read', slot), freesArray: frees && slot === node };
    return this.enter(parameter.fn!, parameter, [], slot) ?? this.use('unknown', slot);
  }

  private call(call: ExprOf<'call'>): NextUse | undefined {
    const { body, pointer } = this;
    const target = body.callOf(call);
    const given = call.args.filter((arg) => !/^(?:builtin|library)$/.test(body.typeOf(arg).kind) && this.reaches(arg));
    const holders = given.filter((arg) => this.holds(arg, true) || this.holds(arg, false));
    if (callsLibrary(body, call, 'free')) return holders[0] && this.use('gone', call);
    if (callsLibrary(body, call, 'set-bytes')) return holders[0] && this.use('written', call);
    if (target.kind !== 'function' && target.kind !== 'unknown' && target.kind !== 'invoke') return undefined;
    const receiver = target.kind === 'invoke' ? undefined : target.receiver;
    const onObject = receiver ? this.reaches(receiver.object) : this.anchors.has('this');
    if (target.kind !== 'function') return holders[0] && this.use('unknown', call);
    const { fn } = target;
    const lasting = [...this.anchors].filter(
      (anchor) => anchor !== 'this' && (anchor.storage === 'global' || (anchor.storage === 'field' && !receiver)),
    );
    const passed: Anchor[] = given.flatMap((arg) => fn.parameters[call.args.indexOf(arg)] ?? []);
    if (onObject && fn.hasThis) passed.push('this');
    if (passed.length + lasting.length === 0 && pointer.storage !== 'global') return undefined;
    if (!fn.definition) return passed[0] && this.use('unknown', call);
    // What takes the object as mere bytes may write any field without naming it.
    const asBytes = (arg: Expr): boolean =>
      describeType(fn.parameters[call.args.indexOf(arg)]?.type ?? UNKNOWN) === 'void*';
    if (holders.some(asBytes)) return this.use('unknown', call);
    const use = this.enter(fn, pointer, [...passed, ...lasting], call);
    // An object whose address is handed out may be a buffer to fill, in ways that name no field.
    const lent = holders.some((arg) => arg.kind === 'unary' && arg.op === '&');
    return use ?? (lent && fills(body.program.bodyOf(fn)!, passed) ? this.use('unknown', call) : undefined);
  }

  private enter(fn: Fn, pointer: Variable, anchors: readonly Anchor[], site: Node): NextUse | undefined {
    const body = this.body.program.bodyOf(fn);
    if (!body || this.entered.has(fn)) return undefined;
    if (body.broken || this.depth >= MAX_CALL_DEPTH) return anchors[0] && this.use('unknown', site);
    this.entered.add(fn);
    const nodes = body.roots.flatMap((root) => inRunningOrder(root));
    return new Search(body, pointer, new Set(anchors), this.entered, this.depth + 1).over(nodes);
  }
}

function embeds(whole: ClassInfo, part: ClassInfo, depth = 0): boolean {
  if (isOrDerivesFrom(whole, part)) return true;
  return (
    depth < MAX_NESTING &&
    allFieldsOf(whole).some(({ type }) => type.kind === 'class' && embeds(type.cls, part, depth + 1))
  );
}

/** Whether the function hands one of these parameters on, or writes through it as a whole. */
function fills(body: Body, parameters: readonly Anchor[]): boolean {
  return parameters.some(
    (each) =>
      each !== 'this' &&
      !pointeeOf(each.type).const &&
      body.nodesNamed(each.name).some((node) => body.parentOf(node)?.kind !== 'member'),
  );
}

/** Whether the write stands in one branch of an `if … else` whose other branch leaves the pointer alone. */
function isOneSided(body: Body, write: Node, pointer: Variable): boolean {
  const choice = body.ancestorsOf(write).find((node) => node.kind === 'if');
  if (!choice?.otherwise) return false;
  return [...choice.branches.map((branch) => branch.body), choice.otherwise].some(
    (side) =>
      !names(body, side, pointer) &&
      !someNode(side, ({ kind }) => kind === 'call' || kind === 'return' || kind === 'throw'),
  );
}

/** The element, where the variable is an array or container that is indexed here. */
export function slotAround(body: Body, node: Expr, variable: Variable): Expr {
  let slot = node;
  for (let type = variable.valueType; type.kind === 'container'; type = type.element) {
    const parent = body.parentOf(slot);
    if (!parent || !isExpression(parent) || parent.kind !== 'index' || parent.object !== slot) break;
    slot = parent;
  }
  return slot;
}

/** Runs expressions on one path. `read` looks at a pointer, and `take` hands its object over. */
import type { Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import { isReference } from '../../model/types';
import { slotOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import { childrenOf, isExpression, someNode, walk, type Node } from '../../syntax/walk';
import { getterAt } from './accessors';
import { call, construct } from './calls';
import type { Choice } from './choices';
import { test } from './conditions';
import { allocationOf, chainOf, echoedBy, isNull, isRepeatable } from './expressions';
import type { Slot, Sym } from './heap';
import { ABANDONED, Mismatch, type Run } from './run';
import { pushBefore, standInsFor, statementAhead } from './stand-ins';
import { take } from './take';

/** The slot that an expression names, if it names one. */
export function locate(run: Run, expr: Expr): Slot | undefined {
  const { body, heap, choices } = run;
  const owning = choices.isOwner(body, expr);
  const variable = slotOf(body, expr);
  const follow = (object: Expr): Sym => {
    const sym = read(run, object);
    if (sym.null && !run.skimming) {
      if (run.probing) run.fail(expr, 'it is null');
      throw ABANDONED;
    }
    if (run.probing && sym.null === undefined && sym.kind === 'loaded') run.fail(expr, 'it may be null');
    if (!run.skimming) sym.null = false;
    run.use(sym, expr);
    return sym;
  };
  if (expr.kind === 'name' && variable) {
    if (variable.storage === 'field') return heap.slot(heap.this, variable, variable, owning);
    if (variable.storage === 'global') return heap.slot(heap.globals, variable, variable, owning);
    if (run.probing && !run.locals.has(variable)) run.fail(expr, 'it is out of scope');
    return run.locals.get(variable);
  }
  if (expr.kind === 'member') {
    const object = expr.arrow ? follow(expr.object) : read(run, expr.object);
    if (variable && variable === run.setting.backLink) return backLinkOf(run, object, variable);
    if (objectTypeOf(body, expr).kind !== 'pair')
      return heap.slot(object, variable ?? lastPart(expr.name).text, variable, owning);
    return heap.slot(object, lastPart(expr.name).text, variable, owning);
  }
  if (expr.kind === 'conditional' && (owning || run.probing))
    return locate(run, test(run, expr.test) ? expr.whenTrue : expr.whenFalse);
  if (expr.kind === 'index') return heap.slot(follow(expr.object), keyOf(run, expr.index), variable, owning);
  if (expr.kind === 'unary' && expr.op === '*' && body.typeOf(expr).kind === 'pointer') {
    const pointer = follow(expr.operand);
    return pointer.points ?? heap.slot(pointer, '*', variable, owning);
  }
  const getter = getterAt(body, expr);
  if (getter && !choices.yieldsOwner(body, expr))
    return heap.slot(
      getter.object ? follow(getter.object) : heap.this,
      getter.field,
      getter.field,
      choices.owns(getter.field),
    );
  if (expr.kind !== 'call' || !owning) return undefined;
  const target = body.callOf(expr);
  if (target.kind !== 'method') return heap.slot(call(run, expr), '*', variable, true);
  const key = expr.args[0] ? keyOf(run, expr.args[0]) : target.name === 'top' ? 'back' : target.name;
  return heap.slot(read(run, target.receiver.object), key, variable, true);
}

/** A node that was found along a link leads back to where it was found. */
function backLinkOf({ heap, setting }: Run, node: Sym, link: Variable): Slot {
  const slot = heap.slot(node, link, link, false);
  const { home } = node;
  const above =
    node.kind === 'loaded' && setting.structure.links.includes(home!.variable!) ? home!.base?.self : undefined;
  if (!slot.value && above && above.kind !== 'object') slot.value = slot.first = above;
  return slot;
}

/** A call in an index is taken for a hash, which gives the same for the same arguments. */
export function keyOf(run: Run, index: Expr): Sym {
  const { heap, body } = run;
  if (index.kind === 'call')
    return heap.operation(
      body.text(index.callee),
      index.args.map((arg) => keyOf(run, arg)),
    );
  if (index.kind === 'binary') return heap.operation(index.op, [keyOf(run, index.left), keyOf(run, index.right)]);
  return read(run, index);
}

export function read(run: Run, expr: Expr): Sym {
  const { body, heap, choices } = run;
  const slot = locate(run, expr);
  if (slot) {
    const value = heap.load(slot);
    if (slot.guessed) run.fail(expr, 'it holds another object than was assumed');
    const choice = run.probing ? undefined : choices.at(expr);
    if (choice?.kind === 'read') return sameAs(run, choice.from, value) ? value : run.fail(expr, 'it was moved away');
    if (choice?.kind === 'note') return run.notes.get(expr)?.self === value ? value : run.fail(expr, 'it has changed');
    if (choice?.kind === 'peek') {
      const edited = someNode(choice.push.callee, (node) => !!choices.at(node));
      return slot.emptied === choice.push.value && !edited ? value : run.fail(expr, 'it lies elsewhere');
    }
    if (!slot.emptied || value.null) return value;
    const homes = run.probing ? [] : standInsFor(run, expr).filter((path) => sameAs(run, path, value));
    const repairs = homes.map((from): Choice => ({ kind: 'read', at: expr, from }));
    const before = isRepeatable(body, expr) ? statementAhead(body, slot.emptied, expr) : undefined;
    const push = expr.kind === 'name' && !run.probing ? pushBefore(body, slot.emptied, expr) : undefined;
    if (push) repairs.push({ kind: 'peek', at: expr, push });
    if (before) repairs.push({ kind: 'note', at: expr, before });
    if (value.destroyedWith) repairs.push(...run.waysToOwn(value.destroyedWith));
    return run.fail(expr, `\`${body.text(expr)}\` is read after its object was handed on`, repairs);
  }
  if (producesOwner(run, expr) && !run.rawLogic) {
    const parent = body.parentOf(expr);
    if (parent?.kind === 'expression' && !choices.yieldsOwner(body, expr)) return construct(run, expr);
    const temporary = parent?.kind === 'expression' || parent?.kind === 'member';
    if (!temporary) run.fail(expr, 'nothing would own this object', waysToReceive(run, expr));
    const made = take(run, expr);
    const echo = echoedBy(run, run.setting.echoed, expr);
    if (echo) {
      run.store(locate(run, echo)!, made, expr, expr);
      return made;
    }
    run.drops ||= made.kind !== 'fresh';
    if (parent.kind === 'expression' && expr.kind === 'call' && passesOwner(run, expr))
      run.fail(expr, 'the result is ignored, and would take the structure with it');
    return made;
  }
  return compute(run, expr);
}

function passesOwner({ body, choices }: Run, site: Expr): boolean {
  return body.transfers.some(
    (each) => each.site === site && !isNull(each.value) && !allocationOf(body, each.value) && choices.takes(body, each),
  );
}

function producesOwner({ body, choices, setting }: Run, expr: Expr): boolean {
  return choices.yieldsOwner(body, expr) || (!!allocationOf(body, expr) && setting.structure.tracks(body, expr));
}

/** The choices by which the destination of a new object would own it. */
function waysToReceive({ body }: Run, expr: Expr): Choice[] {
  let value = expr;
  for (let up = body.parentOf(value); up?.kind === 'conditional'; up = body.parentOf(value)) value = up;
  const transfer = body.transfers.find((each) => each.value === value);
  if (!transfer) return [];
  const { variable, site, how } = transfer;
  // In `first = last = new Node`, any of the targets may be the owner.
  const outer = body
    .ancestorsOf(site)
    .flatMap((each) => (each.kind === 'assign' ? (body.variableOf(each.target) ?? []) : []));
  const own = [...(variable ? [variable] : []), ...(site.kind === 'assign' ? outer : [])].map((at): Choice => ({
    kind: 'own',
    at,
  }));
  return how === 'assign' || site.kind === 'variable' ? [...own, { kind: 'keep', at: site }] : own;
}

function compute(run: Run, expr: Expr): Sym {
  const { body, heap, setting } = run;
  const freed = setting.teardown.freedBy(body, expr);
  if (freed) return free(run, expr, freed);
  switch (expr.kind) {
    case 'null':
      return heap.null;
    case 'this':
      return heap.this;
    case 'literal':
      return expr.value === undefined ? heap.make('floating') : heap.constant(expr.value);
    case 'cast':
      return read(run, expr.operand);
    case 'assign':
      return assign(run, expr);
    case 'conditional':
      if (run.skimming) break;
      return read(run, test(run, expr.test) ? expr.whenTrue : expr.whenFalse);
    case 'unary': {
      if (expr.op === '*') {
        const object = read(run, expr.operand);
        run.use(object, expr);
        return object;
      }
      if (expr.op !== '&') return heap.operation(expr.op, [read(run, expr.operand)]);
      if (body.typeOf(expr.operand).kind === 'class') return read(run, expr.operand);
      const points = locate(run, expr.operand);
      if (points && !points.owning) points.value = heap.make('floating');
      return Object.assign(heap.make('object'), { points });
    }
    case 'update':
      return count(run, expr);
    case 'binary': {
      if ((expr.op === '&&' || expr.op === '||') && !run.skimming) return heap.constant(Number(test(run, expr)));
      const operands = [read(run, expr.left), expr.op === '>>' ? overwrite(run, expr.right) : read(run, expr.right)];
      if (expr.op === '<<' || expr.op === '>>') heap.effects++;
      return expr.op === ',' ? operands[1]! : heap.operation(expr.op, operands);
    }
    case 'call':
      return call(run, expr);
    case 'new':
    case 'construct':
    case 'list':
      return construct(run, expr);
    case 'lambda':
      walk(expr, (node) => {
        const captured = run.locals.get(body.variableOf(node)!);
        if (captured?.value) captured.value.escaped = true;
      });
      return heap.make('floating');
    case 'delete':
      heap.effects++;
      break;
    case 'sizeof':
      return heap.make('floating');
  }
  for (const child of childrenOf(expr)) if (isExpression(child)) read(run, child);
  return heap.make('floating');
}

/** After `i++`, `a[i]` is the element that `a[i + 1]` was. */
function count(run: Run, { op, prefix, operand }: ExprOf<'update'>): Sym {
  const { heap } = run;
  const slot = locate(run, operand);
  if (!slot || run.body.typeOf(operand).kind !== 'builtin') return overwrite(run, operand);
  const old = heap.load(slot);
  slot.value = heap.operation(op[0]!, [old, heap.constant(1)]);
  return prefix ? slot.value : old;
}

function overwrite(run: Run, target: Expr): Sym {
  const slot = locate(run, target);
  const value = run.heap.make('floating');
  if (slot?.owning) run.fail(target, 'a `unique_ptr` cannot be moved along an array');
  if (slot) slot.value = value;
  return value;
}

function sameAs(run: Run, path: Expr, value: Sym): boolean {
  const slot = probe(run, path);
  const held = slot && (slot.emptied ? run.heap.null : slot.value);
  return !!held && (held === value || (!!held.null && !!value.null));
}

/** Looks at a path that the code does not read here. */
export function probe(run: Run, path: Expr): Slot | undefined {
  run.probing = true;
  try {
    return locate(run, path);
  } catch (error) {
    if (error instanceof Mismatch || error === ABANDONED) return undefined;
    throw error;
  } finally {
    run.probing = false;
  }
}

function free(run: Run, site: Expr, pointer: Expr): Sym {
  const { heap, choices } = run;
  const resets = choices.at(site)?.kind === 'reset';
  const empties = run.setting.teardown.empties(run.body, site);
  if (empties && !resets && !run.rawLogic)
    run.fail(site, 'the call also nulls the pointer', [{ kind: 'reset', at: site }]);
  if (empties && choices.at(pointer)) run.fail(site, 'the call nulls a pointer that does not own');
  const slot = resets && !empties ? undefined : locate(run, pointer);
  const value = resets ? take(run, pointer) : slot ? heap.load(slot) : read(run, pointer);
  run.free(value, site, site.kind === 'call');
  if (resets) run.destroy(value, site);
  if ((run.rawLogic || empties) && slot?.owning) slot.value = heap.null;
  if (run.setting.teardown.observable && !value.null) heap.effects++;
  return heap.null;
}

/** Gives a value to a slot that may own it or not. A raw pointer may get it through a keeper. */
export function receive(run: Run, site: Node, value: Expr, owning: boolean): Sym {
  if (owning) return take(run, value);
  if (run.choices.at(site)?.kind !== 'keep') {
    const sym = read(run, value);
    if (sym.kind !== 'constant') sym.lent.push(site);
    return sym;
  }
  const sym = take(run, value);
  run.keep(site.kind === 'variable' ? site : 'spare', sym, site);
  return sym;
}

function assign(run: Run, site: ExprOf<'assign'>): Sym {
  const { body, choices } = run;
  if (site.op !== '=') {
    read(run, site.value);
    return overwrite(run, site.target);
  }
  const { targets, value } = chainOf(site);
  const owners = targets.filter((target) => choices.isOwner(body, target));
  if (owners.length > 1 && !isNull(value) && !run.rawLogic) run.fail(site, 'two owners get the same object');
  const variable = body.variableOf(site.target);
  if (variable && isReference(variable.type) && !run.locals.has(variable) && variable.storage !== 'field')
    return read(run, value);
  const sym = receive(run, site, value, owners.length > 0);
  for (const slot of targets.map((target) => locate(run, target))) if (slot) run.store(slot, sym.self, site, value);
  return sym;
}

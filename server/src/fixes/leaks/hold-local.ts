/** Puts a local raw pointer that leaks into a `unique_ptr`. */
import type { FaultOf } from '../../analysis/faults';
import type { FunctionFacts } from '../../analysis/function-facts';
import { isLocal } from '../../analysis/values';
import { addInclude } from '../../edit/includes';
import { refuse, type Plan } from '../../edit/plan';
import { stdPrefix } from '../../edit/spelling';
import { removeStatement } from '../../edit/statements';
import { functionDoes, FUNCTIONS, handsOn } from '../../library/functions';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { hasUnknownBase, hasVirtualDestructor, lineageOf } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { classOf, isPointer, isReference, pointeeOf } from '../../model/types';
import { isMain } from '../../ownership/cycles/sightings';
import type { Ownership } from '../../ownership/ownership';
import { contains } from '../../source/span';
import type { Expr, ExprOf, Stmt } from '../../syntax/ast';
import { isExpression, type Node } from '../../syntax/walk';
import { endOf } from '../conditions/destruction';
import { escapeFrom } from '../conditions/escapes';
import { canMakeUnique, typeAfterNew } from '../owners/new-expressions';

/** The local that the leaked object is the initial value of. */
export function localHolding({ allocation, released, step }: FaultOf<'leak'>): Variable | undefined {
  const made = released ?? allocation?.step;
  const decl = made?.body === step.body ? step.body.parentOf(made.node) : undefined;
  const variable = decl?.kind === 'variable' ? step.body.variableOf(decl) : undefined;
  return variable?.storage === 'local' && isPointer(variable.type, 'raw') ? variable : undefined;
}

export function holdLocal(plan: Plan, ownership: Ownership, local: Variable): void {
  const { program, analyzer } = ownership;
  const body = program.bodyOf(local.fn!)!;
  const { decl, unit } = local;
  const made = decl.init!.args[0]!;
  const statement = body.parentOf(decl);
  if (plan.std < 2011) refuse('`unique_ptr` needs C++11');
  if (
    statement?.kind !== 'declaration' ||
    statement.declarations.length > 1 ||
    body.parentOf(statement)?.kind !== 'block'
  )
    refuse(`\`${local.name}\` is not declared in a statement of its own`, local.place);
  if (body.lambdaAround(decl) || unit.tree.hiddenNames.has(local.name))
    refuse(`\`${local.name}\` may be used where ownlint cannot follow it`, local.place);
  const array = checkFate(ownership, analyzer.factsOf(local.fn!)!, local, made);
  // Nothing comes after `main`, so where all its paths are followed they show every pointer that is left.
  const shown =
    isMain(body) && body.parentOf(statement) === body.roots.at(-1) && analyzer.summaryOf(local.fn!)?.complete;
  const escape = shown ? undefined : escapeFrom(body, local);
  if (escape) refuse(`a pointer into the object may outlive \`${local.name}\``, escape);
  for (const { node } of program.usesOf(local))
    if (isExpression(node)) translate(plan, ownership, body, node, array, statement);
  plan.replace(unit, { start: statement.start, end: decl.init!.end }, declaration(plan, body, local, made, array));
  addInclude(plan, unit, 'memory', decl.start);
}

/** Checks that no path keeps the object, and that destroying it takes nothing else along. Tells if it is an array. */
function checkFate({ analyzer }: Ownership, { exits, body }: FunctionFacts, local: Variable, made: Expr): boolean {
  let array = false;
  let deleted = false;
  for (const { state, result, step } of exits) {
    for (const { value, action } of state.did('allocate')) {
      const { allocation } = action;
      if (allocation.step.node !== made) continue;
      if (allocation.how === 'malloc')
        refuse('the memory comes from `malloc`, which `unique_ptr` does not free', body.place(made));
      array = allocation.how === 'new[]';
      const { freed, escaped, owner } = state.of(value);
      const byName = freed?.step.node.kind === 'delete' && body.variableOf(freed.step.node.operand) === local;
      const returned = step.node.kind === 'return' && step.node.value && body.variableOf(step.node.value) === local;
      const kept = state
        .cells()
        .some(
          ([address, cell]) =>
            cell.value.root === value &&
            address.root !== value &&
            !isLocal(address) &&
            !state.of(address.root).freed &&
            !state.of(address.root).spoiled,
        );
      if (escaped || owner || kept || (freed && !byName) || (result?.root === value && !returned))
        refuse('on another path the object is handed on', body.place(freed?.step.node ?? step.node));
      deleted ||= byName;
      const [real, declared] = [classOf(allocation.type), classOf(pointeeOf(local.type))];
      if (real && declared && real !== declared && !hasVirtualDestructor(declared))
        refuse(`\`${declared.name}\` has no virtual destructor`, declared.place);
    }
  }
  const cls = classOf(pointeeOf(body.typeOf(made)));
  for (const each of cls && !deleted ? lineageOf(cls) : []) {
    const { destructor } = each;
    if (destructor && (destructor.access !== 'public' || destructor.form === 'delete') && each === cls)
      refuse(`\`${destructor.name}\` is not public`, destructor.place);
    const frees = destructor?.form === 'plain' && analyzer.factsOf(destructor)?.frees.length !== 0;
    const outlives = exits.some(
      ({ result, state }) =>
        result?.type.kind === 'pointer' || result?.kind === 'fresh' || state.cells().some(([address]) => address.input),
    );
    if ((frees || hasUnknownBase(each)) && outlives)
      refuse(`\`~${each.name}\` may free objects that are still in use`, each.place);
  }
  return array;
}

function translate(plan: Plan, ownership: Ownership, body: Body, use: Expr, array: boolean, declared: Stmt): void {
  const { unit } = body;
  const parent = body.parentOf(use)!;
  const blocked = (why: string): never => refuse(why, body.place(use));
  const borrow = (): void => plan.insert(unit, use.end, '.get()');
  if (body.lambdaAround(use)) blocked('a lambda captures the pointer');
  if (isKeptByReference(body, use)) blocked('a reference into the object is kept');
  switch (parent.kind) {
    case 'member':
    case 'index':
      return (parent.kind === 'index') === array ? undefined : borrow();
    case 'unary':
      if (parent.op === '&') blocked('its address is taken');
      return parent.op === '*' && array ? borrow() : undefined;
    case 'if':
    case 'loop':
      return;
    case 'delete':
      return dropDelete(plan, body, parent, declared);
    case 'update':
      return blocked('the pointer is moved along');
    case 'binary':
      return parent.op === '&&' || parent.op === '||' || [parent.left, parent.right].some(({ kind }) => kind === 'null')
        ? undefined
        : borrow();
    case 'return':
      return isPointer(body.fn!.result.type, 'raw')
        ? plan.insert(unit, use.end, '.release()')
        : blocked('it is returned as another type');
    case 'assign':
      if (parent.target !== use) break;
      if (parent.op !== '=' || parent.value.kind !== 'null') blocked('the pointer is given another value');
      return plan.replace(unit, parent.value, 'nullptr');
  }
  const library = parent.kind === 'call' ? (libraryCallName(body, parent) ?? '') : '';
  const row = FUNCTIONS.get(library);
  const touches = functionDoes(library, 'inspect', 'count', 'fold', 'copy-bytes', 'set-bytes', 'reorder', 'overwrite');
  if (row?.does === 'borrow' ? row.returns !== 'inside' : touches && !handsOn(library)) return borrow();
  const { variable, type, how } = transferOf(body, use) ?? {};
  if (!variable || !type || (isReference(type) && !type.to.const)) blocked('this use may change or keep the pointer');
  const looks = variable!.storage === 'local' || (how === 'argument' && ownership.roleOf(variable!) !== 'owning');
  return looks ? borrow() : blocked('the pointer is stored here');
}

/** Whether the object, or a part of it, is bound to a reference that is neither a local nor a parameter. */
function isKeptByReference(body: Body, use: Expr): boolean {
  const parent = body.parentOf(use);
  const inside =
    parent?.kind === 'member' ||
    (parent?.kind === 'index' && parent.object === use) ||
    (parent?.kind === 'unary' && parent.op === '*');
  if (inside) return isKeptByReference(body, parent);
  const { type, how, variable } = transferOf(body, use) ?? {};
  return type?.kind === 'reference' && (how === 'insert' || (how !== 'argument' && variable?.storage !== 'local'));
}

/** The `delete` goes where the scope ends right after it and nothing can tell, and becomes `reset()` elsewhere. */
function dropDelete(plan: Plan, body: Body, node: ExprOf<'delete'>, declared: Stmt): void {
  const statement = body.parentOf(node)!;
  const block = body.parentOf(statement);
  const next = body.statementAfter(statement);
  const leaves = next ? next.kind === 'return' && next.value?.kind !== 'call' : block === body.parentOf(declared);
  const quiet = endOf(body.program, pointeeOf(body.typeOf(node.operand)), body.unit) === 'quiet';
  const acts = (each: Node): boolean =>
    each.kind === 'variable'
      ? each.start > declared.end &&
        each.end < node.start &&
        endOf(body.program, body.variableOf(each)!.type, body.unit) !== 'quiet'
      : !!next && contains(next, each) && each !== next && !isPlainValue(body, each);
  if (statement.kind === 'expression' && leaves && (quiet || !body.nodes.some(acts)))
    removeStatement(plan, body, statement);
  else plan.overwrite(body.unit, node, `${body.text(node.operand)}.reset()`);
}

/** A literal, or a number of the function's own whose address no destructor can have. */
function isPlainValue(body: Body, node: Node): boolean {
  const variable = body.variableOf(node);
  if (!variable?.fn || variable.storage === 'global' || variable.type.kind !== 'builtin')
    return node.kind === 'literal';
  return body.nodesNamed(variable.name).every((use) => {
    const parent = body.parentOf(use);
    return !(parent?.kind === 'unary' && parent.op === '&') && transferOf(body, use as Expr)?.type.kind !== 'reference';
  });
}

function declaration(plan: Plan, body: Body, local: Variable, made: Expr, array: boolean): string {
  const { decl, unit, name } = local;
  const std = stdPrefix(unit, decl.start);
  const written = unit.file.slice({ start: decl.statement.start, end: decl.nameSpan.start });
  const deduced = /\bauto\b/.test(written);
  if (deduced && made.kind !== 'new') refuse('the type of the object is not written out', local.place);
  if (written.includes('(') || !(deduced || written.includes('*')))
    refuse('its type is not written as a plain pointer', local.place);
  const created = made.kind === 'new' ? typeAfterNew(body, made) : '';
  const pointee = deduced ? created : written.slice(0, written.lastIndexOf('*')).trim() + (array ? '[]' : '');
  const args =
    made.kind === 'new' && pointee.replace(/^struct\s+/, '') === created ? makeArguments(plan, body, made) : undefined;
  if (args !== undefined) return `auto ${name} = ${std}make_unique<${pointee}>(${args})`;
  return `${std}unique_ptr<${pointee}> ${name}(${body.text(made)})`;
}

/** Nothing where `make_unique` would not build the same object. */
function makeArguments(plan: Plan, body: Body, made: ExprOf<'new'>): string | undefined {
  const { init, length } = made;
  const oldNull = init?.args.some((arg) => arg.kind === 'null' && body.text(arg) !== 'nullptr');
  if (oldNull || !canMakeUnique(plan.std, body, made)) return undefined;
  if (length) return body.text(length);
  return init ? body.text(init).slice(1, -1) : '';
}

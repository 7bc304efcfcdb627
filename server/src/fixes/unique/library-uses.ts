/** Edits the calls into the standard library whose meaning depends on the type of the pointers. */
import { refuse, type Plan } from '../../edit/plan';
import { algorithmModel, functionDoes, handsOn } from '../../library/functions';
import {
  CONTAINER_METHODS,
  containerMethodDoes,
  measures,
  POINTER_METHODS,
  pointerMethodDoes,
} from '../../library/methods';
import { containerModel } from '../../library/types';
import type { Body } from '../../model/body';
import { isPointer } from '../../model/types';
import { slotOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type ExprOf, type Name } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { rewriteAllocation } from './allocations';
import type { Editor } from './editor';
import { allocationOf, isNull, isRepeatable, wrappedBy } from './expressions';
import { isView } from './views';

/** Whether a container's method means the same where the elements own. Qt's containers need elements that copy. */
function isHarmless(name: string): boolean {
  const row = CONTAINER_METHODS.get(name);
  if (!row || row.source) return false;
  if (row.does === 'erase') return !row.yields;
  return measures(name) || containerMethodDoes(name, 'element', 'position', 'clear', 'swap', 'reorder');
}

/** Returns whether it has dealt with the expression. */
export function rewriteLibraryUse(editor: Editor, expr: Expr, raw: boolean): boolean {
  const { body, structure, choices } = editor;
  const blocked = (why: string): never => refuse(why, body.place(expr));
  if (expr.kind === 'cast' && isView(body.typeOf(expr.operand)) && structure.holders.has(slotOf(body, expr.operand)!))
    blocked('the array of pointers is cast');
  if (structure.shared && structure.tracks(body, expr)) {
    const wrapped = wrappedBy(body, expr);
    if (allocationOf(body, expr)) rewriteAllocation(editor, expr);
    else if (wrapped) editor.unwrap(expr, wrapped[0], (inner) => editor.look(inner, raw));
    if (wrapped || allocationOf(body, expr)) return true;
  }
  if (expr.kind !== 'call') return false;
  const target = body.callOf(expr);
  const [first] = expr.args;
  if (target.kind === 'method') {
    const { object } = target.receiver;
    if (isPointer(target.type, 'shared') && structure.tracks(body, object))
      return rewriteSharedMethod(editor, expr, target.name, object);
    if (target.type.kind === 'container' && structure.holders.has(slotOf(body, object)!))
      return rewriteContainerMethod(editor, expr, target.name);
  }
  if (target.kind !== 'library' || handsOn(target.name)) return false;
  const { name } = target;
  if (name === 'shared_from_this' && structure.shared && structure.tracks(body, expr)) {
    if (target.receiver) editor.unwrap(expr, target.receiver.object, (inner) => editor.look(inner, raw));
    else editor.plan.replace(body.unit, expr, 'this');
    return true;
  }
  if (!first) return false;
  const owner = expr.args.some((arg) => choices.isOwner(body, arg));
  const held = expr.args.some((arg) => isView(body.typeOf(arg)) && structure.holders.has(slotOf(body, arg)!));
  if (functionDoes(name, 'move') && expr.args.length === 1 && structure.tracks(body, first)) {
    if (owner) blocked('an owner is moved into something that does not own');
    editor.unwrap(expr, first, (inner) => editor.look(inner, raw));
    return true;
  }
  const stmt = body.parentOf(expr);
  const own = body.fn?.role === 'constructor' && first.kind === 'name' && body.variableOf(first)?.owner === body.owner;
  // The elements of a new array of `unique_ptr`s are null already.
  if (held && own && functionDoes(name, 'set-bytes') && isNull(expr.args[1]!) && stmt?.kind === 'expression')
    return !!editor.dropped.add(stmt);
  if (functionDoes(name, 'free', 'reallocate') && structure.tracks(body, first))
    blocked(`the memory is managed with \`${name}\``);
  if (functionDoes(name, 'cast-pointer') && structure.tracks(body, first))
    blocked('the pointer is cast to another `shared_ptr`');
  if (owner && functionDoes(name, 'exchange', 'tie', 'wrap', 'address', 'move'))
    blocked(`\`${name}\` needs the raw pointer itself`);
  const row = algorithmModel(name);
  const searches = !row?.calls && (row?.does === 'find' || (row?.does === 'remove' && isErasedAtOnce(body, expr)));
  if (held && searches && expr.args.length === 3 && expr.callee.kind === 'name')
    return rewriteSearch(editor, expr, expr.callee.name);
  const keepsWorking = row
    ? row.does === 'reorder' || (row.calls && (row.does === 'find' || row.does === 'remove'))
    : functionDoes(name, 'swap', 'move', 'position', 'advance', 'distance', 'assert');
  if (held && !keepsWorking) blocked(`\`${name}\` treats the elements as raw pointers`);
  if (functionDoes(name, 'swap') && editor.rawLogic && owner && !expr.args.every((arg) => choices.isOwner(body, arg)))
    blocked('an owner is swapped with a raw pointer');
  return false;
}

/** `remove` destroys the elements that it overwrites, which is harmless only where `erase` follows at once. */
function isErasedAtOnce(body: Body, call: Expr): boolean {
  const outer = body.parentOf(call);
  const target = outer?.kind === 'call' && outer.args.length === 2 ? body.callOf(outer) : undefined;
  return target?.kind === 'method' && containerMethodDoes(target.name, 'erase');
}

/** A `unique_ptr` does not compare with a raw pointer. */
function rewriteSearch(editor: Editor, call: ExprOf<'call'>, callee: Name): boolean {
  const { body, plan } = editor;
  const wanted = call.args.at(-1)!;
  const algorithm = lastPart(callee);
  if (plan.std < 2014 || !isRepeatable(body, wanted))
    refuse(`\`${algorithm.text}\` compares the elements with a raw pointer`, body.place(call));
  const name = editor.nameFor('element', 'each');
  editor.children(call);
  spellSearch(plan, body, callee, wanted, name);
  return true;
}

/** `find(…, wanted)` becomes `find_if`, with a lambda whose parameter is `name`. */
export function spellSearch(plan: Plan, { unit }: Body, callee: Name, wanted: Expr, name: string): void {
  plan.replace(unit, lastPart(callee), `${lastPart(callee).text}_if`);
  plan.wrap(unit, wanted, `[&](const auto& ${name}) { return ${name}.get() == `, '; }');
}

function rewriteSharedMethod(editor: Editor, call: ExprOf<'call'>, name: string, object: Expr): boolean {
  const { body, choices, plan } = editor;
  const owner = choices.isOwner(body, object);
  const [first, deleter] = call.args;
  const does = POINTER_METHODS.get(name)?.does;
  if (!pointerMethodDoes(name, 'get', 'reset', 'swap') || deleter || (does === 'swap' && !owner))
    refuse(`\`${name}\` needs a \`shared_ptr\``, body.place(call));
  if (does === 'get') editor.unwrap(call, object, (inner) => editor.look(inner, true));
  if (does !== 'reset') return does === 'get';
  editor.children(object);
  if (choices.at(call)?.kind === 'keep')
    plan.overwrite(body.unit, call, `${editor.keeperName('spare')} = std::move(${plan.textOf(body.unit, object)})`);
  if (!owner) plan.replace(body.unit, { start: (object.outer ?? object).end, end: call.end }, ' = nullptr');
  if (first && (!owner || first.kind !== 'new') && !isNull(first))
    refuse('the pointer is reset from a raw pointer', body.place(call));
  if (first && owner) editor.children(first);
  return true;
}

function rewriteContainerMethod(editor: Editor, call: ExprOf<'call'>, name: string): boolean {
  const { body, plan } = editor;
  const [count, filler] = call.args;
  if (containerMethodDoes(name, 'resize') && (!filler || isNull(filler))) {
    if (filler) plan.overwrite(body.unit, { start: (count!.outer ?? count!).end, end: filler.end }, '');
    return false;
  }
  if (name === 'remove' && call.callee.kind === 'member') return rewriteSearch(editor, call, call.callee.name);
  const row = CONTAINER_METHODS.get(name);
  const inserts =
    row?.does === 'insert' && !row.source && row.at !== 'after' && !row.hinted && row.present !== 'leaves';
  const listed = call.args.some(({ kind }) => kind === 'list');
  const stored = body.transfers.some((each) => each.site === call && editor.choices.takes(body, each));
  if (
    inserts &&
    listed &&
    call.args.length === 1 &&
    count?.kind === 'list' &&
    count.items.length === 2 &&
    call.callee.kind === 'member'
  ) {
    plan.replace(body.unit, call.callee.name, name.replace(/^(?:push|insert)/, 'emplace'));
    plan.replace(body.unit, { start: count.start, end: count.start + 1 }, '');
    plan.replace(body.unit, { start: count.end - 1, end: count.end }, '');
  } else if (inserts ? listed || !stored || call.args.length > 2 : !isHarmless(name)) {
    refuse(`\`${name}\` treats the elements as raw pointers`, body.place(call));
  }
  return false;
}

/** `table(n, nullptr)` would copy its null, and a braced list its items. */
export function rewriteFill(editor: Editor, node: Node): void {
  const { body, plan, structure } = editor;
  if (node.kind !== 'variable' && node.kind !== 'member-init') return;
  const variable = body.variableOf(node);
  if (!node.init || !variable || !structure.holders.has(variable) || variable.type.kind !== 'container') return;
  const { args, style } = node.init;
  const [count, filler] = args;
  const fixed = variable.type.shape === 'array' || containerModel(variable.type.name)?.fixedSize;
  if (style === 'parens' && filler && isNull(filler))
    plan.overwrite(body.unit, { start: (count!.outer ?? count!).end, end: filler.end }, '');
  else if (!fixed && (filler || (count && style === 'braces' && body.typeOf(count).kind !== 'container')))
    refuse(`\`${variable.name}\` is filled with copies`, body.place(node));
}

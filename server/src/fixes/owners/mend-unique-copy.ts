/** Turning the copy of a `unique_ptr` into a move, or into a look that takes no ownership. */
import { refuse, type Plan } from '../../edit/plan';
import { addReference, allCallsTo, declarationsOf } from '../../edit/signatures';
import { stdPrefix } from '../../edit/spelling';
import { onlyLooks, pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import type { Fn, Unit, Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { wordsOf } from '../../model/hints';
import { transferOf } from '../../model/transfers';
import { isPointer, isReference } from '../../model/types';
import type { UniqueCopy } from '../../ownership/sites/unique-copies';
import { nodesAfter } from '../../ownership/uses/execution-order';
import {
  assignmentTo,
  bare,
  isFollowed,
  isNull,
  isNullTest,
  isReadOnly,
  methodCallOn,
} from '../../ownership/uses/mentions';
import { branchesOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type TypeRef, type VariableDecl } from '../../syntax/ast';

const GIVES_AWAY = /^(?:take|release|pop|extract|detach|steal|remove|build|finish)$/;

export function moveInstead(plan: Plan, { body, value, transfer }: UniqueCopy): void {
  const text = body.text(value);
  const place = body.place(value);
  if (plan.std < (transfer ? 2011 : 2014)) refuse('this standard cannot move it', place);
  if (transfer?.how === 'iterate') refuse('moving would empty the container', place);
  if (isReadOnly(body, value)) refuse(`\`${text}\` is const here, so it cannot be moved from`, place);
  if (transfer?.how === 'return' && !givesAway(body.fn!))
    refuse(`each call would take \`${text}\` away from its owner`, place);
  const source = body.variableOf(value);
  const site = transfer?.site ?? body.parentOf(value)!;
  const own = site.kind === 'assign' && value.kind === 'member' && body.text(value.object) === body.text(site.target);
  const later = own
    ? undefined
    : nodesAfter(body, site).find(
        (node) => node === source?.decl || (node.kind === value.kind && body.text(node) === text),
      );
  if (
    later &&
    later.kind !== 'variable' &&
    !assignmentTo(body, later) &&
    !pointerMethodDoes(methodCallOn(body, later)?.name, 'reset')
  )
    refuse(`\`${text}\` is used again, and would be empty by then`, body.place(later));
  const target = site.kind === 'assign' && own ? body.variableOf(site.target) : undefined;
  if (
    target &&
    target.storage !== 'field' &&
    target.storage !== 'global' &&
    body.ancestorsOf(site).some(({ kind }) => kind === 'loop')
  )
    refuse(`each step would destroy the node that \`${target.name}\` leaves`, place);
  plan.wrap(body.unit, value, `${transfer ? '' : `${text} = `}${stdPrefix(body.unit, value.start)}move(`, ')');
}

function givesAway(fn: Fn): boolean {
  return wordsOf(fn.name).some((word) => GIVES_AWAY.test(word));
}

export function lookInstead(plan: Plan, { body, value, transfer }: UniqueCopy): void {
  if (!transfer) refuse('the lambda may outlive the pointer', body.place(value));
  const { variable, how } = transfer;
  if (variable?.storage === 'return' && !givesAway(variable.fn!)) return returnRaw(plan, body, variable.fn!);
  if (!variable || (variable.storage !== 'local' && variable.storage !== 'parameter') || isReference(variable.type))
    refuse('the copy is kept, so it has to own', body.place(value));
  const home = how === 'argument' ? body.program.bodyOf(variable.fn!) : body;
  if (!home) refuse(`the body of \`${variable.fn!.name}\` is not in view`, variable.place);
  if (variable.storage === 'parameter') allCallsTo(body.program, variable.fn!);
  const uses = body.program.usesOf(variable).map(({ node }) => node as Expr);
  const keeper = uses.find((use) => !assignmentTo(home, use) && !isLook(home, use, variable));
  if (keeper) refuse(`\`${variable.name}\` is handed on or changed, so it has to own`, home.place(keeper));
  const steps = uses.flatMap((use) => assignmentTo(home, use) ?? []);
  if (variable.storage === 'local') checkSourceStays(body, value, steps.length > 0);
  if (steps.length > 0) return makeCursor(plan, home, variable, uses);
  for (const { unit, decl } of declarationsOf(variable)) {
    checkAlone(home, decl);
    if (decl.type.kind !== 'reference' && !decl.type.const && isPointer(variable.type))
      plan.insert(unit, decl.specifiers.start, 'const ');
    addReference(plan, unit, decl);
  }
}

function checkAlone(body: Body, decl: VariableDecl): void {
  const statement = body.parentOf(decl);
  if (statement?.kind === 'declaration' && statement.declarations.length > 1)
    refuse(`\`${decl.name}\` is declared together with other variables`, body.place(statement));
}

/** `old = head; head = …;` means to keep the object, which a look would not. */
function checkSourceStays(body: Body, source: Expr, walks: boolean): void {
  const variable = body.variableOf(source);
  const change = nodesAfter(body, source, false).find((node) => {
    const method = methodCallOn(body, node)?.name;
    const changes = !!assignmentTo(body, node) || pointerMethodDoes(method, 'reset', 'release');
    return changes && !!variable && body.variableOf(node) === variable && body.text(node) === body.text(source);
  });
  if (change && !walks) refuse(`\`${body.text(source)}\` changes while the copy is in use`, body.place(change));
}

function isLook(body: Body, use: Expr, variable: Variable | undefined): boolean {
  if (isFollowed(body, use) || isNullTest(body, use)) return true;
  const method = methodCallOn(body, use)?.name;
  if (method) return pointerMethodDoes(method, 'get') || (!!variable && !isPointer(variable.type) && onlyLooks(method));
  const parent = body.parentOf(use);
  if (variable && !isPointer(variable.type))
    return parent?.kind === 'range-for' || (parent?.kind === 'member' && !assignmentTo(body, parent));
  return !!variable && transferOf(body, use)?.variable === variable;
}

function makeCursor(plan: Plan, body: Body, cursor: Variable, uses: readonly Expr[]): void {
  const { program } = body;
  const given: { body: Body; value: Expr | undefined }[] =
    cursor.storage === 'parameter'
      ? program
          .callsTo(cursor.fn!)
          .map((call) => ({ body: call.body, value: call.args[cursor.fn!.parameters.indexOf(cursor)] }))
      : [{ body, value: cursor.decl.init?.args[0] }];
  for (const use of uses) {
    given.push({ body, value: assignmentTo(body, use)?.value });
    dropGet(plan, body, use);
  }
  for (const { body: where, value } of given) if (value) borrow(plan, where, value, cursor);
  for (const { unit, decl } of declarationsOf(cursor)) {
    checkAlone(body, decl);
    makeRaw(plan, unit, decl.type, cursor);
  }
  if (!cursor.decl.init && cursor.storage === 'local') plan.insert(body.unit, cursor.decl.declarator.end, ' = nullptr');
}

function borrow(plan: Plan, body: Body, value: Expr, cursor: Variable | undefined): void {
  for (const branch of branchesOf(value)) {
    if (isNull(branch) || (cursor && body.variableOf(branch) === cursor)) continue;
    if (movedOperand(body, branch) || !isLvalue(body, branch) || !isPointer(body.typeOf(branch), 'unique'))
      refuse(`nothing else would own \`${body.text(branch)}\``, body.place(branch));
    const loose = branch.kind === 'unary' && !branch.outer;
    plan.wrap(body.unit, branch.outer ?? branch, loose ? '(' : '', loose ? ').get()' : '.get()');
  }
}

function dropGet(plan: Plan, body: Body, use: Expr): void {
  const method = methodCallOn(body, use);
  if (method && pointerMethodDoes(method.name, 'get'))
    plan.replace(body.unit, { start: (use.outer ?? use).end, end: method.call.end }, '');
}

function makeRaw(plan: Plan, unit: Unit, type: TypeRef, variable: Variable): void {
  if (type.kind === 'auto' && variable.storage === 'local') return;
  const written = type.kind === 'named' ? lastPart(type.name) : undefined;
  const { type: resolved } = variable;
  const to = isPointer(resolved, 'unique') && !resolved.array && !resolved.customDeleter ? resolved.to : undefined;
  const spelled = to && written?.text.endsWith('_ptr') && /<\s*(.*\S)\s*>$/s.exec(unit.file.slice(type))?.[1];
  const plain =
    to?.kind === 'class' && to.args.length === 0 && !to.cls.outer && !to.cls.scope.parent?.parent
      ? to.cls.name
      : undefined;
  const pointee = spelled || plain;
  if (!pointee) refuse(`the raw form of \`${unit.file.slice(type)}\` cannot be written here`, unit.file.place(type));
  plan.replace(unit, type, `${pointee}*`);
}

function returnRaw(plan: Plan, body: Body, fn: Fn): void {
  for (const { body: caller, node } of allCallsTo(body.program, fn)) {
    const call = node as Expr;
    const kept = transferOf(caller, call)?.variable;
    const uses =
      kept?.storage === 'local' && caller.parentOf(call) === kept.decl
        ? body.program.usesOf(kept).map((use) => use.node as Expr)
        : undefined;
    if (kept?.storage === 'return' && kept.fn === fn) continue;
    const keeper = (uses ?? [call]).find((use) => !isLook(caller, use, undefined));
    if (keeper || (uses && kept!.decl.type.kind === 'reference'))
      refuse(`this caller of \`${fn.name}\` takes ownership`, caller.place(keeper ?? call));
    for (const use of uses ?? [call]) dropGet(plan, caller, use);
    if (uses) makeRaw(plan, caller.unit, kept!.decl.type, kept!);
  }
  for (const { how, value, variable } of body.transfers) {
    if (how !== 'return' || variable !== fn.result) continue;
    const source = body.variableOf(bare(body, value));
    if (source && source.storage !== 'field' && source.storage !== 'global' && !isReference(source.type))
      refuse(`\`${fn.name}\` also returns an object of its own`, body.place(value));
    const target = value.kind === 'call' ? body.callOf(value) : undefined;
    if (target?.kind !== 'function' || target.fn !== fn) borrow(plan, body, value, undefined);
  }
  for (const { decl, context } of fn.declarations) makeRaw(plan, context.unit, decl.returnType!, fn.result);
}

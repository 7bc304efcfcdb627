/** Edits what gives a member its object: initialisers and assignments. */
import { refuse, type Plan } from '../../edit/plan';
import { stdPrefix } from '../../edit/spelling';
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import { isLvalue } from '../../model/expression-types';
import { transferOf } from '../../model/transfers';
import { depthOf } from '../../ownership/classes/reach';
import type { Ownership } from '../../ownership/ownership';
import { isLoop } from '../../ownership/uses/execution-order';
import { bare, isNull, isNullTest, names, smartReceiver } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Expr, ExprOf, MemberInit, VariableDecl } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { canMakeUnique, spellMaker, typeAfterNew } from '../owners/new-expressions';
import { isRepeatable } from '../unique/expressions';
import type { Conversion, Member } from './conversion';
import { isEmptyAt, isGivenUp, nullingAfter } from './neighbours';
import { enclose, isExchange, lend } from './reads';

export function translateInitializer(c: Conversion, body: Body, member: Member, site: MemberInit | VariableDecl): void {
  const { init } = site;
  const [value] = init?.args ?? [];
  if (!init || !value) return;
  if (member.pointer !== member.field.type) {
    const sized = init.style === 'parens' && init.args.length === 1 && body.typeOf(value).kind === 'builtin';
    const moved = movedOperand(body, value);
    if (sized || (moved && body.variableOf(moved) === member.field)) return;
    return refuse(`\`${member.field.name}\` is filled with copies`, body.place(site));
  }
  if (site.kind === 'variable' && isNull(value))
    return c.plan.overwrite(body.unit, { start: site.declarator.end, end: init.end }, '');
  if (isNull(value)) return c.plan.replace(body.unit, value, 'nullptr');
  if (give(c, body, member, value, site) || init.style !== 'equals' || site.kind !== 'variable') return;
  const { start, end } = value.outer ?? value;
  c.plan.replace(body.unit, { start: site.declarator.end, end: start }, '{');
  c.plan.wrap(body.unit, { start, end }, '', '}');
}

export function translateAssignment(c: Conversion, body: Body, member: Member, site: ExprOf<'assign'>): void {
  const { plan } = c;
  const { target, value } = site;
  const stmt = body.parentOf(site);
  if (site.op !== '=') refuse('a `unique_ptr` cannot be moved along an array', body.place(site));
  c.done.add(target);
  c.reassigned.add(member.field);
  if (isNull(value)) return translateNulling(c, body, site);
  checkOldObject(c, body, site);
  if (give(c, body, member, value, stmt!)) return stmt?.kind === 'expression' ? undefined : lend(c, body, member, site);
  if (stmt?.kind !== 'expression') refuse('this assignment is part of a larger expression', body.place(site));
  const whole = value.outer ?? value;
  enclose(plan, body, target);
  plan.replace(body.unit, { start: (target.outer ?? target).end, end: whole.start }, '.reset(');
  plan.wrap(body.unit, whole, '', ')');
}

/** Nulling a raw pointer frees nothing, so the `unique_ptr` lets go of whatever it may still hold. */
function translateNulling(c: Conversion, body: Body, site: ExprOf<'assign'>): void {
  const { plan } = c;
  const { target, value } = site;
  const stmt = body.parentOf(site);
  if (stmt?.kind !== 'expression' || value.kind === 'assign')
    refuse('this chain of assignments cannot be split', body.place(site));
  if (isEmptyAt(c, body, target) && isRepeatable(body, target)) return c.drop(body, stmt);
  if (onlyInitializes(c, body, target)) return plan.replace(body.unit, value, 'nullptr');
  enclose(plan, body, target);
  plan.wrap(body.unit, site, '(void)', '');
  plan.replace(body.unit, { start: (target.outer ?? target).end, end: site.end }, '.release()');
}

/** The function is a helper that only constructors call, and that names the member for the first time here. */
function onlyInitializes(c: Conversion, body: Body, target: Expr): boolean {
  const calls = body.fn?.access === 'private' ? body.program.callsTo(body.fn) : [];
  const { field } = c.memberAt(target)!;
  const isFresh = (caller: Body): boolean =>
    caller.fn?.role === 'constructor' && !caller.roots.some((root) => names(caller, root, field));
  return c.mentionsLike(target)[0] === target && calls.length > 0 && calls.every((call) => isFresh(call.body));
}

/** A store to the `unique_ptr` destroys what it held, which nothing else may have taken or be giving back. */
function checkOldObject(c: Conversion, body: Body, { target, value }: ExprOf<'assign'>): void {
  if (isEmptyAt(c, body, target)) return;
  const { ownership } = c;
  c.overwritten.add(c.memberAt(target)!.field);
  const same = c.mentionsLike(target).filter((each) => each !== target);
  const loop = body.ancestorsOf(target).findLast(isLoop);
  const earlier = same.filter((each) => each.end <= value.end || (!!loop && contains(loop, each)));
  const kept = earlier.find(
    (each) => (contains(value, each) && value.kind !== 'new') || mayBeKept(ownership, body, each),
  );
  if (kept && !isGivenUp(c, body, kept))
    refuse('this still uses the object that the assignment would destroy', body.place(kept));
  const passed = body.variableOf(bare(body, value))?.storage === 'parameter';
  const tested = earlier.length > 0 && isNullTest(body, earlier.at(-1)!);
  if (passed && !tested && body.fn?.role !== 'constructor')
    refuse('the old object is not freed here, so its caller may still own it', body.place(target));
}

function mayBeKept(ownership: Ownership, body: Body, read: Expr): boolean {
  const parent = body.parentOf(read);
  if (
    parent?.kind === 'cast' ||
    parent?.kind === 'conditional' ||
    (parent?.kind === 'binary' && /^[+-]$/.test(parent.op))
  )
    return !isNullTest(body, read) && mayBeKept(ownership, body, parent);
  const { how, variable, type } = transferOf(body, read) ?? {};
  if (!how || how === 'return' || type!.kind === 'builtin') return false;
  return how !== 'argument' || ownership.roleOf(variable!) !== 'observing';
}

/** Makes the value a `unique_ptr` where it can be one, and tells whether it is. `stmt` is what stores it. */
export function give(c: Conversion, body: Body, member: Member, value: Expr, stmt: Node): boolean {
  const { plan } = c;
  const { unit } = body;
  if (value.kind === 'new') return spellMakeUnique(plan, body, value);
  const released = smartReceiver(body, value, 'release');
  const source = released && body.typeOf(released);
  if (
    source?.kind === 'pointer' &&
    source.template === 'unique_ptr' &&
    !source.customDeleter &&
    !!source.array === member.array
  ) {
    if (value.kind !== 'call' || value.callee.kind !== 'member' || value.callee.arrow) return false;
    plan.replace(unit, { start: (released!.outer ?? released!).end, end: value.end }, '');
    if (isLvalue(body, released!)) plan.wrap(unit, value, 'std::move(', ')');
    return true;
  }
  if (isExchange(c, body, value)) return !!c.done.add(value);
  const nulling = c.memberAt(value) && nullingAfter(c, body, stmt, value);
  if (nulling) {
    c.done.add(value);
    c.drop(body, nulling);
    plan.wrap(unit, value, 'std::move(', ')');
    return true;
  }
  const second = c.ownership.provenance.originsOf(body, value).find((origin) => {
    const own = origin.kind === 'member' && !!c.memberAt(origin.node) && origin.body === body;
    return own && depthOf(body.typeOf(origin.node)) === depthOf(member.pointer) && !isGivenUp(c, body, origin.node);
  });
  if (second) refuse(`\`${body.text(second.node)}\` would have two owners`, body.place(second.node));
  return false;
}

/** A `new` that a macro writes, or that `make_unique` would not do the same for, stays. */
function spellMakeUnique(plan: Plan, body: Body, made: ExprOf<'new'>): boolean {
  const { unit } = body;
  const written =
    /^(?:new)\b/.test(body.text(made)) &&
    !unit.tree.expansions.some(
      (each) => each.end >= made.end && each.start < made.end && !each.args.some((arg) => contains(arg, made)),
    );
  if (!written || made.placement.length > 0 || !canMakeUnique(plan.std, body, made)) return false;
  spellMaker(plan, body, made, `${stdPrefix(unit, made.start)}make_unique<${typeAfterNew(body, made)}>`);
  return true;
}

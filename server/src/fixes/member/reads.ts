/** Edits the reads of a member, so that the code around them still gets a raw pointer. */
import { unusedName } from '../../edit/names';
import { refuse, type Plan } from '../../edit/plan';
import { respell } from '../../edit/qualify';
import { spellPointee } from '../../edit/retype';
import { twinsOf } from '../../edit/signatures';
import { addAround } from '../../edit/statements';
import type { Body } from '../../model/body';
import { callsLibrary, libraryCallName } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { transferOf, type Transfer } from '../../model/transfers';
import { describeType, isReference, UNKNOWN } from '../../model/types';
import { isFollowed, isNull, isNullTest, names } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Expr, ExprOf } from '../../syntax/ast';
import { isWritten } from '../unique/choices';
import { isRepeatable } from '../unique/expressions';
import type { Conversion, Member } from './conversion';
import { writtenTypeOf } from './eligibility';
import { isEmptyAt, nullingAfter } from './neighbours';

export function translateRead(c: Conversion, body: Body, member: Member, read: Expr): void {
  const parent = body.parentOf(read);
  const blocked = (why: string): never => refuse(why, body.place(parent ?? read));
  if (parent?.kind === 'update') blocked('a `unique_ptr` cannot be moved along an array');
  if (parent?.kind === 'unary' && parent.op === '&') return translateOutput(c, body, member, read, parent);
  if (parent?.kind === 'conditional' && parent.test !== read && isWritten(body, parent))
    blocked('this writes either to an owner or to a raw pointer');
  if (parent?.kind === 'call' && callsLibrary(body, parent, 'swap')) {
    c.reassigned.add(member.field);
    if (!parent.args.every((arg) => c.memberAt(arg) === member)) blocked('an owner is swapped with a raw pointer');
    return;
  }
  if (parent && isExchange(c, body, parent as Expr) && (parent as ExprOf<'call'>).args[0] === read) {
    c.plan.replace(body.unit, (parent as ExprOf<'call'>).args[1]!, 'nullptr');
    return c.done.has(parent) ? undefined : c.plan.wrap(body.unit, parent, '', '.release()');
  }
  if (callsLibrary(body, parent, 'exchange', 'tie', 'wrap', 'address', 'move', 'free', 'reallocate'))
    blocked(`\`${libraryCallName(body, parent as Expr)}\` needs the raw pointer itself`);
  if (parent?.kind === 'variable' && c.done.has(parent)) return;
  const transfer = transferOf(body, read);
  const type = transfer?.type;
  if (
    type &&
    isReference(type) &&
    type.to.kind !== 'class' &&
    (transfer.how !== 'argument' || !(type.to.const || type.rvalue))
  )
    blocked('this refers to the pointer itself, which would be a `unique_ptr`');
  if (!(transfer && handOver(c, body, read, transfer))) lend(c, body, member, read);
}

/** `std::exchange(member, nullptr)`, which yields a `unique_ptr`. */
export function isExchange(c: Conversion, body: Body, expr: Expr): boolean {
  const [pointer, value] = expr.kind === 'call' && callsLibrary(body, expr, 'exchange') ? expr.args : [];
  return !!pointer && !!value && !!c.memberAt(pointer) && isNull(value);
}

/** `T* taken = member; member = nullptr;` is one `release()`. Returns whether the read is that. */
function handOver(c: Conversion, body: Body, read: Expr, { how, site, type, target }: Transfer): boolean {
  const stmt = site.kind === 'member-init' ? site : body.parentOf(site);
  const plain = /^(?:initialize|assign|adopt)$/.test(how) && type.kind === 'pointer';
  const alone =
    stmt?.kind === 'declaration'
      ? stmt.declarations.length === 1
      : /^(?:expression|member-init)$/.test(stmt?.kind ?? '');
  const mentions = c.mentionsLike(read).filter((each) => contains(site, each));
  const nulling = plain && alone && mentions.length === 1 && nullingAfter(c, body, stmt!, read);
  // In `node = node->member`, the next statement names another object's member.
  const holder = target && body.variableOf(target);
  if (!nulling || (holder && read.kind === 'member' && names(body, read.object, holder))) return false;
  c.drop(body, nulling);
  c.reassigned.add(c.memberAt(read)!.field);
  enclose(c.plan, body, read);
  c.plan.wrap(body.unit, read.outer ?? read, '', '.release()');
  return true;
}

/** Adds `get()` to an expression that is now a `unique_ptr`, where that would not read the same. */
export function lend({ plan }: Conversion, body: Body, { array }: Member, expr: Expr): void {
  if (!needsRaw(body, expr, array)) return;
  const parent = body.parentOf(expr);
  if (array && parent?.kind === 'unary' && parent.op === '*' && !isOpen(expr) && !expr.outer) {
    plan.replace(body.unit, { start: parent.start, end: expr.start }, '');
    return plan.wrap(body.unit, expr, '', '[0]');
  }
  if (expr.kind === 'unary' && !expr.outer && expr.operand.kind === 'name') {
    plan.replace(body.unit, { start: expr.start, end: expr.operand.start }, '');
    return plan.wrap(body.unit, expr, '', '->get()');
  }
  enclose(plan, body, expr);
  plan.wrap(body.unit, isOpen(expr) ? (expr.outer ?? expr) : expr, '', '.get()');
}

/** Adds the parentheses that a `.` after the expression needs. */
export function enclose(plan: Plan, { unit }: Body, expr: Expr): void {
  if (isOpen(expr) && !expr.outer) plan.wrap(unit, expr, '(', ')');
}

function isOpen({ kind }: Expr): boolean {
  return kind === 'assign' || kind === 'unary';
}

function needsRaw(body: Body, expr: Expr, array: boolean): boolean {
  const parent = body.parentOf(expr);
  if (isNullTest(body, expr) || parent?.kind === 'expression' || callsLibrary(body, parent, 'assert')) return false;
  return !isFollowed(body, expr) || (parent!.kind === 'index') !== array;
}

/** `open(name, &member)` fills a raw local, which the member then takes. */
function translateOutput(c: Conversion, body: Body, member: Member, read: Expr, address: Expr): void {
  const { plan } = c;
  const { field } = member;
  const stmt = body.statementOf(read);
  const parameter = transferOf(body, address);
  const blocked = (why: string): never => refuse(why, body.place(address));
  const sequenced = body.ancestorsOf(address).every((each) => each.kind !== 'lambda' || !contains(stmt!, each));
  const simple = stmt && /^(?:expression|declaration|return)$/.test(stmt.kind) && body.parentOf(stmt)?.kind === 'block';
  if (
    parameter?.site.kind !== 'call' ||
    !/^(?:argument|escape)$/.test(parameter.how) ||
    !simple ||
    !sequenced ||
    field.type !== member.pointer
  )
    return blocked(`the address of \`${field.name}\` is taken`);
  const repeated = c.mentionsLike(read).filter((each) => contains(stmt, each)).length > 1;
  if (repeated || !isRepeatable(body, read) || c.callsUser(body, stmt, member) || keepsAddress(c, parameter.variable))
    blocked(`\`${field.name}\` may be used through its address, or while this call sets it`);
  const { pointer, context } = writtenTypeOf(c.program, field)!;
  const word = field.name.replace(/^(?:m_|_)|_$/g, '');
  const local = unusedName(body, word === field.name ? `raw${word[0]!.toUpperCase()}${word.slice(1)}` : word);
  const pointee = spellPointee(
    pointer.to,
    (span) => respell(c.program, pointer, span, context, body.contextOf(read)),
    context,
  );
  const start = isEmptyAt(c, body, read) ? 'nullptr' : `${body.text(read)}.release()`;
  const [before, after] = [`${pointee}* ${local} = ${start};`, `${body.text(read)}.reset(${local});`];
  c.reassigned.add(field);
  plan.replace(body.unit, read, local);
  if (stmt.kind !== 'return') return addAround(plan, body, stmt, { before, after });
  const result = body.lambdaAround(stmt) ? UNKNOWN : body.fn!.result.type;
  if (result.kind === 'reference' || result.kind === 'unknown' || describeType(result) === 'void')
    blocked(`the address of \`${field.name}\` is taken in a \`return\``);
  const name = unusedName(body, 'result');
  plan.replace(body.unit, { start: stmt.start, end: stmt.start + 'return'.length }, `auto ${name} =`);
  addAround(plan, body, stmt, { before, after: `${after}\nreturn ${name};` });
}

function keepsAddress({ ownership, program }: Conversion, parameter: Variable | undefined): boolean {
  const receivers = parameter ? [parameter, ...twinsOf(program, parameter)] : [];
  return receivers.some((each) =>
    ownership.slots.readsOf(each).some(({ body, transfer: { value, how, variable } }) => {
      const lasts = how === 'insert' || variable?.storage === 'field' || variable?.storage === 'global';
      return lasts && body.variableOf(value) === each;
    }),
  );
}

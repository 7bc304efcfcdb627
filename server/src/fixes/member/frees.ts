/** Turns the `delete`s of a member into `reset()`, and drops those whose work the `unique_ptr` does anyway. */
import { refuse } from '../../edit/plan';
import { containerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import { isLoop, nodesAfter } from '../../ownership/uses/execution-order';
import { assignmentTo, isFollowed, names, smartReceiver } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Expansion, Expr, ExprOf, Stmt } from '../../syntax/ast';
import { someNode, walk, type Node } from '../../syntax/walk';
import { closed, isBehindConst, isRepeatable } from '../unique/expressions';
import type { Conversion, Member } from './conversion';
import { coversAll } from './elements';
import { isOwnMember, nullGuardAround, nullingAfter } from './neighbours';

interface Free {
  readonly member: Member;
  readonly site: ExprOf<'delete'>;
  readonly stmt: Stmt;
  /** The statement, or the `if (p)` around it that has nothing else left to do. */
  readonly whole: Stmt;
  /** The loop that does nothing but this to each element of the member. */
  readonly sweep: Stmt | undefined;
}

export function translateFrees(c: Conversion, body: Body): void {
  const frees = body.nodes.flatMap((node) => (node.kind === 'delete' ? (freeAt(c, body, node) ?? []) : []));
  // Whether one may wait for the end of the destructor depends on those after it.
  for (const free of frees.toReversed()) {
    if (isRedundant(c, body, free, frees)) c.drop(body, free.sweep ?? free.whole);
    else reset(c, body, free);
  }
}

function freeAt(c: Conversion, body: Body, site: ExprOf<'delete'>): Free | undefined {
  const { operand } = site;
  const member = c.memberAt(operand);
  if (!member) return undefined;
  const stmt = body.parentOf(site);
  if (stmt?.kind !== 'expression') refuse('this `delete` is part of a larger expression', body.place(site));
  checkUnreadAfter(c, body, site);
  const guard = nullGuardAround(c, body, stmt, operand);
  const inner = nullingAfter(c, body, stmt, operand);
  const branch = guard?.branches[0]!.body;
  const alone = branch?.kind === 'block' ? branch.body.every((each) => each === stmt || each === inner) : !!branch;
  const commented = guard && body.unit.tree.comments.some((comment) => contains(guard, comment));
  const whole = guard && alone && !commented ? guard : stmt;
  for (const nulling of [inner, whole === guard ? nullingAfter(c, body, whole, operand) : undefined])
    if (nulling) c.drop(body, nulling);
  return { member, site, stmt, whole, sweep: sweepAround(c, body, whole, member) };
}

function sweepAround(c: Conversion, body: Body, free: Stmt, member: Member): Stmt | undefined {
  const [parent, grandparent] = body.ancestorsOf(free);
  const loop = parent?.kind === 'block' ? grandparent : parent;
  if (!loop || !isLoop(loop) || !coversAll(body, loop, member.field)) return undefined;
  const serves = (stmt: Stmt): boolean =>
    stmt === free ||
    c.isDropped(body, stmt) ||
    callsLibrary(body, stmt.kind === 'expression' ? stmt.expr : undefined, 'assert') ||
    (stmt.kind === 'declaration' &&
      stmt.declarations.every(
        (decl) => decl.kind === 'variable' && !!decl.init?.args.every((arg) => c.memberAt(arg) === member),
      ));
  return parent?.kind !== 'block' || parent.body.every(serves) ? loop : undefined;
}

/** `reset()` also nulls the pointer, so nothing may go on to use the old address. */
function checkUnreadAfter(c: Conversion, body: Body, site: ExprOf<'delete'>): void {
  const same = c.mentionsLike(site.operand);
  const next = nodesAfter(body, site, false).find((node) => same.includes(node as Expr));
  const parent = next && body.parentOf(next);
  if (next && !assignmentTo(body, next) && !(parent?.kind === 'unary' && parent.op === '&'))
    refuse('the old address is used after the `delete`', body.place(next));
}

function isRedundant(c: Conversion, body: Body, free: Free, all: readonly Free[]): boolean {
  const { member, site, sweep } = free;
  const whole = sweep ?? free.whole;
  const block = body.parentOf(whole);
  if (block?.kind !== 'block' || !(sweep ?? isRepeatable(body, site.operand))) return false;
  const later = block.body.slice(block.body.indexOf(whole) + 1).filter((each) => !c.isDropped(body, each));
  const sees = (root: Node): boolean => c.callsUser(body, root, member);
  const own = member.pointer === member.field.type ? isOwnMember(site.operand) : isLoop(whole);
  if (body.fn?.role === 'destructor' && body.owner === member.field.owner && own) {
    if (block !== body.roots.at(-1)) return false;
    if (member.quiet) return !later.some((each) => names(body, each, member.field) || sees(each));
    // A map or a set destroys its elements in an order of its own, which their destructors would show.
    const { type } = member.field;
    if (type.kind === 'container' && (type.shape === 'map' || type.shape === 'set')) return false;
    return later.every(({ kind }) => kind === 'empty') && diesInTurn(c, free, all);
  }
  const store = later[0]?.kind === 'expression' ? later[0].expr : undefined;
  const target = store?.kind === 'call' ? body.callOf(store) : undefined;
  if (target?.kind === 'method' && body.variableOf(target.receiver.object) === member.field)
    return member.quiet && containerMethodDoes(target.name, 'clear') && isLoop(whole);
  if (store?.kind !== 'assign' || !c.mentionsLike(site.operand).includes(store.target)) return false;
  return (
    member.quiet &&
    !isLoop(whole) &&
    (store.value.kind === 'new' || !!smartReceiver(body, store.value, 'release')) &&
    !sees(store.value)
  );
}

/** Members die in reverse order, so all that are declared after this one must be plain data, or be gone by then. */
function diesInTurn(c: Conversion, { member: { field }, site }: Free, all: readonly Free[]): boolean {
  const { fields } = field.owner!;
  return fields.slice(fields.indexOf(field) + 1).every((other) => {
    if (c.members.some((each) => each.field === other))
      return all.some((each) => each.member.field === other && each.site.start < site.start);
    return other.type.kind === 'builtin' || other.type.kind === 'reference' || isPointer(other.type, 'raw');
  });
}

function reset(c: Conversion, body: Body, { member, site, stmt, whole }: Free): void {
  const { operand } = site;
  if (
    body.fn?.role !== 'destructor' &&
    isBehindConst(body, operand) &&
    !member.field.type.const &&
    !isMutable(member.field)
  )
    refuse(`\`${member.field.name}\` is freed where it is \`const\`, which forbids \`reset()\``, body.place(site));
  if (someNode(operand, (node) => node !== operand && !!c.memberAt(node) && !isFollowed(body, node)))
    refuse('this `delete` reaches its pointer through another', body.place(site));
  c.reassigned.add(member.field);
  walk(whole, (node) => void c.done.add(node));
  const call = `${closed(operand, body.text(operand))}.reset()`.replace(/^\(\*(\w+)\)\./, '$1->');
  const macro = body.unit.tree.expansions.find(({ start, end }) => start <= site.start && operand.end <= end);
  const own = macro && !macro.args.some((arg) => contains(arg, site));
  if (own) replaceMacro(c, body, macro, call);
  else if (whole === stmt) c.plan.overwrite(body.unit, site, call);
  else c.plan.overwrite(body.unit, whole, `${call};`);
}

/** `SAFE_DELETE(p)`, which does nothing but test, free and null its argument. */
function replaceMacro(c: Conversion, body: Body, macro: Expansion, call: string): void {
  const inside = body.nodes.filter((node) => contains(macro, node));
  const acts = inside.filter(
    (node) =>
      /^(?:delete|assign|call|update|new|return)$/.test(node.kind) && !(node.kind === 'assign' && c.done.has(node)),
  );
  if (acts.length > 1 || macro.args.length !== 1) refuse('this use is written by a macro', body.place(macro));
  for (const node of inside) {
    c.done.add(node);
    c.dropped.get(body)?.delete(node);
  }
  const ended = /^\s*;/.test(body.unit.file.text.slice(macro.end, macro.end + 4));
  c.plan.overwrite(body.unit, macro, ended ? call : `${call};`);
}

function isMutable({ unit, decl }: Variable): boolean {
  return /\bmutable\b/.test(unit.file.slice(decl.specifiers));
}

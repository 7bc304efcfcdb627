/**
 * Makes members `unique_ptr`s in place. No other variable and no signature changes: a read gets `get()`, a store
 * `reset()`, and a hand-over `release()`. `fixes/unique` has the rewrite that follows a whole structure.
 */
import { retypeVariables, type Retyping } from '../../edit/declarators';
import { addInclude } from '../../edit/includes';
import { refuse, type Plan } from '../../edit/plan';
import { respell } from '../../edit/qualify';
import { baseTypeOf, spellPointee } from '../../edit/retype';
import { stdPrefix } from '../../edit/spelling';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { pointeeOf, type Type } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { isNull } from '../../ownership/uses/mentions';
import { cached } from '../../source/maps';
import { contains, type Span } from '../../source/span';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { makeDeletable } from '../unique/bases';
import { completeTargets } from '../unique/completeness';
import { Copies } from '../unique/copies';
import { removeDestructor } from '../unique/destructors';
import { removeStatements } from '../unique/removal';
import { Conversion, type Member } from './conversion';
import { Elements } from './elements';
import { checkedMember, checkOwns, writtenTypeOf } from './eligibility';
import { translateFrees } from './frees';
import { translateRead } from './reads';
import { translateAssignment, translateInitializer } from './stores';
import { translateUnreadUses } from './unread-uses';

/** The fields are those of one class, and each `fitsInPlace`. */
export function convertMembers(plan: Plan, ownership: Ownership, fields: readonly Variable[]): void {
  const { program } = ownership;
  if (plan.std < 2011) refuse('`unique_ptr` needs C++11', fields[0]!.place);
  const c = new Conversion(
    plan,
    ownership,
    fields.map((field) => checkedMember(ownership, field)),
  );
  for (const member of c.members) translateUnreadUses(c, member);
  for (const member of c.members) findOwners(c, member);
  const bodies = [...new Set(fields.flatMap((field) => program.usesOf(field).map(({ body }) => body)))];
  for (const body of bodies) translateFrees(c, body);
  for (const work of c.afterwards) work();
  for (const member of c.members) translateInitializers(c, member);
  for (const [node, { body, member }] of [...c.owners].sort(([a], [b]) => a.start - b.start)) {
    const site = body.parentOf(node);
    if (c.done.has(node)) continue;
    if (site?.kind === 'assign' && site.target === node) translateAssignment(c, body, member, site);
    else translateRead(c, body, member, node as Expr);
  }
  const unfreed = c.members.filter((member) => !checkOwns(c, member));
  const removed = new Set<Fn>();
  for (const [body, dropped] of c.dropped) {
    checkWholeMacros(body, dropped);
    if (removeStatements(plan, body, dropped) && body.fn?.role === 'destructor' && removeDestructor(plan, body))
      removed.add(body.fn);
  }
  retypeMembers(c);
  new Copies({ program, fields, bodies, std: plan.std, gainsDestructor: undefined }, removed).check(plan);
  for (const { field } of unfreed) makeDeletable(plan, ownership, field, madeFor(ownership, field));
  completeTargets(plan, program, fields);
  plan.joinable = true;
}

function findOwners(c: Conversion, member: Member): void {
  const { field, pointer } = member;
  const followers = new Map<Body, Elements>();
  for (const { body, node } of c.program.usesOf(field)) {
    if (node.kind === 'member-init') continue;
    if (pointer === field.type) c.owners.set(node, { body, member });
    else cached(followers, body, () => new Elements(c, member, body)).container(node);
  }
}

/** The stores that do not name the member in an expression. */
function translateInitializers(c: Conversion, member: Member): void {
  const { field } = member;
  const initializer = c.program.initializerOf(field);
  if (initializer) translateInitializer(c, initializer, member, field.decl);
  for (const { body, node } of c.program.usesOf(field))
    if (node.kind === 'member-init') translateInitializer(c, body, member, node);
  for (const { body, transfer } of c.ownership.slots.directStoresTo(field)) {
    const { how, site, value } = transfer;
    if (how !== 'initialize' || body.variableOf(site) === field) continue;
    if (!isNull(value)) refuse(`\`${field.owner!.name}\` is initialised field by field`, body.place(site));
    c.plan.replace(body.unit, value, 'nullptr');
  }
}

function retypeMembers({ plan, program, members, reassigned }: Conversion): void {
  const changes = members.map(({ field, array }): Retyping => {
    const { decl, context, unit } = field;
    const { whole, pointer, context: home } = writtenTypeOf(program, field)!;
    const copy = (span: Span): string => respell(program, whole, span, home, context);
    const pointee = spellPointee(pointer.to, copy, home);
    const unique = `${stdPrefix(unit, decl.start)}unique_ptr<${pointee}${array ? '[]' : ''}>`;
    addInclude(plan, unit, 'memory', decl.start);
    const constant = field.type.const && !reassigned.has(field) ? 'const ' : '';
    if (pointer === whole) return { variable: field, decl, context, type: constant + unique };
    const before = copy({ start: whole.start, end: baseTypeOf(pointer).start }).replace(/const\s+$/, '');
    const after = copy({ start: pointer.end, end: whole.end }).replace(/^\s+>/, '>');
    return { variable: field, decl, context, type: before + unique + after };
  });
  retypeVariables(plan, program, changes);
}

function madeFor({ provenance }: Ownership, field: Variable): Type[] {
  return provenance.receivedBy(field).map(({ body, node }) => pointeeOf(body.typeOf(node)));
}

/** To remove a statement that a macro writes is to remove all that it writes, so all of that must be meant to go. */
function checkWholeMacros(body: Body, dropped: ReadonlySet<Node>): void {
  for (const macro of body.unit.tree.expansions) {
    if (![...dropped].some((stmt) => contains(macro, stmt) && !macro.args.some((arg) => contains(arg, stmt)))) continue;
    const stays = (node: Node): boolean => ![node, ...body.ancestorsOf(node)].some((each) => dropped.has(each));
    if (body.nodes.some((node) => node.kind === 'expression' && contains(macro, node) && stays(node)))
      refuse('this use is written by a macro', body.place(macro));
  }
}

/** Makes a `shared_ptr` field a `weak_ptr`, with every use of it. */
import { refuse, type Plan } from '../../edit/plan';
import { baseTypeOf, retypeField } from '../../edit/retype';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { isPointer } from '../../model/types';
import { isEmptyValue } from '../../ownership/cycles/cuts';
import { sourcesOf } from '../../ownership/cycles/directions';
import { bodiesAround } from '../../ownership/cycles/field-cycles';
import { isMain } from '../../ownership/cycles/sightings';
import { strandedBy } from '../../ownership/cycles/stranding';
import { pointeesOf } from '../../ownership/cycles/type-graph';
import type { Ownership } from '../../ownership/ownership';
import { slotOf } from '../../ownership/uses/slots';
import { samePlace, type Place } from '../../source/source-file';
import type { Expr } from '../../syntax/ast';
import { follow } from './holders';
import { lockReads } from './locks';
import { weakSpelling } from './spelling';
import { translateStore } from './stores';
import { keepUnlinked, unlinkingsOf, type Unlinking } from './unlinking';
import { Weakening } from './weakening';

/** `cycle` lists the fields of the cycles that run through `field`. */
export function weakenField(plan: Plan, ownership: Ownership, field: Variable, cycle: readonly Variable[]): void {
  const { program, slots } = ownership;
  const hidden = blockingUseOf(program, field);
  if (hidden) refuse(`\`${field.name}\` may be used here, in code whose types are not known`, hidden);
  if (field.inUnion) refuse(`\`${field.name}\` lies in a union`, field.place);
  const unlinkings = unlinkingsOf(ownership, field, cycle);
  checkTargetsLive(ownership, field, cycle, unlinkings);
  const ref = baseTypeOf(field.decl.type);
  retypeField(plan, field, ref.kind === 'named' ? ref.name : ref, weakSpelling(program, ref, field.context));
  const weakening = new Weakening(plan, program, field);
  for (const { body, node } of program.usesOf(field)) {
    if (body.broken) refuse('a function that uses it has a syntax error', body.place(node));
    if (node.kind !== 'member-init') follow(weakening, body, node);
  }
  for (const { body, transfer } of slots.storesTo(field)) translateStore(weakening, body, transfer);
  checkDestructors(weakening);
  for (const each of unlinkings) keepUnlinked(plan, each);
  lockReads(weakening);
}

/** A use that the model cannot follow. Assigning a `shared_ptr` needs no edit, whatever the object is. */
function blockingUseOf(program: Program, field: Variable): Place | undefined {
  const hidden = program.hiddenUseOf(field);
  if (!hidden) return undefined;
  const unresolved = program
    .bodiesMentioning(field.name, field.unit)
    .flatMap((body) =>
      body.nodesNamed(field.name).flatMap((node) => (body.entitiesOf(node).length === 0 ? [{ body, node }] : [])),
    );
  if (!unresolved.some(({ body, node }) => samePlace(body.place(node), hidden))) return hidden;
  const blocking = unresolved.find(({ body, node }) => {
    const [assign, statement] = body.ancestorsOf(node);
    if (assign?.kind !== 'assign' || assign.target !== node || statement?.kind !== 'expression') return true;
    const named = assign.value.kind === 'name' || libraryCallName(body, assign.value) === 'shared_from_this';
    return !named || !isPointer(body.typeOf(assign.value), 'shared');
  });
  return blocking?.body.place(blocking.node);
}

/** `kept` are the places from which on a function holds the node that it unlinks. */
export function checkTargetsLive(
  ownership: Ownership,
  field: Variable,
  cycle: readonly Variable[],
  kept: readonly Unlinking[],
): void {
  const { slots } = ownership;
  const alone = `nothing but \`${field.displayName}\` would keep its target alive`;
  const stores = slots.storesTo(field).filter(({ body, transfer }) => !isEmptyValue(body, transfer.value));
  if (sourcesOf(ownership, field).includes('new-object')) refuse(`${alone}: it is given new objects`, field.place);
  for (const { body, transfer } of stores) {
    const { target, value } = transfer;
    const source = slotOf(body, value);
    const turns = source && source !== field && cycle.includes(source) && source.type.kind === 'pointer';
    if (turns && target && objectText(body, target) === objectText(body, value))
      refuse(`${alone} once the links are turned round`, body.place(transfer.site));
  }
  const bodies = bodiesAround(ownership, [...new Set([field, ...cycle])]);
  if (cycle.length === 1 && isWalked(ownership, field) && !isListedElsewhere(ownership, field, bodies))
    refuse(`${alone}: each object is reached through the one before it`, field.place);
  const stranded = strandedBy(ownership, field, bodies, ({ body, node }) =>
    kept.some((each) => each.body === body && node.start >= each.site.start),
  );
  if (stranded) refuse(`${alone}, and it is still needed here`, stranded);
}

function objectText(body: Body, expr: Expr): string {
  return expr.kind === 'member' && expr.object.kind !== 'this' ? body.text(expr.object) : '';
}

/** `at = at->next`, or one link copied into another: a chain rather than a pair. */
function isWalked({ slots }: Ownership, field: Variable): boolean {
  return (
    field.type.kind === 'container' ||
    slots.readsOf(field).some(({ transfer }) => transfer.how === 'assign' || transfer.variable === field)
  );
}

/** Whether some other container can hold all the objects. */
function isListedElsewhere({ program }: Ownership, field: Variable, bodies: readonly Body[]): boolean {
  const [cls] = pointeesOf(field.type, 'shared');
  const lists = ({ type }: Variable): boolean => type.kind === 'container' && pointeesOf(type, 'shared').includes(cls!);
  const locals = bodies.flatMap((body) => body.nodes.flatMap((node) => body.variableOf(node) ?? []));
  const members = [...program.classes.flatMap(({ fields }) => fields), ...program.globals];
  // A small graph is often built from named locals, and a run of `main` shows whether they last.
  const shown = field.type.kind === 'container' && bodies.some(isMain);
  return shown || [...members, ...locals].some((each) => each !== field && lists(each));
}

/** While an owner is destroyed, `lock()` on it gives null, and the destructors of its parts run just then. */
function checkDestructors({ program, field, reads }: Weakening): void {
  const runsAtDeath = (fn: Fn | undefined, level: number): boolean =>
    fn?.owner === field.owner &&
    (fn!.role === 'destructor' ||
      (level < 3 && program.callsTo(fn!).some(({ body }) => runsAtDeath(body.fn, level + 1))));
  for (const { body, expr, test } of reads) {
    const parent = body.parentOf(expr);
    const followed = !test && (parent?.kind === 'unary' || (parent?.kind === 'member' && parent.arrow));
    if (followed && runsAtDeath(body.fn, 0) && !reads.some((other) => other.body === body && other.test))
      refuse(`the destructor follows \`${field.name}\`, whose target would be gone by then`, body.place(expr));
  }
}

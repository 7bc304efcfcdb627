/** Converts a pointer because the user asks for it, whether or not a rule has anything to say about it. */
import { refuse, type Plan } from '../../edit/plan';
import type { Variable } from '../../model/entities';
import { isPointer, pointersIn, type Holding } from '../../model/types';
import { cycleReportedAt } from '../../ownership/cycles/field-cycles';
import type { Ownership } from '../../ownership/ownership';
import { destinationsOf } from '../../ownership/uses/slots';
import { holdLocal } from '../leaks/hold-local';
import { makeRawObserver } from '../owners/raw-observer';
import { rewriteToUnique } from '../unique';
import { checkTargetsLive, weakenField } from '../weak';
import { convertToUnique, titleOf } from './to-unique';

export const POINTER_KINDS = ['unique', 'weak', 'raw'] as const;
export type PointerKind = (typeof POINTER_KINDS)[number];

/** The kinds that the variable is not. None for one that holds no pointer. */
export function kindsOpenTo({ type }: Variable): PointerKind[] {
  const pointer = pointersIn(type).findLast((each) => each.kind === 'pointer');
  return pointer ? POINTER_KINDS.filter((kind) => !isPointer(pointer, kind)) : [];
}

export function convertOnRequest(plan: Plan, ownership: Ownership, variable: Variable, kind: PointerKind): void {
  ({ unique: toUnique, weak: toWeak, raw: toRaw })[kind](plan, ownership, variable);
}

function holds({ type }: Variable, ...holdings: Holding[]): boolean {
  return pointersIn(type).some((each) => isPointer(each, ...holdings));
}

function toUnique(plan: Plan, ownership: Ownership, variable: Variable): void {
  const { name, storage, place } = variable;
  if (storage === 'local') return holdOwnLocal(plan, ownership, variable);
  const { role, evidence } = ownership.verdictOf(variable);
  if (role === 'observing')
    refuse(
      `\`${name}\` only observes an object that something else owns, so convert that owner`,
      evidence[0]?.place ?? place,
    );
  if (storage === 'field' || storage === 'global') return convertToUnique(plan, ownership, variable);
  const keeper = fieldBehind(ownership, variable);
  if (!keeper)
    refuse(`no member takes or gives up what \`${name}\` points to, so its callers decide who owns it`, place);
  const changed = rewriteToUnique(plan, ownership, keeper);
  if (!changed.functions.includes(variable.fn!))
    refuse(`\`${name}\` only looks at an object that \`${keeper.name}\` owns`, keeper.place);
  plan.title = titleOf(keeper, changed);
}

function holdOwnLocal(plan: Plan, ownership: Ownership, local: Variable): void {
  const body = ownership.program.bodyOf(local.fn!)!;
  const [value] = local.decl.init?.args ?? [];
  const made = ownership.analyzer
    .factsOf(local.fn!)
    ?.exits.some(({ state }) => state.did('allocate').some(({ step }) => step.node === value));
  if (!value || !made || !isPointer(local.type, 'raw'))
    refuse(
      `\`${local.name}\` is no raw pointer that starts with a new object of its own`,
      body.place(value ?? local.decl),
    );
  holdLocal(plan, ownership, local);
}

/** The owning field that a parameter is stored in, or that a result is stored in or taken from. */
function fieldBehind(ownership: Ownership, variable: Variable): Variable | undefined {
  const { slots, provenance } = ownership;
  const receivers = slots.readsOf(variable).flatMap(({ body, transfer }) => destinationsOf(body, transfer));
  const givers = provenance.receivedBy(variable).flatMap((origin) => (origin.kind === 'member' ? origin.variable : []));
  return [...receivers, ...(variable.storage === 'return' ? givers : [])].find(
    (each) => each.storage === 'field' && ownership.roleOf(each) === 'owning' && holds(each, 'raw'),
  );
}

function toWeak(plan: Plan, ownership: Ownership, variable: Variable): void {
  const { name, place } = variable;
  if (!holds(variable, 'shared'))
    refuse(
      `a \`weak_ptr\` can only watch what a \`shared_ptr\` owns, so \`${name}\` and its owner must be those first`,
      place,
    );
  if (variable.storage !== 'field')
    refuse(`\`${name}\` is no member, and only a member keeps its object for long`, place);
  weakenField(plan, ownership, variable, cycleOf(ownership, variable));
}

function toRaw(plan: Plan, ownership: Ownership, variable: Variable): void {
  const { name, place, type } = variable;
  if (variable.storage !== 'field' || type.kind !== 'pointer')
    refuse(`\`${name}\` is no member that holds one pointer, so convert the member that it serves`, place);
  if (isPointer(type, 'shared')) checkTargetsLive(ownership, variable, cycleOf(ownership, variable), []);
  makeRawObserver(plan, ownership, variable);
}

function cycleOf(ownership: Ownership, field: Variable): readonly Variable[] {
  return cycleReportedAt(ownership, field)?.fields ?? [];
}

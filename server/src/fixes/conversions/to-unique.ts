/** Picks the smallest rewrite that makes a field a `unique_ptr`: in place, or with the whole structure that it is part of. */
import { isEntryPoint } from '../../analysis/analyzer';
import { Needless, Plan, refuse, type Refusal } from '../../edit/plan';
import { isVirtual } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { pointeeOf } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink } from '../../ownership/roles';
import { HEADER } from '../../source/file-kinds';
import { comparePlaces } from '../../source/source-file';
import { convertMembers } from '../member';
import { fitsInPlace, leadsToNodes } from '../member/eligibility';
import { rewriteToUnique, type Changed } from '../unique';

const MAX_NAMED = 4;

/** It changes no signature that other code may rest on. */
export function convertToUnique(plan: Plan, ownership: Ownership, field: Variable): void {
  const whole = (mayChange: (fn: Fn) => boolean) => (trial: Plan) => {
    const changed = rewriteToUnique(trial, ownership, field);
    const fixed = changed.functions.find((fn) => !mayChange(fn));
    if (fixed)
      refuse(`it would change the signature of \`${fixed.displayName}\`, which other code may call`, fixed.place);
    trial.title = titleOf(field, changed);
  };
  const inPlace = (trial: Plan): void => convertMembers(trial, ownership, [field]);
  const [within, unexported] = [whole((fn) => !isPublic(fn)), whole((fn) => !isExported(ownership.program, fn))];
  let ways = [inPlace, unexported];
  if (!fitsInPlace(field)) ways = [unexported];
  else if (leadsToNodes(ownership, field)) ways = [unexported, inPlace];
  else if (involvesLocals(ownership, field)) ways = [within, ...ways];
  const refusals = new Map<unknown, Refusal>();
  for (const way of ways) {
    const refusal = plan.attempt(way);
    if (!refusal) return;
    refusals.set(way, refusal);
  }
  // Unless the field is part of a structure, the use that blocks the smaller rewrite is the one to change.
  throw (
    refusals.get(
      ways[0] === unexported && (field.type.kind === 'pointer' || isSelfLink(field)) ? unexported : inPlace,
    ) ?? refusals.get(unexported)!
  );
}

/** The rewrite that passes `unique_ptr`s in and out, where `convertToUnique` keeps raw pointers in the signatures. */
export function carryThroughSignatures(plan: Plan, ownership: Ownership, field: Variable): void {
  const first = new Plan(plan.std);
  first.attempt((trial) => convertToUnique(trial, ownership, field));
  const refusal = plan.attempt((trial) => {
    const changed = rewriteToUnique(trial, ownership, field);
    trial.title = changed.functions.some(isPublic) ? titleOf(field, changed) : undefined;
  });
  if (refusal || !plan.title || plan.title === first.title) throw new Needless();
}

export function titleOf(field: Variable, { fields, functions }: Changed): string {
  const all = [...new Set([field, ...fields])].sort((a, b) => comparePlaces(a.place, b.place));
  const names = listOf(all.map((each) => (each.owner === field.owner ? each.name : each.displayName)));
  const signatures = [...new Set(functions.filter(isPublic).map(({ name }) => name))];
  const single = field.type.kind === 'pointer' ? 'a `unique_ptr`' : 'hold `unique_ptr`s';
  const converts = `Make ${names} ${all.length > 1 ? '`unique_ptr`s' : single}`;
  return signatures.length > 0 ? `${converts}, and change ${listOf(signatures)} to match` : converts;
}

function listOf(names: readonly string[]): string {
  const shown = names.slice(0, names.length > MAX_NAMED ? MAX_NAMED - 1 : MAX_NAMED).map((name) => `\`${name}\``);
  const all = names.length > MAX_NAMED ? [...shown, `${names.length - shown.length} more`] : shown;
  return all.length > 1 ? `${all.slice(0, -1).join(', ')} and ${all.at(-1)}` : all[0]!;
}

/** Locals that hold its objects read better as `unique_ptr`s than through `reset()`, and so do the rows of a table. */
function involvesLocals({ slots }: Ownership, field: Variable): boolean {
  const fromLocal = slots
    .directStoresTo(field)
    .some(({ body, transfer }) => body.variableOf(transfer.value)?.storage === 'local');
  return fromLocal || pointeeOf(field.type).kind === 'pointer';
}

function isPublic(fn: Fn): boolean {
  return fn.owner ? fn.access !== 'private' || isVirtual(fn) : !fn.declarations[0]!.decl.static;
}

/** A header's function is called from out of view, unless all that is in view is one program. */
function isExported(program: Program, fn: Fn): boolean {
  if (!isPublic(fn) || !fn.declarations.some(({ context }) => HEADER.test(context.unit.file.path))) return false;
  const [main, other] = program.functions.filter(isEntryPoint);
  return main?.name !== 'main' || !!other;
}

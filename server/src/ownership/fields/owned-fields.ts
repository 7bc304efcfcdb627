/** What the constructors and the destructor of a class show about the object in one of its raw fields. */
import type { Exit } from '../../analysis/explore';
import type { FunctionFacts } from '../../analysis/function-facts';
import type { Value } from '../../analysis/values';
import { allFieldsOf, areRelated, specialKindOf } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { soundsLikeSetter } from '../../model/hints';
import type { Ownership } from '../ownership';
import { isSelfLink, targetOf } from '../roles';

/** Whether the field points to a node of a list or a tree. */
export function isSelfLinked(field: Variable): boolean {
  const target = targetOf(field);
  return !!target && allFieldsOf(target).some(isSelfLink);
}

/** Whether the destructor frees what the field holds without asking a flag or a reference count. */
export function isAlwaysFreed({ analyzer, frees }: Ownership, field: Variable): boolean {
  const destructor = frees.teardownsOf(field).find(({ fn }) => fn === field.owner?.destructor)?.fn;
  const exits = destructor ? analyzer.factsOf(destructor)!.exits : [];
  if (exits.length === 0) return false;
  return exits.every(({ state }) => {
    const address = state.values.field(state.values.this, field);
    const held = address.initial;
    const value = held && state.canonical(held);
    return field.type.kind !== 'pointer' || value?.kind === 'constant' || (!!value && !!state.of(value).freed);
  });
}

/** Whether a field that the function overwrites unseen holds an object, as the rest of its class shows. */
export function isSurelySet(ownership: Ownership, facts: FunctionFacts, address: Value, exit: Exit): boolean {
  const fn = facts.body.fn!;
  const field = address.variable;
  if (address.base?.kind !== 'this' || !field?.owner || facts.frees.some(({ value }) => value.origin === field))
    return false;
  if (
    !ownership.frees
      .teardownsOf(field)
      .some(({ fn: { role, owner } }) => role === 'destructor' && areRelated(owner!, field.owner!))
  )
    return false;
  if (specialKindOf(fn)) return true;
  const constructors = field.owner.constructors.filter((each) => each.form !== 'delete' && !specialKindOf(each));
  const initial = constructors.flatMap((each) => {
    const exits = ownership.analyzer.factsOf(each)?.exits.filter(({ throws }) => !throws) ?? [];
    if (exits.length === 0) return [undefined];
    return exits.map(({ state }) => state.cellAt(state.values.field(state.values.this, field))?.value.kind);
  });
  if (initial.length > 0 && initial.every((kind) => kind === 'fresh')) return true;
  // A setter is there to be called again.
  const stored = exit.state.cellAt(address)!.value;
  if (soundsLikeSetter(fn.name) && fn.access === 'public' && stored.kind === 'fresh' && !exit.state.path.conditions)
    return true;
  // A `clear` that only forgets the nodes.
  const cleared = stored.kind === 'constant' && !exit.state.path.conditions;
  const set = !!field.decl.init || (initial.length > 0 && initial.every((kind) => kind === 'constant'));
  return cleared && set && isSelfLinked(field) && !isSelfLink(field) && fn.access === 'public';
}

/** The roles of raw parameters and results: whether a call hands an object over or only lends it. */
import { isLocal } from '../analysis/values';
import { innermost, placeOf } from '../ir/step';
import type { Variable } from '../model/entities';
import type { Ownership } from './ownership';
import { NO_VERDICT, type Evidence, type Verdict } from './roles';
import { slotOf } from './uses/slots';

export function parameterRole(ownership: Ownership, parameter: Variable): Verdict {
  const facts = ownership.analyzer.factsOf(parameter.fn!);
  if (!facts || facts.tooComplex || facts.body.broken) return NO_VERDICT;
  const freed = facts.frees.find(
    ({ value }) =>
      value.origin === parameter ||
      (value.depth === 2 && value.base?.origin === parameter && value.base.kind === 'content'),
  );
  if (freed) return { role: 'owning', evidence: [{ reason: 'freed', place: placeOf(innermost(freed.step)) }] };
  let clear = true;
  for (const { body, transfer } of ownership.slots.readsOf(parameter)) {
    if (body.typeOf(transfer.value).kind !== 'pointer') continue;
    const other = transfer.target ? slotOf(body, transfer.target) : transfer.variable;
    if (other?.storage === 'local' || other?.storage === 'return') continue;
    const adopts = transfer.type.kind === 'pointer' && transfer.type.holding !== 'raw';
    const role = adopts ? 'owning' : other ? ownership.baseRoleOf(other) : 'unknown';
    if (role === 'owning') return { role, evidence: [{ reason: 'stored', place: body.place(transfer.site), other }] };
    clear &&= role === 'observing' || other === parameter;
  }
  return clear ? { role: 'observing', evidence: [{ reason: 'looked-at', place: parameter.place }] } : NO_VERDICT;
}

export function resultRole(ownership: Ownership, result: Variable): Verdict {
  const facts = ownership.analyzer.factsOf(result.fn!);
  for (const { result: value, state } of facts?.exits ?? []) {
    const { allocation, released, owner, escaped } = value ? state.of(value) : {};
    const step = released ?? allocation?.step;
    const kept =
      owner ||
      escaped ||
      state
        .cells()
        .some(([address, cell]) => cell.value === value && address.root.kind !== 'fresh' && !isLocal(address));
    if (step && !kept) return { role: 'owning', evidence: [{ reason: 'allocated', place: placeOf(innermost(step)) }] };
  }
  const origins = ownership.provenance.receivedBy(result).filter(({ kind }) => kind !== 'null');
  const unlinks = (variable: Variable): boolean => !!facts?.written.has(variable);
  const evidence = origins.flatMap((origin): Evidence[] => {
    const place = origin.body.place(origin.node);
    if (origin.kind === 'member')
      return unlinks(origin.variable) ? [] : [{ reason: 'copied', place, other: origin.variable }];
    return origin.kind === 'this' || origin.kind === 'address' || origin.kind === 'borrowed'
      ? [{ reason: origin.kind, place }]
      : [];
  });
  return evidence.length > 0 && evidence.length === origins.length
    ? { role: 'observing', evidence: evidence.slice(0, 4) }
    : NO_VERDICT;
}

/** Objects that a smart pointer keeps while its `get()` goes into a raw field that a destructor frees. */
import type { Step } from '../../../ir/step';
import { pointerMethodDoes } from '../../../library/methods';
import type { Body } from '../../../model/body';
import type { Variable } from '../../../model/entities';
import { transferOf } from '../../../model/transfers';
import { isPointer } from '../../../model/types';
import { destroyedFields, firstFreeOf, testsBefore } from '../../../ownership/classes/destruction';
import { objectOf } from '../../../ownership/classes/reach';
import type { Ownership } from '../../../ownership/ownership';
import { isNull, isNullTest, methodCallOn, smartReceiver } from '../../../ownership/uses/mentions';
import type { Expr } from '../../../syntax/ast';

export interface LentToOwner {
  /** The call of `get()`. */
  readonly view: Expr;
  readonly owner: Variable;
  readonly field: Variable;
  readonly free: Step;
}

export function lentToOwnersIn(ownership: Ownership, body: Body): LentToOwner[] {
  return body.nodesNamed('get').flatMap((callee) => {
    const view = body.parentOf(callee);
    const receiver = view && smartReceiver(body, view, 'get');
    const owner = receiver && body.variableOf(receiver);
    if (view?.kind !== 'call' || !owner || !ownsToTheEnd(body, owner)) return [];
    const field = fieldSetBy(ownership, transferOf(body, view)?.variable);
    const destroyed = field && destroyedFields(ownership, field.owner!).find((each) => each.field === field);
    if (!destroyed || mayBeTakenBack(ownership, field)) return [];
    const plain = testsBefore(destroyed).every(({ body: where, test }) =>
      where
        .nodesNamed(field.name)
        .some((node) => node === test || (where.parentOf(node) === test && isNullTest(where, node))),
    );
    return plain ? [{ view, owner, field, free: firstFreeOf(destroyed) }] : [];
  });
}

/** A local `unique_ptr` that is never released, nor handed to code that could release it. */
function ownsToTheEnd(body: Body, { storage, type, name }: Variable): boolean {
  if (storage !== 'local' || !isPointer(type, 'unique') || type.customDeleter) return false;
  return body.nodesNamed(name).every((node) => {
    const method = methodCallOn(body, node)?.name;
    return method ? pointerMethodDoes(method, 'get', 'reset') : body.parentOf(node)?.kind !== 'call';
  });
}

/** The raw field of its own object that a setter or constructor puts the parameter in, whatever else happens. */
function fieldSetBy({ slots }: Ownership, parameter: Variable | undefined): Variable | undefined {
  if (parameter?.storage !== 'parameter' || !isPointer(parameter.type, 'raw')) return undefined;
  return slots.readsOf(parameter).find(({ body, transfer: { variable, target, site, value } }) => {
    const always = body.ancestorsOf(site).every(({ kind }) => kind === 'expression' || kind === 'block');
    const own = !!variable && isPointer(variable.type, 'raw') && objectOf(body, target ?? site) === 'this';
    return always && own && body.variableOf(value) === parameter;
  })?.transfer.variable;
}

/** Whether some function overwrites the field without freeing it, which would give the object back. */
function mayBeTakenBack({ program, slots, frees }: Ownership, field: Variable): boolean {
  const forgets = slots.storesTo(field).some(({ body, transfer }) => {
    if (body.fn?.role !== 'function' || frees.sitesOf(field).some((site) => site.body === body)) return false;
    const given = body.variableOf(transfer.value);
    return isNull(transfer.value) || given?.storage !== 'parameter' || program.callsTo(body.fn).length > 1;
  });
  return forgets || !!program.hiddenUseOf(field);
}

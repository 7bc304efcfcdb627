/** Whether an object whose pointer a path drops is looked after in some other way. */
import { decide } from '../../analysis/conditions';
import type { Exit } from '../../analysis/explore';
import type { FunctionFacts } from '../../analysis/function-facts';
import type { State } from '../../analysis/state';
import { isInUnion, isLocal, type Value } from '../../analysis/values';
import { innermost, type Step } from '../../ir/step';
import { areRelated, isOrDerivesFrom } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { classOf, innermostOf, isPointer, pointersIn } from '../../model/types';
import type { Ownership } from '../ownership';
import { seemsToObserve } from '../pointer-kinds';
import { formsRing } from '../rings';
import { isSelfLink, targetOf } from '../roles';
import { isDeleteThis } from '../uses/mentions';
import { isSelfLinked } from './owned-fields';

export function ownerAt(address: Value): Variable | undefined {
  const field = address.variable ?? address.root.origin;
  const lasting = (field?.storage === 'field' || field?.storage === 'global') && !isInUnion(address);
  return lasting && pointersIn(field.type).some((each) => isPointer(each, 'raw')) ? field : undefined;
}

export function isSeen(state: State, value: Value): boolean {
  return decide(state, '==', value, state.values.null) === false;
}

export function isAccountedFor({ state, result }: Exit, value: Value): boolean {
  const { freed, escaped, owner, spoiled } = state.of(value);
  if (value.kind !== 'content' || freed || escaped || owner || spoiled) return true;
  return !!result && state.canonical(result).root === value;
}

/** The path lowers a number in the object, as code that counts references does when it lets go. */
export function isCountedDown(state: State, object: Value): boolean {
  return [...(object.parts?.values() ?? [])].some((part) => {
    const [before, amount] = state.cellAt(part)?.value.operands ?? [];
    return before?.base === part && amount?.number === -1;
  });
}

/** Only the destructors of other classes that inherit the field free through it. */
export function isOwnedOnlyInHeirs({ frees }: Ownership, field: Variable, cls: ClassInfo | undefined): boolean {
  const teardowns = frees.teardownsOf(field);
  const isOtherHeir = ({ role, owner }: Fn): boolean =>
    role === 'destructor' && isOrDerivesFrom(owner!, field.owner!) && !isOrDerivesFrom(cls!, owner!);
  return !!cls && !!field.owner && teardowns.length > 0 && teardowns.every(({ fn }) => isOtherHeir(fn));
}

/** A node is made as a copy of another, links and all, and nothing frees through them: several nodes hold each child. */
export function isSharedByCopies({ frees, provenance }: Ownership, field: Variable): boolean {
  if (!isSelfLink(field) || frees.sitesOf(field).length + frees.teardownsOf(field).length > 0) return false;
  return provenance
    .receivedBy(field)
    .some((origin) => origin.kind === 'member' && origin.variable === field && origin.body.fn?.role === 'constructor');
}

/** The entry to a ring moves on, and the node that it leaves stays linked. */
export function turnsRing(ownership: Ownership, state: State, field: Variable): boolean {
  const links = isSelfLink(field) ? [] : (targetOf(field)?.fields.filter(isSelfLink) ?? []);
  const relinks = state.cells().some(([{ variable }]) => links.includes(variable!));
  const movesOn = state
    .cells()
    .some(([{ variable }, { value }]) => variable === field && links.includes(value.origin!));
  return movesOn && !relinks && links.some((link) => formsRing(ownership, link));
}

/** `delete this`: the object counts its references, so dropping a pointer after `unref()` loses nothing. */
export function freesItself(step: Step): boolean {
  return isDeleteThis(innermost(step).node);
}

/** A list whose `tail` is null has no head either, although a path may assume so. */
export function isImplausible(
  ownership: Ownership,
  state: State,
  address: Value,
  field: Variable,
  old: Value,
): boolean {
  if (address.kind !== 'field' || isSelfLink(field) || !isSeen(state, old)) return false;
  return [...address.base!.parts!.values()].some(({ variable, initial }) => {
    const held = variable && variable !== field && seemsToObserve(ownership, variable) && initial;
    return !!held && targetOf(variable) === targetOf(field) && state.canonical(held).kind === 'constant';
  });
}

/** The path frees, keeps or returns an object that it came by another way, and that may be the same one. */
export function mayBeAliased(ownership: Ownership, { state, result }: Exit, field: Variable, old: Value): boolean {
  const target = targetOf(field);
  const isAlike = (value: Value): boolean => {
    const cls = classOf(innermostOf(value.type));
    return (
      value.kind === 'content' &&
      value.type.kind === 'pointer' &&
      (cls && target ? areRelated(cls, target) : cls === target)
    );
  };
  const isStranger = (value: Value): boolean => {
    if (value.kind === 'opaque' || value.kind === 'this') return !!target && isSelfLinked(field);
    if (!isAlike(value) || value === old) return false;
    const { origin } = value;
    if (!origin || !value.input) return true;
    return origin.storage !== 'parameter' && ownership.roleOf(origin) !== 'owning';
  };
  for (const {
    action: { kind },
    value,
  } of state.events) {
    // A method that ownlint cannot see, or one that counts references, may have disposed of it.
    if (kind === 'escape' ? value.kind === 'this' || isAlike(value) : kind === 'forget' && value.kind === 'this')
      return true;
    if ((kind === 'free' || kind === 'adopt') && (isAlike(value) || value.kind === 'opaque')) return true;
  }
  for (const [address, { value, holding }] of state.cells()) {
    const owner = holding && ownerAt(address);
    if (owner && !seemsToObserve(ownership, owner) && isStranger(state.canonical(value))) return true;
  }
  return !!result && isAlike(result) && isStranger(state.canonical(result));
}

/** Whether some path takes one of these pointers out of its container, to free it or hand it on. */
export function isDrained({ exits }: FunctionFacts, isAmong: (content: Value) => boolean): boolean {
  const isElement = (value: Value): boolean => value.kind === 'content' && isAmong(value);
  return exits.some(({ state }) =>
    state.events.some(({ action, value }) => {
      if (action.kind !== 'write') return ['free', 'escape', 'adopt'].includes(action.kind) && isElement(value);
      const stored = action.cell.value;
      return !isLocal(value) && isElement(stored) && value.container !== stored.base!.container;
    }),
  );
}

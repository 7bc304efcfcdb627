/** Code that depends on a structure without showing among the uses that the rewrite follows. */
import type { Variable } from '../../model/entities';
import { areRelated } from '../../model/classes';
import { isPointer, pointersIn } from '../../model/types';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { borrowerOf } from '../conditions/borrowers';
import { refuse } from '../plan';
import { indirectUseOf, unseenCallOf } from '../signatures';
import type { Solution } from './solve';
import { isMutableReference } from './structure';
import { isView } from './views';

export function checkOutsiders(solution: Solution): void {
  checkSignatures(solution);
  checkOperators(solution);
  checkAddresses(solution);
  checkDropped(solution);
}

/** A parameter or result can change its type only where every call is in view. */
function checkSignatures({ structure, settled }: Solution): void {
  const { program, tracked, owners, holders, shared } = structure;
  for (const variable of tracked) {
    const { fn, storage, valueType } = variable;
    const signature = storage === 'return' || (storage === 'parameter' && fn?.parameters.includes(variable));
    const unshared = shared && pointersIn(valueType).some((each) => isPointer(each, 'shared'));
    if (!signature || !(unshared || [owners, holders, settled].some((each) => each.has(variable)))) continue;
    const indirect = fn!.role === 'function' ? indirectUseOf(program, fn!) : undefined;
    const unseen = unseenCallOf(program, fn!) ?? indirect ?? program.hiddenUseOf(fn!);
    if (unseen) refuse(`the signature of \`${fn!.name}\` would change, and not all its calls can be followed`, unseen);
  }
}

/** An operator is chosen by the types of its operands, so one that takes the pointers as they are would be passed over. */
function checkOperators({ structure }: Solution): void {
  const { program, field, shared } = structure;
  const target = targetOf(field);
  const takes = (parameter: Variable): boolean => {
    const { valueType } = parameter;
    const cls = targetOf(parameter);
    if (!cls || !target || !areRelated(cls, target) || valueType.kind === 'class') return false;
    return isView(valueType) || (shared ? isPointer(valueType, 'shared') : isMutableReference(parameter));
  };
  const operator = program.functions.find(
    ({ name, parameters }) => /^operator\b(?!\(\))/.test(name) && parameters.some(takes),
  );
  if (operator)
    refuse(`\`${operator.name}\` takes the pointers as they are, and its uses cannot be followed`, operator.place);
}

/** A pointer to a whole container is not followed, so whatever gets one would keep the old type. */
function checkAddresses({ structure: { program, holders } }: Solution): void {
  for (const holder of holders) {
    if (holder.valueType.kind !== 'container' || holder.storage === 'return') continue;
    for (const { body, node } of program.usesOf(holder)) {
      const parent = body.parentOf(node);
      if (parent?.kind === 'unary' && parent.op === '&')
        refuse(`the address of \`${holder.name}\` goes to code that expects raw pointers in it`, body.place(parent));
    }
  }
}

/** An object that the original code left alive may be destroyed only if no list or field still observes it. */
function checkDropped({ structure, droppers, effects }: Solution): void {
  const { program, tracked, holders, fields, field } = structure;
  const target = targetOf(field);
  for (const fn of target ? droppers.functions : []) {
    const { named } = effects.of(fn);
    const observes = (each: Variable): boolean =>
      tracked.has(each) &&
      !holders.has(each) &&
      !fields.includes(each) &&
      (each.fn && each.storage !== 'global'
        ? each.valueType.kind === 'container'
        : !named.has(each) && !isSelfLink(each));
    const borrower = borrowerOf(program, target!, fn, observes);
    if (borrower)
      refuse(
        `\`${fn.name}\` would destroy an object that \`${borrower.variable.name}\` may still lead to`,
        borrower.place,
      );
  }
}

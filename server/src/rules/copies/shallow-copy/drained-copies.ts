/** Finds the classes whose implicit copy is seen to do harm: a method frees what the copy and the original share. */
import { causeOf } from '../../../analysis/run-faults';
import { copiesBehind } from '../../../analysis/witness';
import { chainOf, innermost, placeOf } from '../../../ir/step';
import type { ClassInfo } from '../../../model/entities';
import type { Finding, RuleContext } from '../../rule';
import { faultsAround, severityOf, trail } from '../../stories';

export function drainedCopiesIn(context: RuleContext): Map<ClassInfo, [Finding]> {
  const found = new Map<ClassInfo, [Finding]>();
  for (const fault of context.classes.length > 0 ? faultsAround(context) : []) {
    if (fault.kind !== 'use-after-free' && fault.kind !== 'double-free') continue;
    const free = causeOf(fault)!;
    for (const { cls, step } of copiesBehind(fault)) {
      const method = chainOf(free).find(({ body }) => body.owner === cls && body !== step.body)?.body.fn;
      if (!method || found.has(cls)) continue;
      const finding = {
        place: cls.place,
        severity: severityOf(fault),
        message:
          `The copy of a \`${cls.name}\` that the compiler writes copies only addresses, so the copy and the original ` +
          `share their objects. What \`${method.name}\` frees in one is left dangling in the other.`,
        related: [
          { place: placeOf(innermost(step)), message: `\`${cls.name}\` is copied here.` },
          ...trail(free, 'A shared object is freed here.'),
          ...trail(fault.step, 'The other one comes upon it here.'),
        ],
        explains: [cls.place],
      };
      found.set(cls, [finding]);
    }
  }
  return found;
}

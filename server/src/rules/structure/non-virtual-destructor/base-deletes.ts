/** Where an object of a derived class is deleted through a base whose destructor is not virtual. */
import type { Body } from '../../../model/body';
import { hasUnknownBase, hasVirtualDestructor, isOrDerivesFrom, isVirtual, lineageOf } from '../../../model/classes';
import type { ClassInfo, Unit, Variable } from '../../../model/entities';
import type { Transfer } from '../../../model/transfers';
import { classOf, isPointer, pointeeOf, withoutReference } from '../../../model/types';
import { append, cached } from '../../../source/maps';
import type { Place } from '../../../source/source-file';
import type { Expr } from '../../../syntax/ast';
import { argumentsAt } from '../../../ownership/uses/mentions';
import type { Ownership } from '../../../ownership/ownership';
import { classesFor } from './instantiations';
import { bare } from '../../../ownership/classes/reach';

export interface BaseDelete {
  /** The `delete`, or the value that a smart pointer takes over. */
  readonly place: Place;
  readonly smart: boolean;
  readonly derived: ClassInfo;
  /** Where the derived object is made, if the code shows it. */
  readonly made: Place | undefined;
}

/** A pointer whose object will be deleted as one of the class that it is filed under. */
interface Doomed {
  readonly body: Body;
  readonly node: Expr;
  readonly pointer: Expr;
}

const doomedByUnit = (): Map<Unit, Map<ClassInfo, Doomed[]>> => new Map();
const allBases = ({ program }: Ownership): Set<ClassInfo | undefined> =>
  new Set(program.classes.flatMap(({ bases }) => bases.map(({ cls }) => cls)));

export function deletesThroughBase(ownership: Ownership, base: ClassInfo): BaseDelete[] {
  const { program } = ownership;
  if (hasVirtualDestructor(base) || hasUnknownBase(base) || !ownership.once(allBases).has(base)) return [];
  if ((base.destructor?.access ?? 'public') !== 'public' || lineageOf(base).some(({ decl }) => decl.partial)) return [];
  const doomed = program.units
    .filter((unit) => program.canMeet(unit, base.unit))
    .flatMap((unit) => cached(ownership.once(doomedByUnit), unit, () => doomedIn(ownership, unit)).get(base) ?? []);
  return doomed.flatMap(({ body, node, pointer }): BaseDelete[] => {
    if (picksTypeByHand(body, base)) return [];
    const found = derivedObject(ownership, body, pointer, base);
    const derived =
      found?.derived ??
      (mustBeDerived(ownership, { body, node, pointer }, base) ? program.derivedFrom(base)[0] : undefined);
    return derived ? [{ place: body.place(node), smart: node.kind !== 'delete', derived, made: found?.made }] : [];
  });
}

/** A pointer of unknown origin to a class that is abstract, or that has virtual functions and is never made itself. */
function mustBeDerived({ program, provenance }: Ownership, { body, node, pointer }: Doomed, base: ClassInfo): boolean {
  const abstract = base.methods.some(({ form }) => form === 'pure');
  if (abstract && node.kind === 'delete') return true;
  const type = body.typeOf(pointer);
  if (!isPointer(type, 'raw') || classOf(type.to) !== base || !base.methods.some(isVirtual)) return false;
  return (
    provenance.originsOf(body, pointer).some(({ kind }) => kind === 'unknown') &&
    program.constructionsOf(base).every((site) => site.node.kind === 'member-init' && !site.body.variableOf(site.node))
  );
}

function doomedIn({ program }: Ownership, unit: Unit): Map<ClassInfo, Doomed[]> {
  const doomed = new Map<ClassInfo, Doomed[]>();
  for (const body of program.declaredIn(unit).functions.flatMap((fn) => program.bodyOf(fn) ?? [])) {
    for (const node of body.nodes) {
      const cls = node.kind === 'delete' ? classOf(pointeeOf(body.typeOf(node.operand))) : undefined;
      if (cls && node.kind === 'delete') append(doomed, cls, { body, node, pointer: node.operand });
    }
    for (const { value, type: declared } of body.transfers.flatMap((each) => handedOver(body, each))) {
      const type = withoutReference(declared);
      if (!isPointer(type, 'unique', 'shared') || type.customDeleter) continue;
      const [cls, given] = [classOf(type.to), body.typeOf(value)];
      if (!cls || given.kind !== 'pointer') continue;
      // A `shared_ptr` remembers the type of the pointer that it was first given.
      const forgets =
        type.holding === 'unique'
          ? given.holding === 'raw' || classOf(given.to) !== cls
          : given.holding === 'raw' && classOf(given.to) === cls && argumentsAt(body.parentOf(value)!).length <= 1;
      if (forgets && type.template !== 'intrusive_ptr') append(doomed, cls, { body, node: value, pointer: value });
    }
  }
  return doomed;
}

/** What a lambda returns becomes the result type of the `std::function` that holds it. */
function handedOver(body: Body, transfer: Transfer): Pick<Transfer, 'value' | 'type'>[] {
  const lambda = transfer.value;
  const holder = withoutReference(transfer.type);
  if (lambda.kind !== 'lambda' || lambda.returnType || holder.kind !== 'callable' || !holder.result) return [transfer];
  const type = holder.result;
  return body.transfers.flatMap(({ how, value, site }) =>
    how === 'return' && body.lambdaAround(site) === lambda ? { value, type } : [],
  );
}

/** Code that deletes the derived kinds through casts has dealt with them before it deletes a plain base. */
function picksTypeByHand(body: Body, base: ClassInfo): boolean {
  return body.nodes.some((node) => {
    const cast = node.kind === 'delete' && node.operand.kind === 'cast' ? node.operand : undefined;
    const cls = cast && classOf(pointeeOf(body.typeOf(cast)));
    return !!cls && cls !== base && isOrDerivesFrom(cls, base);
  });
}

function derivedObject(
  { provenance }: Ownership,
  body: Body,
  pointer: Expr,
  base: ClassInfo,
): { derived: ClassInfo; made: Place } | undefined {
  const origins = [
    { kind: 'allocation' as const, body, node: bare(body, pointer) },
    ...provenance.originsOf(body, pointer),
  ];
  const seen = new Set<Variable>();
  for (const origin of origins) {
    if (origin.kind === 'member' && !seen.has(origin.variable)) {
      seen.add(origin.variable);
      origins.push(...provenance.receivedBy(origin.variable));
    }
    const made = origin.kind === 'allocation' ? pointeeOf(origin.body.typeOf(origin.node)) : undefined;
    const derived = classesFor(origin.body, made).find((cls) => cls !== base && isOrDerivesFrom(cls, base));
    if (derived) return { derived, made: origin.body.place(origin.node) };
  }
  return undefined;
}

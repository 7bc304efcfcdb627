/** Where objects of a class are copied: by themselves, or as parts of containers and other objects. */
import { mayShiftElements } from '../../library/methods';
import type { Body } from '../../model/body';
import { libraryCallName, movedOperand } from '../../model/calls';
import { isOrDerivesFrom, specialKindOf, specialMember, type CopyKind } from '../../model/classes';
import type { ClassInfo, Unit } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import type { Transfer } from '../../model/transfers';
import { bind, classOf, isOpaque, isReference, substitute, type Type } from '../../model/types';
import { cached } from '../../source/maps';
import type { Place } from '../../source/source-file';
import type { Ownership } from '../ownership';
import { impliedCopiesAt, impliedMovesAt } from './implied-copies';

export interface CopySite {
  readonly place: Place;
  readonly kind: CopyKind;
  /** What is copied: the class, or something that has it as a part. */
  readonly type: Type;
  /** It would move an object that can be moved. */
  readonly moves: boolean;
  /** False where the code only needs the copy to exist: a returned local, a container that may grow. */
  readonly certain: boolean;
  /** A temporary initialises an object of its own type, which is no copy from C++17 on. */
  readonly elided?: boolean;
}

const sitesByUnit = (): Map<Unit, CopySite[]> => new Map();

export function copySitesOf(ownership: Ownership, cls: ClassInfo): CopySite[] {
  const { program } = ownership;
  return program.units
    .filter((unit) => program.canMeet(unit, cls.unit))
    .flatMap((unit) => cached(ownership.once(sitesByUnit), unit, () => sitesInUnit(ownership, unit)))
    .filter((site) => copiesPart(site.type, cls, site, []));
}

function sitesInUnit({ program }: Ownership, unit: Unit): CopySite[] {
  const { functions, globals } = program.declaredIn(unit);
  const bodies = [
    ...functions.map((fn) => program.bodyOf(fn)),
    ...globals.map((variable) => (hasParts(variable.type) ? program.initializerOf(variable) : undefined)),
  ];
  return bodies.flatMap((body) =>
    body ? [...body.transfers.flatMap((transfer) => siteOf(body, transfer) ?? []), ...impliedSites(body)] : [],
  );
}

function hasParts(type: Type): boolean {
  if (type.kind === 'pair') return hasParts(type.first) || hasParts(type.second);
  return type.kind === 'class' || (type.kind === 'container' && hasParts(type.element));
}

function siteOf(body: Body, { value, site, how, type: wanted }: Transfer): CopySite | undefined {
  if (isReference(wanted) || !(hasParts(wanted) || isOpaque(wanted))) return undefined;
  const given = body.typeOf(value);
  const type = how === 'iterate' && given.kind === 'container' ? given.element : given;
  if (!hasParts(type) || (type.kind === 'container' && type.name === 'array' && isOpaque(wanted))) return undefined;
  if (how === 'assign' && hasOwnAssignmentFrom(wanted, type)) return undefined;
  const named = how === 'iterate' || isLvalue(body, value);
  // A temporary is built in the place of the object that it initialises.
  const elided = !named && !movedOperand(body, value) && how !== 'assign' && how !== 'insert';
  const variable = body.variableOf(value);
  const returnedLocal = how === 'return' && variable?.storage === 'local' && !isReference(variable.type);
  return {
    place: body.place(how === 'assign' || how === 'insert' ? site : value),
    kind: how === 'assign' ? 'copy-assignment' : 'copy-constructor',
    type: isOpaque(wanted) ? type : wanted,
    moves: !named || returnedLocal,
    elided: elided && how !== 'escape' && classOf(wanted) === classOf(type) && !!classOf(type),
    certain:
      !elided &&
      !returnedLocal &&
      !hasTemplateAssignment(type) &&
      !isOpaque(wanted) &&
      (wanted.kind === type.kind || how === 'insert'),
  };
}

/** Copies that no transfer shows: captures, throws, `make_shared<T>(object)`, and the work of containers. */
function impliedSites(body: Body): CopySite[] {
  return body.nodes.flatMap((node): CopySite[] => {
    const site = (type: Type, certain: boolean, moves = false): CopySite[] =>
      hasParts(type) ? [{ place: body.place(node), kind: 'copy-constructor', type, moves, certain }] : [];
    if (node.kind === 'throw' && node.value) return site(body.typeOf(node.value), false);
    const implied = [
      ...impliedCopiesAt(body, node).flatMap((type) => site(type, false)),
      ...impliedMovesAt(body, node).flatMap((type) => site(type, false, true)),
    ];
    if (node.kind !== 'call' || implied.length > 0) return implied;
    const target = body.callOf(node);
    if (target.kind === 'method' && target.type.kind === 'container')
      return mayShiftElements(target.name) ? site(target.type, false, true) : [];
    return libraryCallName(body, node) ? node.args.flatMap((arg) => site(body.typeOf(arg), false)) : [];
  });
}

/** Whether copying `type` runs the same operation of `cls`. A class that writes its own has its copies in its body. */
function copiesPart(type: Type, cls: ClassInfo, site: CopySite, open: readonly ClassInfo[]): boolean {
  if (type.kind === 'pair') return [type.first, type.second].some((part) => copiesPart(part, cls, site, open));
  if (type.kind === 'container') return !(site.moves && site.certain) && copiesPart(type.element, cls, site, open);
  if (type.kind !== 'class' || open.includes(type.cls)) return false;
  if (type.cls === cls) return true;
  const mover =
    site.moves && specialMember(type.cls, site.kind === 'copy-assignment' ? 'move-assignment' : 'move-constructor');
  const declared = mover || specialMember(type.cls, site.kind);
  if (declared && declared.form !== 'default') return false;
  const bindings = bind(type.cls.templateParameters, type.args);
  return [...type.cls.bases, ...type.cls.fields].some((part) =>
    copiesPart(substitute(part.type, bindings), cls, site, [...open, type.cls]),
  );
}

/** Specialisations of one template look alike here, so such an operator may be the one that runs. */
function hasTemplateAssignment(type: Type): boolean {
  return (
    type.kind === 'class' &&
    type.cls.methods.some(
      ({ name, declarations }) => name === 'operator=' && declarations[0]!.decl.templateParameters.length > 0,
    )
  );
}

/** An object of another class is assigned by an operator that is written for it, and not by a copy. */
function hasOwnAssignmentFrom(target: Type, given: Type): boolean {
  if (target.kind !== 'class' || given.kind !== 'class' || isOrDerivesFrom(given.cls, target.cls)) return false;
  return target.cls.methods.some((each) => each.name === 'operator=' && !specialKindOf(each));
}

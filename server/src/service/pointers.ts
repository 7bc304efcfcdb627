/** Lists a file's pointers with their roles, and puts the evidence into words. */
import type { Storage, Unit, Variable } from '../model/entities';
import { describeType, pointersIn } from '../model/types';
import { lendersOf } from '../ownership/lenders';
import type { Ownership } from '../ownership/ownership';
import { holdsView, type Evidence, type Role } from '../ownership/roles';
import type { Related } from '../rules/rule';
import { comparePlaces, type Place } from '../source/source-file';

export interface PointerInfo {
  readonly place: Place;
  readonly kind: Storage;
  readonly name: string;
  readonly type: string;
  readonly role: Role;
  readonly evidence: readonly Related[];
}

export function pointersOf(ownership: Ownership, unit: Unit): PointerInfo[] {
  const { classes, functions, globals } = ownership.program.declaredIn(unit);
  const signatures = functions.flatMap((fn) => [...fn.parameters.filter(({ name }) => name), fn.result]);
  return [...classes.flatMap((cls) => cls.fields), ...globals, ...signatures]
    .filter(holdsPointers)
    .map((variable) => describePointer(ownership, variable))
    .sort((a, b) => comparePlaces(a.place, b.place));
}

export function holdsPointers({ type }: Variable): boolean {
  return pointersIn(type).length > 0 || holdsView(type);
}

export function describePointer(ownership: Ownership, variable: Variable): PointerInfo {
  const { role, evidence } = ownership.verdictOf(variable);
  const { place, storage, fn } = variable;
  const name =
    storage === 'return'
      ? fn!.displayName
      : storage === 'parameter'
        ? `${fn!.displayName}::${variable.name}`
        : variable.displayName;
  const type = describeType(variable.type);
  return {
    place,
    kind: storage,
    name,
    type,
    role,
    evidence: evidence.map((each) => ({ place: each.place, message: explain(each, type) })),
  };
}

/** For an observer, whose object it borrows, in place of the evidence that says less about the same places. */
export function describeWithLenders(ownership: Ownership, variable: Variable): PointerInfo {
  const info = describePointer(ownership, variable);
  const lenders = (info.role === 'observing' || variable.storage === 'local' ? lendersOf(ownership, variable) : []).map(
    (each) => ({
      place: each.place,
      message: explain(each, info.type),
    }),
  );
  if (lenders.length === 0 || info.role === 'owning' || info.role === 'shared') return info;
  const others = info.evidence.filter(({ place }) => !lenders.some((each) => comparePlaces(each.place, place) === 0));
  return { ...info, role: 'observing', evidence: [...lenders, ...others] };
}

function explain({ reason, other }: Evidence, type: string): string {
  const named = other && `\`${other.displayName}\``;
  switch (reason) {
    case 'declared':
      return `It is declared as \`${type}\`.`;
    case 'annotated':
      return 'An ownlint comment says so.';
    case 'freed':
      return 'Its object is freed here.';
    case 'allocated':
      return 'It gets this new object, which nothing else keeps.';
    case 'linked':
      return `It takes over what ${named} held.`;
    case 'this':
      return 'It gets `this`.';
    case 'address':
      return 'It gets the address of an object that exists already.';
    case 'borrowed':
      return `It borrows from ${named ?? 'a smart pointer'}.`;
    case 'copied':
      return `It gets a copy of ${named}.`;
    case 'kept-elsewhere':
      return named ? `It gets this object, which ${named} keeps.` : 'Its object is freed by the code that made it.';
    case 'lent':
      return 'Outside code makes this object, and several objects point to it.';
    case 'stored':
      return named ? `It is handed to ${named}, which owns.` : 'It is handed to a smart pointer.';
    case 'looked-at':
      return 'The function neither frees it nor hands it to an owner.';
    case 'named':
      return 'Its name is that of a back link, and the code shows nothing else.';
  }
}

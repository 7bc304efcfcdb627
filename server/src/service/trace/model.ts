/** The steps that lead to a finding, as plain data. Each step shows memory after it. */
import type { Role } from '../../ownership/roles';
import type { Location } from '../results';

export interface TraceObject {
  readonly id: string;
  readonly type: string;
  /** What the picture and the sentences call it, such as `Node 2`. */
  readonly label: string;
  readonly storage: 'heap' | 'local' | 'static';
  /** A variable that has ended is `freed` too. */
  readonly state: 'alive' | 'freed' | 'leaked';
  /** The number of `shared_ptr`s to it, where it has any. */
  readonly owners?: number;
  /** Its first field that has a known number or text, by which a reader tells it from others. */
  readonly content?: string;
}

export interface TracePointer {
  /** It stays the same from step to step. */
  readonly id: string;
  readonly name: string;
  /** The object that holds it, or null for a variable. */
  readonly in: string | null;
  readonly to: string | null;
  readonly role: Role;
  /** It is a `weak_ptr`, which may outlive its object. */
  readonly weak?: true;
  /** Nothing has given it a value. */
  readonly unset?: true;
}

export interface Memory {
  readonly objects: readonly TraceObject[];
  readonly pointers: readonly TracePointer[];
}

export interface TraceStep extends Location, Memory {
  readonly message: string;
  /** The line of code that runs. */
  readonly code: string;
  /** The line is one of the example, and the place is the finding's. */
  readonly inExample?: true;
}

export interface Trace {
  readonly rule: string;
  readonly message: string;
  /** The program that was made up to show the fault, where the code has none that does. */
  readonly example?: string;
  readonly steps: readonly TraceStep[];
  /** The same steps once the preferred fix is made. Their places are those of the fixed text. */
  readonly fixed?: { readonly title: string; readonly steps: readonly TraceStep[] };
}

/** The objects that are leaked, or freed while a pointer to them is left. */
export function harmedIn({ objects, pointers }: Memory): TraceObject[] {
  return objects.filter((object) => object.state === 'leaked' || pointers.some((each) => dangles(each, object)));
}

export function dangles({ to, weak }: TracePointer, target: TraceObject | undefined): boolean {
  return target?.id === to && target.state === 'freed' && !weak;
}

/** The word beside a pointer's name. Empty where its arrow says all. */
export function valueOf(pointer: TracePointer, { objects }: Memory): string {
  if (pointer.unset) return 'garbage';
  if (!pointer.to) return 'null';
  return dangles(
    pointer,
    objects.find(({ id }) => id === pointer.to),
  )
    ? 'dangles'
    : '';
}

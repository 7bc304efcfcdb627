/** A namespace, a class or a block, with the names that it declares. */
import { append } from '../source/maps';
import type { Name } from '../syntax/ast';
import type { ClassInfo, Context, Entity, Unit } from './entities';

/** An entity under its name in a scope, visible to the files that see `unit`. */
export interface Entry {
  readonly entity: Entity;
  readonly unit: Unit;
  /** Where it comes into scope. It is read anew each time, since an edit may move it. */
  readonly from: { readonly start: number };
}

const NO_ENTRIES = new Map<string, Entry[]>();

export class Scope {
  readonly usings: { readonly name: Name; readonly context: Context }[] = [];
  cls: ClassInfo | undefined;
  /** Most blocks declare nothing. */
  private declared: Map<string, Entry[]> | undefined;
  /** The names that any scope of the program declares, so that looking for one of the library's takes no search. */
  readonly allNames: Set<string>;

  constructor(
    readonly kind: 'namespace' | 'class' | 'block',
    readonly parent: Scope | undefined,
  ) {
    this.allNames = parent?.allNames ?? new Set();
  }

  get entries(): ReadonlyMap<string, readonly Entry[]> {
    return this.declared ?? NO_ENTRIES;
  }

  add(name: string, entry: Entry): void {
    append((this.declared ??= new Map<string, Entry[]>()), name, entry);
    this.allNames.add(name);
  }
}

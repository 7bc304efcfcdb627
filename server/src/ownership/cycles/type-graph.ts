/** The graph of strong edges over types. A cycle in it is only a place to look for code that closes one. */
import { allFieldsOf, bindingsFor, lineageOf } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { classOf, isPointer, pointeeOf, pointersIn, substitute, type Type } from '../../model/types';
import { append, cached } from '../../source/maps';
import type { Ownership } from '../ownership';
import { isDeletedWithHolder } from '../pimpls';

/** The classes that the smart pointers of this kind in a type point to. */
export function pointeesOf(type: Type, ...holdings: ('shared' | 'unique' | 'raw')[]): ClassInfo[] {
  return pointersIn(type).flatMap((pointer) => (isPointer(pointer, ...holdings) ? (classOf(pointer.to) ?? []) : []));
}

export function holdsShared(type: Type): boolean {
  return isPointer(type, 'shared') || pointersIn(type).some((pointer) => isPointer(pointer, 'shared'));
}

export function holdsAnything(type: Type): boolean {
  return pointersIn(type).some(
    (each) => isPointer(each, 'shared') && each.to.kind === 'builtin' && each.to.name === 'void',
  );
}

function classesKeptBy(type: Type): ClassInfo[] {
  if (type.kind === 'class') return [type.cls, ...type.args.flatMap(classesKeptBy)];
  if (type.kind === 'container') return classesKeptBy(type.element);
  if (type.kind === 'pair') return [...classesKeptBy(type.first), ...classesKeptBy(type.second)];
  return isPointer(type, 'shared', 'unique') ? classesKeptBy(type.to) : [];
}

export class TypeGraph {
  private readonly derived = new Map<ClassInfo, ClassInfo[]>();
  private readonly edges = new Map<Variable, Variable[]>();
  private readonly reaches = new Map<Variable, Set<Variable>>();
  private readonly knots = new Map<Variable, readonly Variable[]>();

  constructor(private readonly classes: readonly ClassInfo[]) {
    for (const cls of classes)
      if (cls.decl.bases.length > 0) for (const base of lineageOf(cls).slice(1)) append(this.derived, base, cls);
  }

  /** The fields that can lie on a cycle with this one, itself included; the same array for each of them. */
  knotOf(field: Variable): readonly Variable[] {
    if (!this.knots.has(field)) {
      const reach = this.reachOf(field);
      const knot = reach.has(field) ? [...reach].filter((other) => this.reachOf(other).has(field)) : [];
      knot.sort((a, b) => a.unit.file.path.localeCompare(b.unit.file.path, 'en') || a.decl.start - b.decl.start);
      for (const each of [field, ...knot]) this.knots.set(each, knot);
    }
    return this.knots.get(field)!;
  }

  /** The class and those derived from it, any of which a pointer to it may hold. */
  familyOf(cls: ClassInfo): ClassInfo[] {
    return [cls, ...(this.derived.get(cls) ?? [])];
  }

  /** The field's type in each class that has it, which differs where a base is a template. */
  typesOf(field: Variable): Type[] {
    const owner = field.owner!;
    if (owner.templateParameters.length === 0) return [field.type];
    return this.familyOf(owner).map((cls) => substitute(field.type, bindingsFor(cls.type, owner)));
  }

  private reachOf(field: Variable): Set<Variable> {
    return cached(this.reaches, field, () => {
      const reach = new Set(this.edgesOf(field));
      for (const each of reach) for (const next of this.edgesOf(each)) reach.add(next);
      return reach;
    });
  }

  private holdersOf(cls: ClassInfo): ClassInfo[] {
    return this.classes.filter(({ fields }) => fields.some(({ type }) => pointeesOf(type, 'shared').includes(cls)));
  }

  private edgesOf(field: Variable): Variable[] {
    return cached(this.edges, field, () => {
      const kept = holdsAnything(field.type)
        ? this.holdersOf(field.owner!)
        : this.typesOf(field).flatMap((type) => classesKeptBy(isDeletedWithHolder(field) ? pointeeOf(type) : type));
      const fields = new Set(kept.flatMap((cls) => this.familyOf(cls)).flatMap(allFieldsOf));
      return [...fields].filter(
        (each) => holdsShared(each.type) || classesKeptBy(each.type).length > 0 || isDeletedWithHolder(each),
      );
    });
  }
}

export function typeGraph({ program }: Ownership): TypeGraph {
  return new TypeGraph(program.classes);
}

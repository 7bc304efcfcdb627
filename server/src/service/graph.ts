/** The ownership graph: classes, and the fields by which they hold each other. */
import type { ClassInfo } from '../model/entities';
import { isView } from '../model/library-types';
import { classOf, innermostOf, type Type } from '../model/types';
import { targetOf, type Role } from '../ownership/roles';
import type { Analysis } from './analysis';
import { holdsPointers } from './pointers';
import { locate, type Location } from './results';

export interface GraphClass extends Location {
  readonly id: string;
  readonly name: string;
}

export interface GraphEdge extends Location {
  readonly from: string;
  readonly to: string;
  readonly field: string;
  /** A member that is held by value is `owning`. */
  readonly role: Role;
  /** The field is a container. */
  readonly many: boolean;
  /** It is part of a cycle that ownlint reports. */
  readonly leaking: boolean;
}

export interface Graph {
  readonly classes: readonly GraphClass[];
  readonly edges: readonly GraphEdge[];
}

/** The classes that the files declare and that hold or are held, with their direct neighbours. */
export function graphOf(analysis: Analysis, paths: readonly string[], prefix = 'c'): Graph {
  const { program, ownership } = analysis;
  const inFiles = ({ unit }: ClassInfo): boolean => paths.includes(unit.file.path);
  const units = paths.flatMap((path) => analysis.unitAt(path) ?? []);
  const own = new Set([
    ...program.classes.filter(inFiles),
    ...units.flatMap((unit) => program.declaredIn(unit).functions.flatMap(({ owner }) => owner ?? [])),
  ]);
  const links = program.classes.flatMap((cls) =>
    cls.fields.flatMap((field) => {
      const target = targetOf(field) ?? viewedClassOf(field.type);
      return target && (own.has(cls) || own.has(target)) ? [{ cls, field, target }] : [];
    }),
  );
  const classes = [...new Set(links.flatMap(({ cls, target }) => [cls, target]))];
  const ids = new Map(classes.map((cls, index) => [cls, `${prefix}${index}`]));
  const homes = new Set([...paths, ...links.map(({ cls }) => cls.unit.file.path)]);
  const leaking = new Set(
    [...homes]
      .flatMap((path) => analysis.check(path).reports)
      .flatMap(({ cycle, severity }) => (severity === 'info' ? [] : (cycle ?? []))),
  );
  return {
    classes: classes.map((cls) => ({
      id: ids.get(cls)!,
      name: cls.outer ? `${cls.outer.name}::${cls.name}` : cls.name,
      ...locate(cls.place),
    })),
    edges: links.map(({ cls, field, target }) => ({
      from: ids.get(cls)!,
      to: ids.get(target)!,
      field: field.name,
      role: holdsPointers(field) ? ownership.roleOf(field) : 'owning',
      many:
        isView(field.type) ||
        (field.type.kind === 'container' && field.type.shape !== 'atomic' && field.type.shape !== 'optional'),
      leaking: leaking.has(field),
      ...locate(field.place),
    })),
  };
}

function viewedClassOf(type: Type): ClassInfo | undefined {
  const [element] = type.kind === 'library' && isView(type) ? type.args : [];
  return element && classOf(innermostOf(element));
}

/** One class with its direct neighbours, and any leaking cycle that they are part of. */
export function around(graph: Graph, name: string): Graph {
  const centre = graph.classes.filter((cls) => cls.name === name || cls.name.endsWith(`::${name}`)).map(({ id }) => id);
  const kept = new Set(
    graph.edges
      .filter(({ from, to }) => centre.includes(from) || centre.includes(to))
      .flatMap(({ from, to }) => [from, to]),
  );
  for (const id of kept) for (const { from, to, leaking } of graph.edges) if (leaking && from === id) kept.add(to);
  return {
    classes: graph.classes.filter(({ id }) => kept.has(id)),
    edges: graph.edges.filter(({ from, to }) => kept.has(from) && kept.has(to)),
  };
}

export function labelOf({ field, many }: GraphEdge): string {
  return many ? `${field}[]` : field;
}

/**
 * What standard functions and methods do to objects, as plain rows. `functions.ts` lists the free functions and
 * `methods.ts` the methods. ownlint never reads the library's headers, so this folder is all that it knows of them.
 */

/** Rows by name, from groups of names that share one. */
export function table<Row>(...groups: readonly (readonly [names: string, row: Row])[]): ReadonlyMap<string, Row> {
  return new Map(groups.flatMap(([names, row]) => names.split(/\s+/).map((name) => [name, row] as const)));
}

/**
 * What the standard library, Qt and wxWidgets do to objects, as plain rows. `types.ts` lists the types, `functions.ts`
 * the free functions, `methods.ts` the methods and `parents.ts` the classes whose objects a parent frees. ownlint never
 * reads a library's headers, so this folder is all that it knows of them. `test/library` runs each row against the real
 * library. A row that g++ cannot run on Linux names its `source` instead.
 */

export type Table<Row> = ReadonlyMap<string, Row & { readonly source?: string }>;

type Group<Row> = readonly [names: string, row: Row, source?: string];

export const QT = 'doc.qt.io/qt-6';
export const WX = 'docs.wxwidgets.org/3.2';
export const BOOST = 'boost.org/doc/libs';
export const GSL = 'github.com/microsoft/GSL';
export const WINDOWS = 'learn.microsoft.com/cpp/c-runtime-library';
/** What the standard has removed, leaves undefined, or added after C++20. */
export const STANDARD = 'en.cppreference.com';

/** Rows by name, from groups of names that share one. */
export function table<Row extends object>(...groups: readonly Group<Row>[]): Table<Row> {
  return new Map(
    groups.flatMap(([names, row, source]) => names.split(/\s+/).map((name) => [name, { ...row, source }] as const)),
  );
}

export function namesIn<Row>(rows: ReadonlyMap<string, Row>, fits: (row: Row) => boolean): string[] {
  return [...rows].flatMap(([name, row]) => (fits(row) ? name : []));
}

/** Reads the tab-separated lists of public code and of what is known about it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RULES_FOR_BUG } from './fault-rules';

/** A wrong list, clone or command: the user's to mend, so it is shown without a stack. */
export class InputError extends Error {}

export interface Source {
  set: string;
  repository: string;
  commit: string;
}
export interface Library extends Source {
  folders: string[];
  thirdParty: string[];
}
export interface Label {
  repository: string;
  file: string;
  line: number;
  rule: string;
  label: string;
}
export interface Learner extends Source {
  number: string;
  path: string;
  verdict: string;
}
export interface Span {
  file: string;
  first: number;
  last: number;
}
export interface Bug extends Source {
  name: string;
  fix: string;
  kind: string;
  folders: string[];
  places: Span[];
  placesAfter: Span[];
}
export interface Lists {
  libraries: Library[];
  labels: Label[];
  learners: Learner[];
  bugs: Bug[];
}

const TEXT = /\S/;
const NUMBER = /^\d+$/;
const COMMIT = /^[0-9a-f]{40}$/;
const REPOSITORY = /^[\w-]+\/[\w.-]+$/;
const PLACES = /^\S+:\d+(-\d+)?( \S+:\d+(-\d+)?)*$/;
const SOURCE = { set: TEXT, repository: REPOSITORY, commit: COMMIT };

function readTable<Column extends string>(path: string, columns: Record<Column, RegExp>): Record<Column, string>[] {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new InputError(`a list cannot be read: ${(error as Error).message}`);
  }
  const [header, ...rows] = text.split(/\r?\n/).map((line) => line.split('\t'));
  return rows.flatMap((cells, index) => {
    if (cells.join('') === '') return [];
    const entries = Object.entries<RegExp>(columns).map(([column, form]) => {
      if (!header.includes(column)) throw new InputError(`${path} has no column "${column}"`);
      const cell = cells[header.indexOf(column)] ?? '';
      if (!form.test(cell)) throw new InputError(`${path}:${index + 2}: "${cell}" is not a valid ${column}`);
      return [column, cell];
    });
    return [Object.fromEntries(entries)];
  });
}

const words = (cell: string): string[] => (cell === '-' ? [] : cell.split(' '));

function span(place: string): Span {
  const colon = place.lastIndexOf(':');
  const [first, last = first] = place
    .slice(colon + 1)
    .split('-')
    .map(Number);
  return { file: place.slice(0, colon), first, last };
}

export function readLists(folder: string): Lists {
  const kind = new RegExp(`^(${Object.keys(RULES_FOR_BUG).join('|')})$`);
  const libraries = readTable(join(folder, 'libraries.tsv'), { ...SOURCE, folders: TEXT, 'third-party': TEXT });
  const labels = readTable(join(folder, 'labels.tsv'), {
    repository: REPOSITORY,
    file: TEXT,
    line: NUMBER,
    rule: TEXT,
    label: /^(real|false)$/,
  });
  const bugs = readTable(join(folder, 'bugs.tsv'), {
    ...SOURCE,
    fix: COMMIT,
    kind,
    folders: TEXT,
    places: PLACES,
    'places-after': PLACES,
  });
  return {
    libraries: libraries.map((row) => ({ ...row, folders: words(row.folders), thirdParty: words(row['third-party']) })),
    labels: labels.map((row) => ({ ...row, line: Number(row.line) })),
    learners: readTable(join(folder, 'learners.tsv'), { ...SOURCE, number: NUMBER, path: TEXT, verdict: TEXT }),
    bugs: bugs.map((row) => ({
      ...row,
      name: `${row.repository.split('/')[1]}-${row.fix.slice(0, 7)}`,
      folders: words(row.folders),
      places: words(row.places).map(span),
      placesAfter: words(row['places-after']).map(span),
    })),
  };
}

/** Keeps the rows whose list, set or repository is named. */
export function choose(lists: Lists, names: string[]): Lists {
  const unused = new Set(names);
  const keep = <Row extends Source>(list: string, rows: Row[]): Row[] =>
    rows.filter(({ set, repository }) => {
      const matches = names.filter((name) => [list, set, repository].includes(name));
      matches.forEach((name) => unused.delete(name));
      return matches.length > 0;
    });
  const chosen = {
    labels: lists.labels,
    libraries: keep('libraries', lists.libraries),
    learners: keep('learners', lists.learners),
    bugs: keep('bugs', lists.bugs),
  };
  if (unused.size === 0) return chosen;
  const sets = new Set([...lists.libraries, ...lists.learners, ...lists.bugs].map(({ set }) => set));
  throw new InputError(
    `nothing is listed under "${[...unused].join('", "')}"; ` +
      `--only takes libraries, learners, bugs, a set (${[...sets].join(', ')}) or a listed OWNER/NAME`,
  );
}

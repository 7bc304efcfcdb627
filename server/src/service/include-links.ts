/** Resolves every include of a set of files. A header is read with the flags of the files that include it. */
import { IncludeGraph } from '../model/includes';
import { append, grouped } from '../source/maps';
import type { Directives } from '../syntax/directives';
import { includesWith, type IncludeName, type IncludeResolver } from './include-paths';
import type { SettingsSource } from './settings';

/** Each round follows one more level of includes that only the includer's flags decide. */
const MAX_ROUNDS = 6;

export interface IncludeLinks {
  readonly edges: ReadonlyMap<string, readonly string[]>;
  readonly graph: IncludeGraph;
  /** By header: the files with an include that may mean it, or may mean another. */
  readonly doubts: ReadonlyMap<string, readonly string[]>;
  /** Some file has flags of its own. */
  readonly compiled: boolean;
}

interface Resolution {
  readonly from: string;
  readonly include: IncludeName;
  readonly files: readonly string[];
  /** What it means to each compiled file that reaches it, where they differ. */
  readonly apart?: readonly (readonly [string, string])[];
}

export function linkIncludes(
  written: ReadonlyMap<string, Directives>,
  resolver: IncludeResolver,
  settingsOf: SettingsSource,
): IncludeLinks {
  const isCompiled = (path: string): boolean => !!settingsOf(path).build?.own;
  const guesses = [...written].flatMap(([from, { includes }]) =>
    includesWith(settingsOf(from), includes).map((include): Resolution => ({
      from,
      include,
      files: resolver.resolve(from, include, settingsOf(from)),
    })),
  );
  const isOpen = ({ from, include }: Resolution): boolean =>
    !isCompiled(from) && resolver.namesakesOf(include).length > 1;
  const compiled = [...written.keys()].some(isCompiled);
  const open = new Set(compiled ? guesses.filter(isOpen) : []);
  const asIncluded = (guess: Resolution, graph: IncludeGraph): Resolution => {
    const { from, include } = guess;
    const answers = grouped(graph.filesSeeing(from).filter(isCompiled), settingsOf).map((users) => ({
      users,
      files: resolver.resolve(from, include, settingsOf(users[0]!)),
    }));
    if (answers.length === 0) return guess;
    const files = [...new Set(answers.flatMap((answer) => answer.files))];
    const settled = files.length > 1 ? answers.filter((answer) => answer.files.length === 1) : [];
    const apart = settled.flatMap((answer) => answer.users.map((user) => [user, answer.files[0]!] as const));
    return { from, include, files, apart };
  };
  const imports = resolveImports(written);
  let links = linksOf(written.keys(), [...imports, ...guesses.filter((guess) => !open.has(guess))]);
  for (let round = 0; round < MAX_ROUNDS && open.size > 0; round++) {
    const before = links;
    links = linksOf(written.keys(), [
      ...imports,
      ...guesses.map((guess) => (open.has(guess) ? asIncluded(guess, before.graph) : guess)),
    ]);
    if ([...links.edges].every(([path, files]) => files.join('\n') === before.edges.get(path)!.join('\n'))) break;
  }
  return { ...links, compiled };
}

type Link = Omit<Resolution, 'include'>;

/** A file sees the modules that it imports as it sees headers. */
function resolveImports(written: ReadonlyMap<string, Directives>): Link[] {
  const interfaces = new Map<string, string[]>();
  for (const [path, { exports }] of written) if (exports) append(interfaces, exports, path);
  return [...written].flatMap(([from, { imports }]) =>
    imports.map((name) => ({ from, files: interfaces.get(name) ?? [] })),
  );
}

function linksOf(paths: Iterable<string>, resolutions: readonly Link[]): Omit<IncludeLinks, 'compiled'> {
  const edges = new Map([...paths].map((path): [string, string[]] => [path, []]));
  const doubts = new Map<string, string[]>();
  for (const { from, files, apart = [] } of resolutions) {
    if (files.length === 1) append(edges, from, files[0]!);
    else for (const file of files) append(doubts, file, from);
    for (const [user, file] of apart) append(edges, user, file);
  }
  return { edges, graph: new IncludeGraph(edges), doubts };
}

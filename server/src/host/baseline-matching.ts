/**
 * Pairs findings with the baseline entries that accept them. A later release may report a fault at another of its
 * places, or under a sibling rule, so an entry that no finding matches exactly may accept one that is akin to it.
 */
import type { FindingResult, Location, Scope } from '../service/results';
import type { Sources } from '../service/sources';
import { append } from '../source/maps';
import type { BaselineEntry } from './baseline';
import { CodeSearch, namesIn } from './code-search';

/** Rules that can report one cause. Advice has no siblings, so accepted advice never hides a fault. */
const FAMILIES = [
  'shared-parent shared-cycle leak',
  'leak missing-destructor non-virtual-destructor lost-assignment destructive-traversal',
  'use-after-free double-free missing-null stale-link dangling-observer lost-assignment unsafe-reclaim',
  'use-after-free double-free shallow-copy self-assignment',
  'use-after-free double-free double-owner unique-parent bad-delete',
  'use-after-free escaping-local dangling-observer dangling-capture dangling-temporary invalidated-reference unowned-this',
  'bad-delete non-virtual-destructor escaping-local',
  'bad-delete uninitialized-pointer',
  'bad-shared-from-this double-owner expired-lock',
  'unique-copy destructive-traversal use-after-move',
].map((family) => family.split(' '));

/** How well an entry fits a finding, best first. */
const FIT = { samePlace: 0, relatedPlace: 1, sameScopeAndName: 2, sameClassAndName: 3, otherExit: 4 };

/** A leak is placed at a way out, whose code does not say what leaks. */
const EXIT = /^(?:\}|return|throw|break|continue|goto)/;

/** One of a finding's places. */
interface Site extends Location {
  readonly scope: Scope;
}

/** Each entry covers one finding. Returns the findings that are new, and the entries that covered none. */
export function subtractBaseline<T extends FindingResult>(
  findings: readonly T[],
  baseline: readonly BaselineEntry[],
  sources: Sources,
): { fresh: T[]; unused: BaselineEntry[] } {
  const { fresh, unused } = subtractExactly(findings, baseline);
  const byFile = new Map<string, BaselineEntry[]>();
  for (const entry of unused) append(byFile, entry.file, entry);
  const search = new CodeSearch(sources);
  const pairs = fresh.flatMap((finding) => {
    const sites = [finding, ...finding.related].map((place, index) => ({ ...place, scope: finding.scopes[index]! }));
    return [...new Set(sites.map(({ file }) => file))]
      .flatMap((file) => byFile.get(file) ?? [])
      .filter((entry) => areAkin(entry.rule, finding.rule))
      .flatMap((entry) => {
        const fit = fitOf(entry, finding, sites, search);
        return fit === undefined ? [] : [{ entry, finding, rank: 2 * fit + Number(entry.rule !== finding.rule) }];
      });
  });
  const paired = new Set<object>();
  for (const { entry, finding } of pairs.sort((a, b) => a.rank - b.rank))
    if (!paired.has(entry) && !paired.has(finding)) paired.add(entry).add(finding);
  return { fresh: fresh.filter((each) => !paired.has(each)), unused: unused.filter((each) => !paired.has(each)) };
}

export function subtractExactly<T extends BaselineEntry>(
  findings: readonly T[],
  baseline: readonly BaselineEntry[],
): { fresh: T[]; unused: BaselineEntry[] } {
  const keyOf = ({ file, rule, scope, code }: BaselineEntry): string => [file, rule, scope, code].join('\n');
  const left = new Map<string, BaselineEntry[]>();
  for (const entry of baseline) append(left, keyOf(entry), entry);
  const fresh = findings.filter((finding) => !left.get(keyOf(finding))?.pop());
  return { fresh, unused: [...left.values()].flat() };
}

function areAkin(a: string, b: string): boolean {
  return a === b || FAMILIES.some((family) => family.includes(a) && family.includes(b));
}

/** An entry whose code is gone stands for a fault that was mended, and fits nothing. */
function fitOf(
  entry: BaselineEntry,
  finding: FindingResult,
  sites: readonly Site[],
  search: CodeSearch,
): number | undefined {
  const own = sites[0]!;
  const matches = search.find(entry.file, entry.code);
  const inScope = sites.filter(({ file, scope }) => file === entry.file && isSameScope(entry.scope, scope.name));
  const shared = inScope.find((site) => matches.some((match) => overlap(match, site)));
  if (shared) return shared === own ? FIT.samePlace : FIT.relatedPlace;
  if (!entry.scope) return undefined;

  const subjects = subjectsOf(finding);
  const isAboutIt = ({ names }: { names: readonly string[] }): boolean => subjects.some((name) => names.includes(name));
  const near = inScope.includes(own) ? matches.filter((match) => overlap(match, own.scope)) : [];
  if (near.some(isAboutIt)) return FIT.sameScopeAndName;
  if (entry.rule !== finding.rule) return undefined;

  const inOneClass = isMemberOf(own.scope.name, entry.scope) || isMemberOf(entry.scope, own.scope.name);
  if (inOneClass && matches.some(isAboutIt)) return FIT.sameClassAndName;
  // What is allocated after the entry's way out cannot be what was lost there.
  const first = Math.min(...inScope.map(({ line }) => line));
  return entry.rule === 'leak' && EXIT.test(entry.code) && near.some(({ line }) => line >= first)
    ? FIT.otherExit
    : undefined;
}

function overlap(a: Pick<Location, 'line' | 'endLine'>, b: Pick<Location, 'line' | 'endLine'>): boolean {
  return a.line <= b.endLine && b.line <= a.endLine;
}

/** The release that wrote the entry may not have seen the class around the code. */
function isSameScope(written: string, name: string): boolean {
  return written === name || written === '' || name.endsWith(`::${written}`);
}

function isMemberOf(member: string, cls: string): boolean {
  return member.split('::').at(-2) === cls;
}

/** The last name of each piece of code that the message quotes: `left` for `node->left`. */
function subjectsOf({ message }: FindingResult): string[] {
  return (message.match(/`[^`]*`/g) ?? []).flatMap((quoted) => namesIn(quoted).at(-1) ?? []);
}

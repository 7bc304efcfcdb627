/** The files of a project: their texts, who includes whom, and their syntax trees, parsed when first needed. */
import type { Unit } from '../model/entities';
import type { IncludeGraph } from '../model/includes';
import { append, cached } from '../source/maps';
import { SourceFile } from '../source/source-file';
import { parseMacro, type Directives, type Macro } from '../syntax/directives';
import type { Engine } from '../syntax/engine';
import { graft } from '../syntax/graft';
import { UnreadableError } from '../syntax/limits';
import { parseFile, scanDirectives } from '../syntax/parse';
import { agreedMacros, NO_BUILD_MACROS, type BuildMacros } from './build-macros';
import { linkIncludes, type IncludeLinks } from './include-links';
import { IncludeResolver } from './include-paths';
import type { Settings, SettingsSource } from './settings';

interface Entry {
  readonly file: SourceFile;
  readonly directives: Directives;
  /** Its includes and imports, without their offsets. */
  readonly outline: string;
  /** The same for its macros. While both stay the same, an edit concerns no other file's parse. */
  readonly macros: string;
  /** Its `#if` and `#elif` lines. */
  readonly conditions: string;
  parsed?: Parsed | undefined;
  /** The parse before an edit, whose tree may be brought up to date. */
  earlier?: Parsed | undefined;
}

interface Parsed {
  /** Stands for the macros that the file gets from others. */
  readonly key: string;
  readonly settings: Settings;
  readonly result: Unit | string;
}

interface Links extends IncludeLinks {
  readonly resolver: IncludeResolver;
  readonly macros: Map<string, { readonly path: string; readonly macro: Macro }[]>;
  /** The files that define macros, each with what those depend on. */
  readonly definers: Map<string, string>;
  readonly builds: Map<string, BuildMacros>;
  readonly keys: Map<string, string>;
  readonly standards: Map<string, number>;
}

const CONDITION = /^[ \t]*#[ \t]*(?:el)?if(?:.*\\\r?\n)*.*/gm;
const DEFINITION = /^[ \t]*#[ \t]*define(?:.*\\\r?\n)*.*/gm;

const macroIds = new WeakMap<Entry, number>();
let macroCount = 0;

export class Sources {
  private entries = new Map<string, Entry>();
  private otherNames = new Map<string, string>();
  private currentLinks: Links | undefined;

  constructor(
    private readonly engine: Engine,
    readonly settingsOf: SettingsSource,
  ) {}

  get paths(): string[] {
    return [...this.entries.keys()].sort();
  }

  get includes(): IncludeGraph {
    return this.links.graph;
  }

  /** Further paths that lead to the files, as through a link. */
  get aliases(): ReadonlyMap<string, string> {
    return this.otherNames;
  }

  fileAt(path: string): SourceFile | undefined {
    return this.entries.get(path)?.file;
  }

  directivesOf(path: string): Directives | undefined {
    return this.entries.get(path)?.directives;
  }

  /** The files that this one includes directly. */
  includesOf(path: string): readonly string[] {
    return this.links.edges.get(path) ?? [];
  }

  /** The files with an include that may mean this one, or may mean another. */
  possibleIncludersOf(path: string): readonly string[] {
    return this.links.doubts.get(path) ?? [];
  }

  /** A file that is not compiled by itself has the macros on which the files that include it agree. */
  buildMacrosOf(path: string): BuildMacros {
    const { graph, builds } = this.links;
    return cached(builds, path, () => {
      const { build } = this.settingsOf(path);
      const users = build?.own || !this.links.compiled ? [] : graph.filesSeeing(path);
      const inherited = [...new Set(users.flatMap((user) => this.settingsOf(user).build ?? []))].filter(
        ({ own }) => own,
      );
      const flags = inherited.length > 0 ? inherited : build && [build];
      return flags ? agreedMacros(flags, this.entries.get(path)!.conditions) : NO_BUILD_MACROS;
    });
  }

  /** The oldest standard under which one of these files is compiled, alone or through an include. */
  standardOf(paths: readonly string[]): number {
    const { graph, standards } = this.links;
    const oldestFor = (path: string): number =>
      graph.filesSeeing(path).reduce((oldest, user) => Math.min(oldest, this.settingsOf(user).std), Infinity);
    return Math.min(...[...new Set(paths)].map((path) => cached(standards, path, () => oldestFor(path))));
  }

  /** Returns whether the text is new. */
  set(path: string, text: string): boolean {
    const old = this.entries.get(path);
    if (old?.file.text === text) return false;
    const file = new SourceFile(path, text);
    const directives = scanDirectives(file);
    const conditions = text.match(CONDITION)?.join('\n') ?? '';
    const macros = JSON.stringify([
      directives.macros.map((each) => [each.name, each.parameters, each.body]),
      // The build may choose other branches than this scan did.
      conditions && [conditions, text.match(DEFINITION)],
    ]);
    const outline = JSON.stringify([
      directives.includes.map((each) => each.path),
      directives.exports,
      directives.imports,
    ]);
    const entry = { file, directives, outline, macros, conditions };
    this.entries.set(path, entry);
    macroIds.set(entry, old?.macros === macros ? macroIds.get(old)! : ++macroCount);
    if (old?.outline !== outline || old.macros !== macros) this.currentLinks = undefined;
    return true;
  }

  /** Like `set`, but where only the insides of functions differ, the file's `Unit` stays and is changed in place. */
  edit(path: string, text: string): void {
    const old = this.entries.get(path);
    if (this.set(path, text)) this.entries.get(path)!.earlier = old?.parsed ?? old?.earlier;
  }

  alias(other: string, path: string): void {
    if (this.otherNames.get(other) !== path) this.currentLinks = undefined;
    this.otherNames.set(other, path);
  }

  delete(path: string): boolean {
    this.currentLinks = undefined;
    this.otherNames.delete(path);
    return this.entries.delete(path);
  }

  /** To be called when `settingsOf` gives new answers. */
  reconfigure(): void {
    this.currentLinks = undefined;
  }

  /** The same files with some texts replaced. Trees are shared where they still hold. */
  with(texts: ReadonlyMap<string, string>): Sources {
    const copy = new Sources(this.engine, this.settingsOf);
    copy.entries = new Map(this.entries);
    copy.otherNames = new Map(this.otherNames);
    copy.currentLinks = this.currentLinks;
    for (const [path, text] of texts) copy.set(path, text);
    return copy;
  }

  /** Takes on the texts and the trees of a copy that `with` made. */
  takeOver(copy: Sources): void {
    this.entries = copy.entries;
    this.currentLinks = copy.currentLinks;
  }

  /** The parsed file, or the reason why it is skipped. */
  unitAt(path: string): Unit | string {
    const entry = this.entries.get(path)!;
    const { graph, keys, definers } = this.links;
    const settings = this.settingsOf(path);
    const key = cached(keys, path, () => {
      const defining = graph.filesSeenFrom(path).flatMap((each) => (each !== path && definers.get(each)) || []);
      return [this.buildMacrosOf(path).key, ...defining].join();
    });
    if (entry.parsed?.key === key && entry.parsed.settings === settings) return entry.parsed.result;
    const result = revised(entry.earlier?.result, this.parse(entry, settings));
    entry.parsed = { key, settings, result };
    entry.earlier = undefined;
    return result;
  }

  /** The groups of files that includes connect. No fact passes from one group to another. */
  groups(): string[][] {
    const neighbours = new Map<string, string[]>();
    for (const [path, targets] of this.links.edges) {
      for (const target of targets) {
        append(neighbours, path, target);
        append(neighbours, target, path);
      }
    }
    const seen = new Set<string>();
    return this.paths.flatMap((start) => {
      if (seen.has(start)) return [];
      const group = new Set([start]);
      for (const path of group) for (const next of neighbours.get(path) ?? []) group.add(next);
      for (const path of group) seen.add(path);
      return [[...group].sort()];
    });
  }

  /** The files that say something about these: those that include them, what all those include, and sibling sources. */
  surroundingsOf(paths: readonly string[]): string[] {
    const { graph } = this.links;
    const users = paths.flatMap((path) => graph.filesSeeing(path));
    return [...new Set([...this.contextOf(paths), ...users.flatMap((path) => graph.filesSeenFrom(path))])].sort();
  }

  /** The files with what they include, and the sibling sources of those headers. */
  contextOf(paths: readonly string[]): string[] {
    const { graph, resolver } = this.links;
    const seen = [...new Set(paths.flatMap((path) => graph.filesSeenFrom(path)))];
    const siblings = seen.flatMap((header) => resolver.siblingsOf(header));
    return [...new Set([...seen, ...siblings.flatMap((path) => graph.filesSeenFrom(path))])].sort();
  }

  /** Frees the trees of all other files. */
  keepTreesOf(paths: readonly string[]): void {
    const kept = new Set(paths);
    for (const [path, entry] of this.entries) if (!kept.has(path)) entry.parsed = undefined;
  }

  private get links(): Links {
    if (!this.currentLinks) this.link();
    return this.currentLinks!;
  }

  private link(): void {
    const { paths, entries, otherNames } = this;
    const resolver = new IncludeResolver([...paths, ...otherNames.keys()], (path) =>
      [path, otherNames.get(path)!].find((each) => entries.has(each)),
    );
    const written = new Map(paths.map((path) => [path, entries.get(path)!.directives]));
    const links: Links = (this.currentLinks = {
      ...linkIncludes(written, resolver, this.settingsOf),
      resolver,
      macros: new Map(),
      definers: new Map(),
      builds: new Map(),
      keys: new Map(),
      standards: new Map(),
    });
    for (const path of paths) {
      const entry = entries.get(path)!;
      const { predefined } = entry.conditions ? this.buildMacrosOf(path) : NO_BUILD_MACROS;
      const { macros } = predefined.size > 0 ? scanDirectives(entry.file, predefined) : entry.directives;
      for (const macro of macros) if (macro.until === Infinity) append(links.macros, macro.name, { path, macro });
      if (macros.length > 0) links.definers.set(path, `${macroIds.get(entry)} ${[...predefined].join()}`);
    }
  }

  private parse({ file, directives }: Entry, settings: Settings): Unit | string {
    const { graph, macros } = this.links;
    const { defines, predefined } = this.buildMacrosOf(file.path);
    const configured = new Map(
      Object.entries(settings.macros)
        .flatMap(([head, body]) => parseMacro(`${head} ${body}`) ?? [])
        .map((macro) => [macro.name, macro]),
    );
    const outer = (name: string): Macro | undefined =>
      configured.get(name) ??
      macros.get(name)?.find(({ path }) => path !== file.path && graph.sees(file.path, path))?.macro ??
      (defines.has(name) ? parseMacro(defines.get(name)!) : undefined);
    try {
      return { file, directives, tree: parseFile(this.engine, file, outer, predefined) };
    } catch (error) {
      return error instanceof UnreadableError ? error.message : `of an internal error: ${(error as Error).message}`;
    }
  }
}

function revised(old: Unit | string | undefined, next: Unit | string): Unit | string {
  if (typeof old !== 'object' || typeof next !== 'object') return next;
  const { declarations } = old.tree;
  if (!graft({ file: old.file, declarations }, { file: next.file, declarations: next.tree.declarations })) return next;
  return Object.assign(old, next, { tree: { ...next.tree, declarations } });
}

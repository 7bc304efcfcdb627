/** Which functions and initialisers hold which words, so that a search for uses reads few bodies. */
import { FUNCTIONS } from '../library/functions';
import { CONTAINER_METHODS } from '../library/methods';
import { namesIn } from '../library/table';
import { append } from '../source/maps';
import { lastPart, type TypeRef, type VariableDecl } from '../syntax/ast';
import { walk } from '../syntax/walk';
import type { Context, Fn, Variable } from './entities';

export type Mention = Fn | { readonly kind: 'initializer'; readonly variable: Variable; readonly context: Context };

export class MentionIndex {
  private readonly byWord = new Map<string, Mention[]>();
  private readonly indexed = new Map<Mention, { readonly rank: number; words: ReadonlySet<string> }>();

  constructor(functions: readonly Fn[], variables: readonly Variable[]) {
    for (const fn of functions) {
      const words = fn.definition?.decl.words;
      if (words) this.indexed.set(fn, { rank: this.indexed.size, words });
      for (const word of words ?? []) append(this.byWord, word, fn);
    }
    const fragments = new Set(functions.filter((fn) => fn.isFragment).map((fn) => fn.site.context.unit));
    for (const variable of variables) {
      const site = initializedSite(variable);
      // A fragment's statements include the initialisers of its globals.
      if (!site || (!variable.owner && fragments.has(site.context.unit))) continue;
      for (const word of wordsOfInitializer(site.decl))
        append(this.byWord, word, { kind: 'initializer', variable, context: site.context });
    }
  }

  /** The functions in the program's order, then the initialisers. */
  of(word: string): readonly Mention[] {
    return this.byWord.get(word) ?? [];
  }

  /** Files the function under the words that it has after an edit. */
  update(fn: Fn): void {
    const entry = this.indexed.get(fn);
    const { words } = fn.site.decl;
    if (!entry || entry.words === words) return;
    for (const word of new Set([...entry.words, ...words])) {
      const others = this.of(word).filter((each) => each !== fn);
      const before = others.findLastIndex((each) => (this.indexed.get(each)?.rank ?? Infinity) < entry.rank);
      this.byWord.set(word, words.has(word) ? others.toSpliced(before + 1, 0, fn) : others);
    }
    entry.words = words;
  }
}

export function initializedSite(variable: Variable): { decl: VariableDecl; context: Context } | undefined {
  return [variable, ...variable.redeclarations].find(({ decl }) => decl.init);
}

function wordsOfInitializer(decl: VariableDecl): Set<string> {
  const words = new Set([decl.name]);
  const addType = (ref: TypeRef): void => {
    if ('to' in ref) addType(ref.to);
    if (ref.kind !== 'named') return;
    words.add(lastPart(ref.name).text);
    lastPart(ref.name).args?.forEach(addType);
  };
  walk(decl, (node) => {
    if (node.kind === 'name' || node.kind === 'member') addType({ kind: 'named', name: node.name, start: 0, end: 0 });
    if (node.kind === 'new' || node.kind === 'construct' || node.kind === 'variable') addType(node.type);
  });
  return words;
}

const BUILDERS = [
  'new',
  ...namesIn(FUNCTIONS, ({ does }) => does === 'make'),
  ...namesIn(CONTAINER_METHODS, (row) => row.does === 'insert' && (!!row.builds || row.at === 'back')),
];

/** Whether the function may create an object without naming its class: as a member, an element, or by an alias. */
export function buildsUnnamed(fn: Fn): boolean {
  const words = fn.definition?.decl.words;
  return !!words && (fn.role === 'constructor' || BUILDERS.some((word) => words.has(word)));
}

/** Which functions and initialisers hold which words, so that a search for uses reads few bodies. */
import { append } from '../source/maps';
import { lastPart, type TypeRef, type VariableDecl } from '../syntax/ast';
import { walk } from '../syntax/walk';
import type { Context, Fn, Variable } from './entities';

export type Mention = Fn | { readonly kind: 'initializer'; readonly variable: Variable; readonly context: Context };

export function indexWords(functions: readonly Fn[], variables: readonly Variable[]): Map<string, Mention[]> {
  const index = new Map<string, Mention[]>();
  for (const fn of functions) for (const word of fn.definition?.decl.words ?? []) append(index, word, fn);
  const fragments = new Set(functions.filter((fn) => fn.isFragment).map((fn) => fn.site.context.unit));
  for (const variable of variables) {
    const site = initializedSite(variable);
    // A fragment's statements include the initialisers of its globals.
    if (!site || (!variable.owner && fragments.has(site.context.unit))) continue;
    for (const word of wordsOfInitializer(site.decl))
      append(index, word, { kind: 'initializer', variable, context: site.context });
  }
  return index;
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

const BUILDERS = ['new', 'emplace_back', 'emplace', 'emplace_front', 'push_back', 'make_shared', 'make_unique'];

/** Whether the function may create an object without naming its class: as a member, an element, or by an alias. */
export function buildsUnnamed(fn: Fn): boolean {
  const words = fn.definition?.decl.words;
  return !!words && (fn.role === 'constructor' || BUILDERS.some((word) => words.has(word)));
}

/** Copying a type's text to another scope, where its names may need qualifiers to mean the same. */
import type { Context, Entity } from '../model/entities';
import { libraryType } from '../model/library-types';
import type { Program } from '../model/program';
import type { Scope } from '../model/scope';
import { UNKNOWN } from '../model/types';
import { applyEdits } from '../source/edits';
import { contains, type Span } from '../source/span';
import type { Name, NamePart, TypeRef } from '../syntax/ast';
import { refuse } from './plan';

/** The text of `span`, a part of the type `ref` that is written at `home`, as it must be written at `site`. */
export function respell(program: Program, ref: TypeRef, span: Span, home: Context, site: Context): string {
  const text = home.unit.file.slice(span);
  if (home === site) return text;
  const edits = namesIn(ref)
    .filter((name) => !name.global && contains(span, name.parts[0]!))
    .map((name) => {
      const start = name.start - span.start;
      return { start, end: start, text: qualifierOf(program, name, home, site) };
    });
  return applyEdits(text, edits);
}

function namesIn(ref: TypeRef): Name[] {
  if ('to' in ref) return namesIn(ref.to);
  return ref.kind === 'named' ? [ref.name, ...ref.name.parts.flatMap(({ args = [] }) => args.flatMap(namesIn))] : [];
}

/** The shortest qualifier with which the name's first part means the same at the site. */
function qualifierOf(program: Program, name: Name, home: Context, site: Context): string {
  const first = name.parts[0]!;
  const find = (parts: readonly NamePart[], context: Context): Entity | undefined =>
    program.lookup.find({ ...name, parts }, context, true)[0];
  const meant = find([first], home);
  if (!meant) {
    const library = name.parts.length === 1 && libraryType(first.text, [UNKNOWN]);
    return library && opensLibrary(home, first.text) && !opensLibrary(site, first.text) ? 'std::' : '';
  }
  const path = namesAround(home.scope);
  // Inside a class its own name is found too, but `A::A` would name the constructor.
  for (let end = path.length - Number(path.at(-1) === first.text); end >= 0; end--) {
    for (let start = end; start >= 0; start--) {
      const qualifier = path.slice(start, end);
      const parts = [...qualifier.map((text) => ({ text, start: first.start, end: first.start })), first];
      if (find(parts, site) === meant) return qualifier.map((text) => `${text}::`).join('');
    }
  }
  return refuse(`\`${first.text}\` has no name where the alias is used`, home.unit.file.place(first));
}

function opensLibrary({ scope }: Context, word: string): boolean {
  return scopesAround(scope).some(
    ({ usings, entries }) => entries.has(word) || usings.some(({ name }) => name.parts[0]!.text === 'std'),
  );
}

function scopesAround(scope: Scope | undefined): Scope[] {
  return scope ? [...scopesAround(scope.parent), scope] : [];
}

/** The names of the namespaces and classes around the scope, outermost first. */
export function namesAround(inner: Scope): string[] {
  return scopesAround(inner).flatMap((scope) => {
    if (scope.cls) return scope.cls.name;
    const declares = ([, entries]: [string, readonly { entity: Entity }[]]): boolean =>
      entries.some(({ entity }) => entity.kind === 'namespace' && entity.scope === scope);
    return [...(scope.parent?.entries ?? [])].find(declares)?.[0] ?? [];
  });
}

/** How to write the weak twin of a type, in the words that the code itself uses. */
import type { Context, Entity } from '../../model/entities';
import type { Program } from '../../model/program';
import { describeType, isPointer, type Type } from '../../model/types';
import { holdsShared } from '../../ownership/cycles/type-graph';
import { lastPart, type Name, type TypeRef } from '../../syntax/ast';
import { refuse } from '../../edit/plan';
import { argumentText } from '../../edit/retype';

/** `std::`, `boost::` or nothing: what `word` needs where the code wrote `name`, a library name beside it. */
export function qualifierFor(program: Program, name: Name, context: Context, word: string): string {
  const { file } = context.unit;
  if (name.parts.length > 1) return file.text.slice(name.start, lastPart(name).start);
  const usingOf = (text: string): (Entity & { kind: 'using' }) | undefined => {
    for (let { scope }: { scope: Context['scope'] | undefined } = context; scope; scope = scope.parent) {
      const entry = scope.entries
        .get(text)
        ?.find(({ entity, unit }) => entity.kind === 'using' && program.includes.sees(file.path, unit.file.path));
      if (entry?.entity.kind === 'using') return entry.entity;
    }
    return undefined;
  };
  const using = usingOf(lastPart(name).text);
  const path = using && !usingOf(word) ? using.name.parts.slice(0, -1) : [];
  return path.map(({ text }) => `${text}::`).join('');
}

/** The named type with `weak_ptr` for its `shared_ptr`, aliases spelled out, to be written where `context` is. */
export function weakSpelling(program: Program, ref: TypeRef, context: Context): string {
  const place = context.unit.file.place(ref);
  const isSame = (a: Type, b: Type): boolean => a.kind === b.kind && describeType(a) === describeType(b);

  const spell = (each: TypeRef, home: Context, given: ReadonlyMap<string, string>): string => {
    const { file } = home.unit;
    if (each.kind !== 'named') refuse('its type is not written out', place);
    const { name } = each;
    const { text, args = [] } = lastPart(name);
    if (home.unit.tree.expansions.some((span) => span.start <= name.start && name.end <= span.end))
      refuse('its type is declared by a macro', file.place(name));
    const copy = (arg: TypeRef): string => {
      const written = argumentText(home, name, args.indexOf(arg));
      const type = program.resolveType(arg, home);
      if (home !== context && given.size === 0 && !isSame(type, program.resolveType(arg, context)))
        refuse(`\`${written}\` has another name here than in the alias`, place);
      return written.replace(/\w+/g, (word) => given.get(word) ?? word);
    };
    const type = program.resolveType(each, home);
    const [entity] = program.lookup.find(name, home, true);
    if (entity?.kind === 'alias') {
      if (args.some((arg) => holdsShared(program.resolveType(arg, home))))
        refuse('its `shared_ptr` is an argument of an alias', place);
      const bound = new Map(args.map((arg, index) => [entity.decl.templateParameters[index]!, copy(arg)]));
      return spell(entity.decl.type, entity.context, bound);
    }
    if (isPointer(type, 'shared')) {
      if (text !== 'shared_ptr') refuse(`\`${text}\` has no \`weak_ptr\` to go with it`, place);
      return `${qualifierFor(program, name, home, 'weak_ptr')}weak_ptr<${copy(args[0]!)}>`;
    }
    const strong = args.filter((arg) => holdsShared(program.resolveType(arg, home)));
    const [first] = args;
    if (strong.length !== 1 || !first) refuse('it holds more than one kind of `shared_ptr`', place);
    const texts = args.map((arg) => (strong.includes(arg) ? spell(arg, home, given) : copy(arg)));
    if (type.kind === 'container' && (type.shape === 'set' || type.shape === 'map') && strong.includes(first)) {
      if (
        text.startsWith('unordered') ||
        args.length > (type.shape === 'set' ? 1 : 2) ||
        !texts[0]!.includes('weak_ptr<')
      )
        refuse('a `weak_ptr` cannot be hashed or compared as this key is', place);
      texts.push(`${texts[0]!.slice(0, texts[0]!.indexOf('weak_ptr<'))}owner_less<${texts[0]!}>`);
    } else if (/^(?:priority_queue|atomic|optional)$/.test(text))
      refuse(`\`${text}\` is no place for a weak link`, place);
    const spaced = /\s>$/.test(file.slice(name));
    return `${file.text.slice(name.start, lastPart(name).end)}<${texts.join(', ')}${spaced ? ' ' : ''}>`;
  };
  return spell(ref, context, new Map());
}

/** A name for a local that is not taken yet, in the style of `base`. */
export function freeName(base: string, prefix: string, isTaken: (name: string) => boolean): string {
  const joined = base.includes('_') ? `${prefix}_${base}` : prefix + base[0]!.toUpperCase() + base.slice(1);
  let name = joined;
  for (let count = 2; isTaken(name); count++) name = `${joined}${count}`;
  return name;
}

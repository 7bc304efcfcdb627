/**
 * Reads a file's directives: its includes, its macros, and one branch of each `#if`.
 * Keeping a single branch mends every `#if` that splits a statement, and keeps two alternatives
 * from being analysed as if one ran after the other.
 */
import type { Span } from '../source/span';
import { conditionHolds } from './conditions';
import { tokenizeLine, type Token } from './tokens';

export interface Include extends Span {
  readonly path: string;
  readonly angled: boolean;
  /** It stands under an `#if` other than the include guard. */
  readonly conditional: boolean;
}

export interface Macro {
  readonly name: string;
  /** Absent for an object-like macro. A variadic one ends in `__VA_ARGS__`. */
  readonly parameters: readonly string[] | undefined;
  readonly body: string;
  /** The offsets of its own file between which it is defined. */
  readonly from: number;
  until: number;
}

export interface Directives {
  readonly includes: Include[];
  readonly macros: Macro[];
  /** The end of `#pragma once` or of the include guard's `#define`. */
  guardEnd: number | undefined;
  /** The module or partition, such as `shapes:circle`, that this file's interface is. */
  exports?: string;
  /** Its module declaration, below which no `#include` belongs. */
  module?: Span;
  /** The end of `module;`, which opens the place for includes above the module declaration. */
  globalFragment?: number;
  /** The modules that it imports or implements. */
  readonly imports: string[];
}

/** What the build says of macros, as with `-D` and `-U`: a name's value, or null where it is not defined. */
export type Predefined = ReadonlyMap<string, string | null>;

export interface Branches {
  readonly active: Token[];
  /** Code of the branches not taken, which another build may compile. */
  readonly inactive: Token[];
  /** The start of an `#if` that is never closed, and so hides the rest of the code. */
  unclosed?: number;
}

interface Directive {
  readonly token: Token;
  readonly name: string;
  readonly rest: string;
}

interface Group {
  readonly start: number;
  readonly parentActive: boolean;
  readonly guard: boolean;
  taken: boolean;
  active: boolean;
  never: boolean;
}

const PREDEFINED: Readonly<Record<string, number>> = {
  __cplusplus: 201703,
  __GNUC__: 12,
  __linux__: 1,
  __has_include: 1,
  true: 1,
};

export function noDirectives(): Directives {
  return { includes: [], macros: [], imports: [], guardEnd: undefined };
}

/** Adds what the tokens declare to `found`, and sorts the code into taken and other branches. */
export function readDirectives(tokens: readonly Token[], found: Directives, predefined?: Predefined): Branches {
  const branches: Branches = { active: [], inactive: [] };
  const directives = tokens.filter((token) => token.kind === 'directive').map(splitDirective);
  const chooser = new BranchChooser(directives, predefined);
  const groups: Group[] = [];
  let index = 0;
  let code: Token[] | undefined = branches.active;
  for (const token of tokens) {
    if (token.kind !== 'directive') {
      code?.push(token);
      continue;
    }
    const group = groups.at(-1);
    const active = group?.active ?? true;
    const { name, rest } = directives[index]!;
    if (name.startsWith('if')) {
      const next = directives[index + 1];
      const guard = token === tokens[0] && next?.name === 'define' && rest.includes(/^\w*/.exec(next.rest)![0]);
      if (guard) found.guardEnd = next.token.end;
      const taken = active && chooser.takes(index);
      groups.push({
        start: token.start,
        parentActive: active,
        guard,
        taken,
        active: taken,
        never: isNever(rest) || !!group?.never,
      });
    } else if (name.startsWith('el') && group) {
      group.active = group.parentActive && !group.taken && chooser.takes(index);
      group.taken ||= group.active;
      group.never = !!groups.at(-2)?.never;
    } else if (name === 'endif') {
      groups.pop();
    } else if (/^(?:include|include_next|import)$/.test(name) && !group?.never) {
      const named = /^\w+/.exec(rest)?.[0];
      const written = named ? (found.macros.findLast((macro) => macro.name === named)?.body ?? '') : rest;
      const match = /^(?:"([^"]+)"|<([^>]+)>)/.exec(written);
      const conditional = groups.some(({ guard }) => !guard);
      const { start, end } = token;
      if (match) found.includes.push({ path: match[1] ?? match[2]!, angled: !match[1], conditional, start, end });
    } else if (name === '' && token.text[0] !== '#') {
      if (!group?.never) readModuleLine(token, found);
    } else if (name === 'pragma' && rest.startsWith('once')) {
      found.guardEnd = token.end;
    } else if (active && (name === 'define' || name === 'undef')) {
      const macro = parseMacro(rest, token.end);
      const earlier = macro && chooser.define(macro, name === 'define');
      if (earlier) earlier.until = token.start;
      if (macro && name === 'define') found.macros.push(macro);
    }
    index++;
    const now = groups.at(-1);
    code = !now || now.active ? branches.active : now.never ? undefined : branches.inactive;
  }
  const hiding = groups.find(({ active }) => !active);
  if (hiding) branches.unclosed = hiding.start;
  return branches;
}

/** `module;`, `export module a:b;`, `import :b;`, `import "list.h";` */
function readModuleLine({ text, start, end }: Token, found: Directives): void {
  const [, exported, keyword, written] = /^(export\s+)?(module|import)\s*([^;[]*)/.exec(text)!;
  const name = written!.replace(/\s/g, '');
  const header = /^["<](.*)[">]/.exec(written!);
  if (header) {
    found.includes.push({ path: header[1]!, angled: name[0] === '<', conditional: false, start, end });
  } else if (keyword === 'import') {
    found.imports.push(name[0] === ':' ? (found.exports ?? found.imports[0] ?? '').split(':')[0] + name : name);
  } else if (name === '') {
    found.globalFragment = end;
  } else if (name !== ':private') {
    found.module = { start, end };
    if (exported || name.includes(':')) found.exports = name;
    else found.imports.push(name);
  }
}

/** Reads `NAME body` or `NAME(a, b) body`. */
export function parseMacro(definition: string, from = 0): Macro | undefined {
  const match = /^([\w$]+)(?:\(([^)]*)\))?([^]*)$/.exec(definition);
  if (!match) return undefined;
  const parameters = match[2]
    ?.split(',')
    .map((parameter) => parameter.replace(/[\s\\]/g, '').replace(/^.*\.\.\.$/, '__VA_ARGS__'))
    .filter(Boolean);
  return { name: match[1]!, parameters, body: match[3]!.trim(), from, until: Infinity };
}

function splitDirective(token: Token): Directive {
  const match = /^#\s*(\w*)\s*([^]*)$/.exec(token.text);
  return { token, name: match?.[1] ?? '', rest: match?.[2] ?? '' };
}

function isNever(condition: string): boolean {
  return /^(0|false)\s*($|\/[/*])/.test(condition);
}

/** Decides conditions from what the build and the file define, and stays consistent with its own earlier guesses. */
class BranchChooser {
  private readonly defined = new Map<string, Macro | undefined>();
  private readonly guessed = new Map<string, boolean>();
  private readonly withElse = new Set<number>();

  constructor(
    private readonly directives: readonly Directive[],
    private readonly predefined: Predefined | undefined,
  ) {
    const open: number[] = [];
    directives.forEach(({ name }, index) => {
      if (name.startsWith('if')) open.push(index);
      else if (name.startsWith('el')) this.withElse.add(open.at(-1) ?? -1);
      else if (name === 'endif') open.pop();
    });
  }

  /** Returns the definition that this one ends. */
  define(macro: Macro, defining: boolean): Macro | undefined {
    const earlier = this.defined.get(macro.name);
    if (defining) this.defined.set(macro.name, macro);
    else if (this.predefined?.has(macro.name)) this.defined.set(macro.name, undefined);
    else this.defined.delete(macro.name);
    return earlier;
  }

  takes(index: number): boolean {
    const { name, rest } = this.directives[index]!;
    if (name === 'else') return true;
    const prefix = name.endsWith('ndef') ? '!defined ' : name.endsWith('def') ? 'defined ' : '';
    const unknown: string[] = [];
    const holds = conditionHolds(tokenizeLine(prefix + rest), (macro) => {
      const body = this.defined.has(macro) ? (this.defined.get(macro)?.body ?? null) : this.predefined?.get(macro);
      if (body === null) return undefined;
      if (body !== undefined) return parseInt(body) || Number(!/^(?:0|false\b)/.test(body));
      if (Object.hasOwn(PREDEFINED, macro)) return PREDEFINED[macro];
      if (!this.guessed.has(macro) && macro !== 'false') unknown.push(macro);
      return this.guessed.get(macro) ? 1 : undefined;
    });
    // An optional feature with no alternative is read as switched on, so that its code is linted too.
    const switchedOn = !holds && unknown.length > 0 && name.startsWith('if') && !this.withElse.has(index);
    for (const macro of unknown) this.guessed.set(macro, switchedOn);
    return holds || switchedOn;
  }
}

/**
 * Finds macros without a definition by their place alone. A declaration has room for one type and one name, so a
 * further word in its head is a macro, however it is spelled: `class _Public Grid`, `libapi Grid* load();`.
 */
import { BUILTIN_TYPES, CLASS_KEYS, DECLARATION_OPENERS, DECORATION, SPECIFIERS } from './keywords';
import type { RepairContext } from './repair-context';
import { wrapsParameters } from './repair-macros';
import { closingIndex, type Token } from './tokens';

/** A name in a declaration's head, as indices of tokens. */
interface Word {
  readonly start: number;
  readonly end: number;
}

interface Head {
  readonly words: Word[];
  /** The words before this many stand before any `*` or `&`, so one of them can be the type. */
  readonly beforePointer: number;
  readonly builtin: boolean;
  readonly end: number;
}

const QUALIFIERS = new Set(['const', 'volatile', 'typename', 'constinit', 'register', 'typedef']);
const AFTER_SIGNATURE = new Set(['const', 'volatile', 'noexcept', 'override', 'final', '&', '&&']);
/** Spelling only chooses between words of which one must be a macro. */
const SOUNDS_LIKE_MACRO = /^_|^[A-Z\d]+_[A-Z\d_]+$|export|import|api$|dll|decl|inline|deprecated|call$/i;

export class UnseenMacros {
  /** The end of each macro that lies ahead, by its start. */
  private readonly ahead = new Map<number, number>();
  private readonly known = new Set<string>();
  private types: Set<string> | undefined;

  constructor(private readonly c: RepairContext) {}

  /** Drops the word at hand if it is such a macro. */
  repair(): boolean {
    const { c, ahead } = this;
    if (c.parentheses === 0) {
      if (CLASS_KEYS.has(c.token.text)) this.readClassHead(c.index + 1);
      else if (c.declaring && (c.atStatementStart || c.afterTemplateHead) && ahead.size === 0) this.readDeclaration();
    }
    if (ahead.size === 0) return false;
    const end = ahead.get(c.index);
    for (const start of ahead.keys()) if (start <= c.index) ahead.delete(start);
    return end !== undefined && c.dropAttributes(end);
  }

  private mark(words: readonly Word[]): void {
    for (const { start, end } of words) {
      this.ahead.set(start, end);
      this.known.add(this.c.textAt(start));
    }
  }

  private readClassHead(start: number): void {
    const { c } = this;
    const words: Word[] = [];
    let index = start;
    while (c.textAt(index) === '[' && c.textAt(index + 1) === '[' && closingIndex(c.input, index) > 0)
      index = closingIndex(c.input, index) + 1;
    while (c.isName(index) && words.length < 5) {
      const end = c.textAt(index + 1) === '(' ? c.afterCall(index) : c.afterName(index);
      if (end < 0) return;
      words.push({ start: index, end });
      index = end;
    }
    if (words.length < 2 || !this.declaresClass(words, index)) return;
    const names = words.filter(({ end }) => c.textAt(end - 1) !== ')');
    // In `class Grid sealed` it is the last word that is the macro.
    const name =
      names.findLast((word) => this.isType(word) && !this.known.has(c.textAt(word.start))) ??
      names.findLast(({ start }) => !/(?:^|_)(?:final|sealed)$/i.test(c.textAt(start)));
    if (name) this.mark(words.filter((word) => word !== name));
  }

  /** `struct Point origin{0, 0};` and `struct stat info;` declare variables. */
  private declaresClass(words: readonly Word[], end: number): boolean {
    const { c } = this;
    const next = c.textAt(end);
    if (next === ':' || next === 'final') return true;
    if (next !== '{' && next !== ';') return false;
    const first = words[0]!;
    if (next === '{' && holdsMembers(c.input, end)) return true;
    if ((next === '{' && c.textAt(end + 1) !== '}') || this.isType(first) || c.statementHas('typedef')) return false;
    const isKnown = this.known.has(c.textAt(first.start)) || c.textAt(first.end - 1) === ')';
    if (next === '{' && this.suspicion(first) > 1) return true;
    return isKnown || c.afterTemplateHead || c.written() === 'friend' || c.token.text === 'class';
  }

  private readDeclaration(): void {
    const { c } = this;
    const head = this.readHead(c.index);
    if (!head) return;
    const { words, end } = head;
    const next = c.textAt(end);
    if (DECLARATION_OPENERS.has(next)) {
      // `libapi class Grid;`, `libapi template <…>`
      if (!head.builtin && words.length === 1 && !next.startsWith('p') && words[0]!.end === end) this.mark(words);
      return;
    }
    const named = next !== 'operator' && next !== '~';
    if (named && (words.length === 0 || !/^[(;=,[{]$/.test(next))) return;
    const others = named ? words.slice(0, -1) : words;
    const typeless = head.builtin || this.hasNoType(head);
    if (others.length > Number(!typeless)) this.markSurplus(head, others, typeless);
    if (next === '(') this.readSignatureTail(closingIndex(c.input, end) + 1);
  }

  private readHead(start: number): Head | undefined {
    const { c } = this;
    const words: Word[] = [];
    let builtin = false;
    let beforePointer = Infinity;
    let index = start;
    for (; words.length < 5; index++) {
      const text = c.textAt(index);
      if (text[0] === '_' && DECORATION.test(text)) index = c.afterCall(index) - 1;
      else if (words.length > 0 && wrapsParameters(c, index)) return undefined;
      else if (c.isName(index) && !QUALIFIERS.has(text)) {
        let end = c.afterName(index);
        if (end < 0) return undefined;
        if (c.textAt(end) === '(' && end === index + 1 && words.length === 0 && !builtin && this.takesArguments(index))
          end = c.afterCall(index);
        // The qualifier of `Grid::~Grid` and `Grid::operator=`.
        if (c.textAt(end) === '::') return { words, beforePointer, builtin, end: end + 1 };
        words.push({ start: index, end });
        index = end - 1;
      } else if (BUILTIN_TYPES.has(text)) builtin = true;
      else if (text === '*' || text === '&' || text === '&&') beforePointer = Math.min(beforePointer, words.length);
      else if (!SPECIFIERS.has(text) && !QUALIFIERS.has(text) && c.input[index]?.kind !== 'string') break;
    }
    return { words, beforePointer, builtin, end: index };
  }

  /** `deprecated_since(2) void f();` */
  private takesArguments(index: number): boolean {
    const { c } = this;
    const after = c.afterCall(index);
    const opens = BUILTIN_TYPES.has(c.textAt(after)) || SPECIFIERS.has(c.textAt(after));
    return opens && !c.input[after]!.opensLine && c.textAt(index) !== c.scope.name;
  }

  /** A constructor, a destructor or a conversion. */
  private hasNoType({ words, end }: Head): boolean {
    const { c } = this;
    const next = c.textAt(end);
    if (next === 'operator') return BUILTIN_TYPES.has(c.textAt(end + 1));
    if (next !== '(') return next === '~';
    const { start } = words.at(-1)!;
    const name = c.textAt(end - 1);
    return start === end - 1 ? name === c.scope.name : c.input.slice(start, end - 1).some(({ text }) => text === name);
  }

  private markSurplus(head: Head, others: readonly Word[], typeless: boolean): void {
    const { c } = this;
    const type = typeless ? undefined : this.likeliestType(others.slice(0, head.beforePointer));
    const macros = others.filter((word) => word !== type);
    const next = c.textAt(head.end);
    const last = head.words.at(-1)!;
    // In `int size GUARDED_BY(lock);` it is the last word that is the macro.
    if (!others.includes(last) && this.suspicion(last) > Math.max(...macros.map((each) => this.suspicion(each))))
      return;
    if (c.token.text === 'typedef' && this.suspicion(last) > 0) return;
    const isFunction = next === '(' || next === 'operator' || next === '~';
    const fits = ({ start, end }: Word): boolean => {
      if (end > start + 1 && c.textAt(start + 1) !== '(') return false;
      if (this.known.has(c.textAt(start))) return true;
      // At the end of a line it may be a member that lacks its semicolon, or a macro that declares members.
      if (c.input[end]!.opensLine) return false;
      const leads = start === c.index && (DECLARATION_OPENERS.has(c.textAt(end)) || c.textAt(end) === 'const');
      // `int width height;` lacks a comma.
      return leads || isFunction || c.token.text === 'extern' || this.suspicion({ start, end }) > 0;
    };
    if (macros.every(fits) && (macros.length <= 2 || macros.every((each) => this.suspicion(each) > 0)))
      this.mark(macros);
  }

  /** `void f() const no_throw {` */
  private readSignatureTail(start: number): void {
    const { c } = this;
    let index = start;
    while (start > 0 && AFTER_SIGNATURE.has(c.textAt(index))) index++;
    if (start === 0 || !c.isName(index) || c.input[index]!.opensLine) return;
    const end = c.afterCall(index);
    if (/^[;{=:]$/.test(c.textAt(end)) && c.textAt(start - 1) === ')' && c.afterCall(c.index) !== start)
      this.mark([{ start: index, end }]);
  }

  private likeliestType(words: readonly Word[]): Word | undefined {
    return words.reduce<Word | undefined>(
      (best, word) => (best && this.suspicion(best) < this.suspicion(word) ? best : word),
      undefined,
    );
  }

  /** Above zero for what is likely a macro, below for what is likely a type. */
  private suspicion(word: Word): number {
    const text = this.c.textAt(word.start);
    if (this.c.textAt(word.end - 1) === ')' || this.known.has(text)) return 3;
    if (this.isType(word)) return -1;
    return SOUNDS_LIKE_MACRO.test(text) ? 2 : Number(/^[A-Z\d]{3,}$/.test(text));
  }

  private isType({ start, end }: Word): boolean {
    const { c } = this;
    if (end > start + 1) return c.textAt(end - 1) !== ')';
    return (this.types ??= typesIn(c.input)).has(c.textAt(start));
  }
}

/** The words that stand, somewhere in the file, where only a type can. */
function typesIn(tokens: readonly Token[]): Set<string> {
  const types = new Set<string>();
  for (let index = 1; index + 1 < tokens.length; index++) {
    if (tokens[index]!.kind !== 'word') continue;
    const before = tokens[index - 1]!.text;
    const after = tokens[index + 1]!.text;
    const declared = CLASS_KEYS.has(before) && (after === '{' || after === ';' || after === ':');
    if (declared || before === '~' || before === 'new' || after === '::' || after === '*' || after === '&')
      types.add(tokens[index]!.text);
  }
  return types;
}

/** An initialiser holds no semicolon and no function. */
function holdsMembers(tokens: readonly Token[], open: number): boolean {
  for (let index = open + 1, depth = 1; index < tokens.length && depth > 0; index++) {
    const { text } = tokens[index]!;
    if (text === ';' || text === 'public' || (text === '{' && tokens[index - 1]!.text === ')')) return true;
    depth += Number(text === '{') - Number(text === '}');
  }
  return false;
}

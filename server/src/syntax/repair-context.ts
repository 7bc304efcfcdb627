/** The token stream under repair: what has been written out, what lies ahead, and which scope both are in. */
import type { Span } from '../source/span';
import type { Unread } from './ast';
import { attributesIn, type PlacedAttribute } from './attributes';
import { ACCESS_LEVELS, BUILTIN_TYPES, CLASS_KEYS, KEYWORDS } from './keywords';
import { closingIndex, madeTokens, type Token } from './tokens';

/** Stands for code that is not there to read: a `...` line, or a macro with no usable definition. */
export const ELIDED = '__elided__';
/** Stands for the default argument `{}`. */
export const EMPTY_BRACES = '__braces__';
/** Goes before the operand of `delete[] *p`, `delete[] &x` and `delete[] (p)`, where the grammar would see a lambda. */
export const ARRAY_OPERAND = '-';
/** `new __type__<T*>[n]` stands for `new T*[n]`. */
export const WRAPPED_TYPE = '__type__';
/** A mark that the grammar rejects on the spot. */
export const UNREADABLE = '@';

/** Returns whether it has dealt with the token at hand. */
export type Repair = (c: RepairContext) => boolean;
/** By the text of the token at which they apply. */
export type Repairs = Readonly<Record<string, Repair>>;

interface Scope {
  readonly kind: 'namespace' | 'class' | 'enum' | 'code';
  readonly name: string | undefined;
  /** The parentheses that were open around it. */
  readonly parentheses: number;
}

export class RepairContext {
  readonly output: Token[] = [];
  readonly attributes: PlacedAttribute[] = [];
  /** Code in another language, which is left out. */
  readonly foreign: Unread[] = [];
  index = 0;
  parentheses = 0;
  /** The index of the `>` that closes the latest template head. */
  templateEnd = -1;
  /** The kind of scope that the last token closed. */
  closed: Scope['kind'] | undefined;
  private readonly scopes: Scope[] = [{ kind: 'namespace', name: undefined, parentheses: 0 }];
  private statementStart = 0;
  /** Text to write before the input token at an index. An empty one drops that token. */
  private readonly pending = new Map<number, string>();

  constructor(
    readonly input: readonly Token[],
    private readonly hiddenNames: Set<string>,
  ) {}

  get token(): Token {
    return this.input[this.index]!;
  }

  get next(): string {
    return this.textAt(this.index + 1);
  }

  get scope(): Scope {
    return this.scopes[this.scopes.length - 1]!;
  }

  get depth(): number {
    return this.scopes.length + this.parentheses;
  }

  get declaring(): boolean {
    return this.scope.kind === 'namespace' || this.scope.kind === 'class';
  }

  get atStatementStart(): boolean {
    return this.statementStart === this.output.length;
  }

  /** The first token of the declaration, where the next token opens its body. */
  get functionHead(): Token | undefined {
    const opens = this.token.text === '{' && this.declaring && this.parentheses === 0;
    return opens && this.openedScope().kind === 'code' ? this.output[this.statementStart] : undefined;
  }

  get afterTemplateHead(): boolean {
    return this.templateEnd === this.index - 1 && this.index > 0;
  }

  get withinTemplateHead(): boolean {
    return this.index < this.templateEnd;
  }

  /** Whether the last token ends an operand, so that `[` or `(` here is a subscript or a call. */
  get followsOperand(): boolean {
    const text = this.written();
    if (text === '' || text === 'this' || text === 'delete' || BUILTIN_TYPES.has(text)) return text !== '';
    return this.output.at(-1)!.kind === 'punctuation' ? /^[)\]>]$|^>>$/.test(text) : !KEYWORDS.has(text);
  }

  textAt(index: number): string {
    return this.input[index]?.text ?? '';
  }

  /** The text written `back` tokens ago, within the current statement. */
  written(back = 1): string {
    return this.output.length - back < this.statementStart ? '' : this.output[this.output.length - back]!.text;
  }

  /** The number of tokens in the qualified name that ends `back` tokens ago. */
  writtenNameLength(back: number): number {
    let at = back;
    for (;;) {
      for (let angles = 0; angles > 0 || /^>>?$/.test(this.written(at)); at++) {
        const text = this.written(at);
        if (text === '') return 0;
        angles += text === '<' ? -1 : /^>>?$/.test(text) ? text.length : 0;
      }
      if (!/^[\p{L}_]/u.test(this.written(at)) || KEYWORDS.has(this.written(at))) return at - back;
      if (this.written(++at) !== '::') return at - back;
      at++;
    }
  }

  statementHas(text: string): boolean {
    const from = Math.max(this.statementStart, this.output.length - 200);
    return this.output.slice(from).some((token) => token.text === text);
  }

  isName(index: number): boolean {
    return this.input[index]?.kind === 'word' && !KEYWORDS.has(this.textAt(index));
  }

  /** The index after the word at `index` and its argument list, if it has one. */
  afterCall(index: number): number {
    return this.textAt(index + 1) === '(' ? Math.max(closingIndex(this.input, index + 1), index) + 1 : index + 1;
  }

  /** The index after the `<…>` at `open`, or -1. */
  afterAngles(open: number): number {
    let depth = 0;
    for (let index = open; index < open + 400; index++) {
      const text = this.textAt(index);
      if (text === '' || text === ';' || text === '{') break;
      if (text === '(') index = Math.max(closingIndex(this.input, index), index);
      else if (text === '<') depth++;
      else if ((text === '>' || text === '>>') && (depth -= text.length) <= 0) return index + 1;
    }
    return -1;
  }

  /** The index of the comma or closing bracket that ends the item of a list at `start`. */
  endOfItem(start: number): number {
    for (let index = start; ; index++) {
      const text = this.textAt(index);
      if (/^[,;)\]}]?$/.test(text) || (this.withinTemplateHead && /^>>?$/.test(text))) return index;
      if (/^[([{]$/.test(text)) index = Math.max(index, closingIndex(this.input, index));
      else if (text === '<' && this.input[index - 1]!.kind === 'word') {
        const last = this.afterAngles(index) - 1;
        if (last === this.templateEnd) return last;
        index = Math.max(index, last);
      }
    }
  }

  /** The index after the qualified name at `start`, or -1. */
  afterName(start: number): number {
    let index = this.textAt(start) === '::' ? start + 1 : start;
    while (this.isName(index)) {
      index = this.textAt(index + 1) === '<' ? this.afterAngles(index + 1) : index + 1;
      if (this.textAt(index) !== '::' || !this.isName(index + 1)) return index;
      index++;
    }
    return -1;
  }

  /** Copies the input up to `end` unchanged. */
  keep(end = this.index + 1): true {
    while (this.index < end) {
      if (this.token.text === 'template' && this.textAt(this.index + 1) === '<' && this.index > this.templateEnd) {
        this.templateEnd = this.afterAngles(this.index + 1) - 1;
      }
      this.write(this.input[this.index++]!);
    }
    return true;
  }

  /** Writes `text` in place of the input up to `end`. */
  replace(end: number, text: string): true {
    const span: Span = { start: this.token.start, end: this.input[end - 1]!.end };
    if (this.afterTemplateHead && text === '') this.templateEnd = end - 1;
    this.index = end;
    for (const token of madeTokens(text, span)) this.write(token);
    return true;
  }

  /** Drops the attributes up to `end`, and notes those that matter. */
  dropAttributes(end: number): true {
    const leads = /^[(,]?$/.test(this.written()) || this.afterTemplateHead;
    const token = this.output.length - Number(!leads);
    for (const name of attributesIn(this.input.slice(this.index, end))) this.attributes.push({ name, token });
    return this.replace(end, '');
  }

  /** Like `replace`, for input that may name variables which the analysis will now not see. */
  conceal(end: number, text: string): true {
    for (const token of this.input.slice(this.index, end)) this.hiddenNames.add(token.text);
    return this.replace(end, text);
  }

  /** Writes the input up to `end` as a single word. */
  fuse(end: number): true {
    const parts = this.input.slice(this.index, end);
    this.index = end;
    this.write({ ...parts[0]!, text: parts.map(({ text }) => text).join(''), end: parts.at(-1)!.end, made: true });
    return true;
  }

  insert(text: string): true {
    const end = this.output.at(-1)?.end ?? 0;
    for (const token of madeTokens(text, { start: end, end })) this.write(token);
    return true;
  }

  /** Inserts `text` once the repairs reach the input at `index`. */
  insertBefore(index: number, text: string): void {
    this.pending.set(index, text);
  }

  /** Drops the input token at `index`, which is not the last, once the repairs reach it. */
  dropAhead(index: number): void {
    this.pending.set(index, '');
  }

  writePending(): void {
    const text = this.pending.size > 0 ? this.pending.get(this.index) : undefined;
    if (text === undefined) return;
    this.pending.delete(this.index);
    if (text === '') this.index++;
    else this.insert(text);
  }

  /** Takes back the statement so far, and drops the input up to `end`. */
  dropStatement(end: number): true {
    this.output.length = this.statementStart;
    return this.replace(end, '');
  }

  private write(token: Token): void {
    const { text } = token;
    const labels = text === ':' && ACCESS_LEVELS.has(this.written());
    this.closed = undefined;
    if (text === '(' || text === '[') this.parentheses++;
    else if (text === ')' || text === ']') this.parentheses = Math.max(0, this.parentheses - 1);
    else if (text === '{') {
      this.scopes.push(this.openedScope());
      this.parentheses = 0;
    } else if (text === '}' && this.scopes.length > 1) {
      const scope = this.scopes.pop()!;
      this.closed = scope.kind;
      this.parentheses = scope.parentheses;
    }
    this.output.push(token);
    if (text === '{' || ((text === '}' || text === ';' || labels) && this.parentheses === 0)) {
      this.statementStart = this.output.length;
    }
  }

  private openedScope(): Scope {
    const { parentheses } = this;
    let scope: Scope = { kind: 'code', name: undefined, parentheses };
    if (parentheses > 0) return scope;
    let angles = 0;
    for (let index = Math.max(this.statementStart, this.output.length - 400); index < this.output.length; index++) {
      const { text, kind } = this.output[index]!;
      if (text === '<') angles++;
      else if (text === '>' || text === '>>') angles = Math.max(0, angles - text.length);
      else if (angles > 0) continue;
      else if (text === 'enum') return { ...scope, kind: 'enum' };
      else if (text === 'namespace' || (kind === 'string' && this.written(2) === 'extern')) {
        return { ...scope, kind: 'namespace' };
      } else if (CLASS_KEYS.has(text)) scope = { kind: 'class', name: this.output[index + 1]?.text, parentheses };
      else if (scope.kind === 'class' && text === ':') return scope;
      else if (scope.kind === 'class' && text === '::') scope = { ...scope, name: this.output[index + 1]?.text };
      else if (text === '(' || text === '=') return { ...scope, kind: 'code' };
    }
    return scope;
  }
}

/** Expands a project's small macros, so that the analysis sees the code that they stand for. */
import { cached } from '../source/maps';
import type { Span } from '../source/span';
import type { Expansion } from './ast';
import type { Macro } from './directives';
import { KEYWORDS } from './keywords';
import { closingIndex, madeTokens, splitArguments, tokenizeLine, type Token } from './tokens';

export type MacroLookup = (name: string, offset: number) => Macro | undefined;

/** Larger macros are logging and test frameworks: they cost much and say little about ownership. */
const MAX_EXPANSION_TOKENS = 160;
const MAX_EXPANSION_DEPTH = 8;
/** The analysis knows what these mean better than their definitions tell. */
const KEPT =
  /^(NULL|assert|free|malloc|emit|signals|slots|foreach|Q_[A-Z_]+|(TYPED_)?TEST(_[FP])?|(EXPECT|ASSERT)_[A-Z_]+|wxASSERT(_MSG)?|[A-Z\d]+(?<!STATIC)_ASSERT)$/;

const bodies = new WeakMap<Macro, Token[]>();

function bodyOf(macro: Macro): Token[] {
  return cached(bodies, macro, () => tokenizeLine(macro.body));
}

export class MacroExpander {
  readonly expansions: Expansion[] = [];
  private budget = 0;

  /** Words that an expansion hides from the parser go to `hiddenNames`. */
  constructor(
    private readonly lookup: MacroLookup,
    private readonly hiddenNames: Set<string>,
  ) {}

  expand(tokens: readonly Token[]): Token[] {
    return this.rescan(tokens, [], undefined)!;
  }

  /** Returns nothing when the expansion around `site` has outgrown its budget. */
  private rescan(tokens: readonly Token[], open: readonly Macro[], site: Span | undefined): Token[] | undefined {
    const result: Token[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index]!;
      const macro = token.kind === 'word' ? this.lookup(token.text, token.start) : undefined;
      const close = macro?.parameters
        ? tokens[index + 1]?.text === '('
          ? closingIndex(tokens, index + 1)
          : -1
        : index;
      if (!macro || close < 0 || open.includes(macro) || KEYWORDS.has(macro.name) || KEPT.test(macro.name)) {
        result.push(token);
        continue;
      }
      const span = site ?? { start: token.start, end: tokens[close]!.end };
      const args = macro.parameters ? splitArguments(tokens, index + 1, close) : [];
      // With too few arguments it is a namesake from an `#if` branch that was not taken.
      if (args.length < (macro.parameters ?? []).filter((each) => each !== '__VA_ARGS__').length) {
        result.push(token);
        continue;
      }
      if (!site) this.budget = MAX_EXPANSION_TOKENS + 2 * (close - index);
      const expanded = this.invoke(macro, args, open, span);
      if (!expanded && site) return undefined;
      if (!expanded) {
        for (const word of bodyOf(macro)) if (!macro.parameters?.includes(word.text)) this.hiddenNames.add(word.text);
        result.push(token);
        continue;
      }
      if (!site) this.record(span, args, expanded);
      if (expanded[0]) expanded[0] = moved(expanded[0], expanded[0], token.opensLine, expanded[0].made);
      for (const made of expanded) result.push(made);
      index = close;
    }
    return result;
  }

  private invoke(macro: Macro, args: Token[][], open: readonly Macro[], site: Span): Token[] | undefined {
    const body = bodyOf(macro);
    // A macro that declares `Ptr` aliases decides the type of many fields, so it is worth its size.
    if (body[0]?.text === 'using' || body[0]?.text === 'typedef') this.budget += MAX_EXPANSION_TOKENS;
    this.budget -= body.length;
    if (this.budget < 0 || open.length >= MAX_EXPANSION_DEPTH) return undefined;
    // `switch (0) default:` guards assertion macros against a stray `else`, and the grammar cannot read it.
    if (body[0]?.text === 'switch') return undefined;
    const parameters = macro.parameters ?? [];
    const replaced: Token[] = [];
    for (let index = 0; index < body.length; index++) {
      const token = body[index]!;
      if (token.text === '##') continue;
      if (token.text === '#' && macro.parameters) {
        replaced.push(...madeTokens('""', site));
        index++;
        continue;
      }
      const position = parameters.indexOf(token.text);
      const pasted = body[index - 1]?.text === '##';
      let piece: Token[] | undefined = [moved(token, site, false, true)];
      if (position >= 0) {
        piece = token.text === '__VA_ARGS__' ? joinArguments(args.slice(position), site) : (args[position] ?? []);
        if (!pasted && body[index + 1]?.text !== '##') piece = this.rescan(piece, open, site);
        if (!piece || (this.budget -= piece.length) < 0) return undefined;
      }
      if (pasted && replaced.at(-1)?.text === ',') {
        if (piece.length === 0) replaced.pop();
      } else if (pasted && piece[0] && replaced.length > 0) {
        piece = [...madeTokens(replaced.pop()!.text + piece[0].text, site), ...piece.slice(1)];
      }
      replaced.push(...piece);
    }
    return this.rescan(replaced, [...open, macro], site);
  }

  private record(span: Span, args: readonly Token[][], expanded: readonly Token[]): void {
    const kept = new Set(expanded.filter((token) => !token.made).map((token) => token.start));
    for (const arg of args) for (const token of arg) if (!kept.has(token.start)) this.hiddenNames.add(token.text);
    const spans = args.filter((arg) => arg.length > 0).map((arg) => ({ start: arg[0]!.start, end: arg.at(-1)!.end }));
    this.expansions.push({ start: span.start, end: span.end, args: spans });
  }
}

function moved({ kind, text }: Token, { start, end }: Span, opensLine: boolean, made: boolean): Token {
  return { kind, text, start, end, opensLine, made };
}

function joinArguments(args: readonly Token[][], site: Span): Token[] {
  return args.flatMap((arg, index) => (index === 0 ? arg : [...madeTokens(',', site), ...arg]));
}

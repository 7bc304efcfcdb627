/** Parses tokens and copies tree-sitter's tree into plain objects. Each question to the parser is costly. */
import { cached } from '../source/maps';
import type { Span } from '../source/span';
import type { Cst } from './cst';
import type { Cursor, Engine } from './engine';
import type { Token } from './tokens';

type Draft = { -readonly [K in keyof Cst]: Cst[K] } & { children: Draft[] };

export interface Parsed {
  readonly root: Cst;
  readonly errors: Span[];
}

interface NodeType {
  readonly name: string;
  readonly leaf: boolean;
  /** It is one word, whatever its text. */
  readonly word: boolean;
  /** It is a bracket or a separator, which no parent knows by a name. */
  readonly separator: boolean;
}

/** The grammar's names, by their ids. */
interface Vocabulary {
  readonly types: Map<number, NodeType>;
  readonly fields: Map<number, string>;
}

const NO_CHILDREN: Draft[] = [];
const LEAF_TYPE = /^(?:\W|[a-z_]*identifier$|\w+_literal$|primitive_type$|null$|this$)/;
const INNER_TYPES = new Set(['qualified_identifier', 'user_defined_literal']);

const vocabularies = new WeakMap<Engine, Vocabulary>();

export function parseTokens(engine: Engine, tokens: readonly Token[]): Parsed {
  const vocabulary = cached(vocabularies, engine, () => ({ types: new Map(), fields: new Map() }));
  const reader = new TreeReader(tokens, vocabulary);
  return {
    root: engine.parse(reader.source, (cursor, hasErrors) => reader.read(cursor, hasErrors)),
    errors: reader.errors,
  };
}

class TreeReader {
  /** Comments and the contents of strings never reach the parser, which has that much less to read. */
  readonly source: string;
  readonly errors: Span[] = [];
  /** Where each token starts in `source`. */
  private readonly starts: Int32Array;
  /** The token after the last leaf, or -1 where that leaf ended inside a token. */
  private next = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly vocabulary: Vocabulary,
  ) {
    const pieces: string[] = [];
    this.starts = new Int32Array(tokens.length);
    for (let index = 0, offset = 0; index < tokens.length; index++) {
      const token = tokens[index]!;
      const shown = spelling(token);
      this.starts[index] = offset;
      offset += shown.length;
      pieces.push(shown);
      if (index + 1 === tokens.length || needsNoSpace(token) || needsNoSpace(tokens[index + 1]!)) continue;
      pieces.push(' ');
      offset++;
    }
    this.source = pieces.join('');
  }

  read(cursor: Cursor, hasErrors: boolean): Cst {
    const stack: Draft[] = [];
    for (let parent: Draft | undefined; ;) {
      const type = this.typeAt(cursor);
      const field = type.separator ? undefined : this.fieldAt(cursor);
      const inner = !type.leaf && cursor.gotoFirstChild();
      const children = inner ? [] : NO_CHILDREN;
      const broken = type.name === 'ERROR';
      let node: Draft = { type: type.name, field, text: '', children, broken, start: 0, end: 0, first: 0, last: 0 };
      parent?.children.push(node);
      if (inner) {
        stack.push((parent = node));
        continue;
      }
      // Without errors the leaves are the tokens, one by one, so most need not be asked where they are.
      const token = hasErrors || this.next < 0 ? undefined : this.tokens[this.next];
      if (token && (type.word ? token.kind === 'word' && !token.made : type.name === token.text))
        this.takeToken(node, token);
      else this.measureLeaf(node, cursor.startIndex, cursor.endIndex);
      while (parent && !cursor.gotoNextSibling()) {
        cursor.gotoParent();
        this.measureInner((node = stack.pop()!));
        parent = stack.length > 0 ? stack[stack.length - 1] : undefined;
      }
      if (!parent) return node;
    }
  }

  private typeAt(cursor: Cursor): NodeType {
    const id = cursor.nodeTypeId;
    let type = this.vocabulary.types.get(id);
    if (!type) {
      const name = cursor.nodeType;
      const leaf = LEAF_TYPE.test(name) && !INNER_TYPES.has(name);
      type = {
        name,
        leaf,
        word: leaf && /identifier$|^primitive_type$/.test(name),
        separator: /^[(){}[\];]$/.test(name),
      };
      this.vocabulary.types.set(id, type);
    }
    return type;
  }

  private fieldAt(cursor: Cursor): string | undefined {
    const id = cursor.currentFieldId;
    const { fields } = this.vocabulary;
    if (id && !fields.has(id)) fields.set(id, cursor.currentFieldName!);
    return id ? fields.get(id) : undefined;
  }

  private takeToken(node: Draft, { start, end, text }: Token): void {
    node.first = this.next;
    node.last = ++this.next;
    node.start = start;
    node.end = end;
    node.text = text;
  }

  private measureLeaf(node: Draft, from: number, to: number): void {
    const { tokens, starts } = this;
    const missing = from === to;
    node.first = missing ? this.tokenAt(from - 1) + 1 : this.tokenAt(from);
    node.last = missing ? node.first : this.tokenAt(to - 1) + 1;
    const last = tokens[node.last - 1]!;
    const first = missing ? last : tokens[node.first]!;
    // The grammar reads the token `>>` as two where it closes two templates.
    const split = first.text === '>>' && !first.made && to - from === 1;
    node.start = missing ? last.end : split ? first.start + from - starts[node.first]! : first.start;
    node.end = split ? node.start + 1 : last.end;
    node.text = missing ? '' : split ? '>' : first === last ? first.text : this.source.slice(from, to);
    if (missing) node.broken ||= node.type !== ';';
    if (missing || node.broken) this.errors.push({ start: node.start, end: node.end });
    this.next = to === starts[node.last - 1]! + spelling(last).length ? node.last : -1;
  }

  private measureInner(node: Draft): void {
    const { children } = node;
    const head = children[0]!;
    const tail = children[children.length - 1]!;
    node.start = Math.min(head.start, tail.start);
    node.end = Math.max(head.end, tail.end);
    node.first = head.first;
    node.last = tail.last;
    if (node.broken) this.errors.push({ start: node.start, end: node.end });
    else if (this.errors.length > 0) node.broken = children.some((child) => child.broken);
  }

  /** The last token that starts at or before the offset, or else the first. */
  private tokenAt(offset: number): number {
    let low = 0;
    for (let high = this.starts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

function needsNoSpace({ text }: Token): boolean {
  return text.length === 1 && '()]{},;'.includes(text);
}

function spelling({ kind, text }: Token): string {
  if (kind === 'string') return text.endsWith("'") ? "'c'" : '""';
  return kind === 'word' && text.length > 8 && /^operator\W/.test(text) ? 'operatorCall' : text;
}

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
  /** It knows none of its children by a name. */
  readonly list: boolean;
}

/** The grammar's names, by their ids. */
interface Vocabulary {
  readonly types: (NodeType | undefined)[];
  readonly fields: (string | undefined)[];
}

const NO_CHILDREN: Draft[] = [];
const LEAF_TYPE = /^(?:\W|[a-z_]*identifier$|\w+_literal$|primitive_type$|null$|this$)/;
const INNER_TYPES = new Set(['qualified_identifier', 'user_defined_literal']);

/** No larger node opens with one of these, so without errors the token tells the node's type. */
const CLOSERS = Array.from({ length: 128 }, (_, code): NodeType | undefined => {
  const name = String.fromCharCode(code);
  return ',)]}'.includes(name) ? { name, leaf: true, word: false, separator: true, list: false } : undefined;
});
const LISTS = new Set(
  `translation_unit declaration_list field_declaration_list compound_statement expression_statement return_statement
  argument_list parameter_list template_argument_list initializer_list parenthesized_expression`.split(/\s+/),
);

const UNSPACED = Array.from({ length: 128 }, (_, code) => '()]{},;'.includes(String.fromCharCode(code)));

const vocabularies = new WeakMap<Engine, Vocabulary>();

export function parseTokens(engine: Engine, tokens: readonly Token[]): Parsed {
  const vocabulary = cached(vocabularies, engine, () => ({ types: [], fields: [] }));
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
    const lists: boolean[] = [];
    for (let parent: Draft | undefined; ;) {
      // Without errors the leaves are the tokens, one by one, so most need not be asked what or where they are.
      const token = hasErrors || this.next < 0 ? undefined : this.tokens[this.next];
      const type =
        (parent && token?.kind === 'punctuation' && CLOSERS[token.text.charCodeAt(0)]) || this.typeAt(cursor);
      const listed = !!parent && lists[stack.length - 1]!;
      const field = type.separator || listed ? undefined : this.fieldAt(cursor);
      const inner = !type.leaf && cursor.gotoFirstChild();
      const children = inner ? [] : NO_CHILDREN;
      const broken = type.name === 'ERROR';
      let node: Draft = { type: type.name, field, text: '', children, broken, start: 0, end: 0, first: 0, last: 0 };
      parent?.children.push(node);
      if (inner) {
        lists[stack.length] = type.list;
        stack.push((parent = node));
        continue;
      }
      if (token && (type.word ? token.kind === 'word' && !token.made : type.name === token.text))
        this.takeToken(node, token);
      else this.measureLeaf(node, cursor.startIndex, cursor.endIndex);
      while (parent && ((!hasErrors && isLastChild(node, parent)) || !cursor.gotoNextSibling())) {
        cursor.gotoParent();
        this.measureInner((node = stack.pop()!));
        parent = stack.length > 0 ? stack[stack.length - 1] : undefined;
      }
      if (!parent) return node;
    }
  }

  private typeAt(cursor: Cursor): NodeType {
    // The id of ERROR is 65535, which would leave the array sparse.
    const id = (cursor.nodeTypeId + 2) & 0xffff;
    let type = this.vocabulary.types[id];
    if (!type) {
      const name = cursor.nodeType;
      const leaf = LEAF_TYPE.test(name) && !INNER_TYPES.has(name);
      type = {
        name,
        leaf,
        word: leaf && /identifier$|^primitive_type$/.test(name),
        separator: /^[(){}[\];]$/.test(name),
        list: LISTS.has(name),
      };
      this.vocabulary.types[id] = type;
    }
    return type;
  }

  private fieldAt(cursor: Cursor): string | undefined {
    const id = cursor.currentFieldId;
    return id ? (this.vocabulary.fields[id] ??= cursor.currentFieldName!) : undefined;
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

/** Spares asking for a sibling where the grammar allows none. */
function isLastChild({ type, field }: Cst, parent: Cst): boolean {
  switch (parent.type) {
    case 'argument_list':
    case 'parameter_list':
      return type === ')';
    case 'compound_statement':
      return type === '}';
    case 'expression_statement':
    case 'return_statement':
    case 'declaration':
      return type === ';';
    case 'call_expression':
      return field === 'arguments';
    case 'field_expression':
      return field === 'field';
    case 'binary_expression':
    case 'assignment_expression':
      return field === 'right';
    default:
      return false;
  }
}

function needsNoSpace({ text }: Token): boolean {
  return text.length === 1 && UNSPACED[text.charCodeAt(0)] === true;
}

function spelling({ kind, text }: Token): string {
  if (kind === 'string') return text.endsWith("'") ? "'c'" : '""';
  return kind === 'word' && text.length > 8 && text[0] === 'o' && /^operator\W/.test(text) ? 'operatorCall' : text;
}

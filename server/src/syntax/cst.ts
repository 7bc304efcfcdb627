/** Parses tokens and copies tree-sitter's tree into plain objects, crossing into the parser once for each node. */
import type { Span } from '../source/span';
import type { Cursor, Engine } from './engine';
import type { Token, TokenKind } from './tokens';

export interface Cst extends Span {
  readonly type: string;
  /** The name by which its parent knows it. */
  readonly field: string | undefined;
  /** Empty unless it is a leaf. */
  readonly text: string;
  readonly children: readonly Cst[];
  /** It is, or holds, a syntax error other than a missing semicolon. */
  readonly broken: boolean;
  /** The tokens that it covers: from `first` up to, but without, `last`. */
  readonly first: number;
  readonly last: number;
}

type Draft = { -readonly [K in keyof Cst]: Cst[K] } & { children: Draft[] };

export interface Parsed {
  readonly root: Cst;
  readonly errors: Span[];
}

const UNSPACED = new Set(['(', ')', ']', '{', '}', ',', ';']);
const NO_CHILDREN: Draft[] = [];
const LEAF_TYPE = /^(?:\W|[a-z_]*identifier$|\w+_literal$|primitive_type$|null$|this$)/;
const INNER_TYPES = new Set(['qualified_identifier', 'user_defined_literal']);

const vocabularies = new WeakMap<Engine, Vocabulary>();

interface Vocabulary {
  readonly types: Map<number, { name: string; leaf: boolean }>;
  readonly fields: (string | undefined)[];
}

export function parseTokens(engine: Engine, tokens: readonly Token[]): Parsed {
  // Comments and the contents of strings never reach the parser, which has that much less to read.
  const texts = tokens.map(({ kind, text }, index) => {
    const shown = spelling(kind, text);
    return UNSPACED.has(text) || UNSPACED.has(tokens[index + 1]?.text ?? ';') ? shown : `${shown} `;
  });
  const source = texts.join('');
  const tokenAt = new Int32Array(source.length + 1).fill(tokens.length - 1);
  const starts = new Int32Array(tokens.length + 1);
  let offset = 0;
  texts.forEach((text, index) => {
    starts[index] = offset;
    tokenAt.fill(index, offset, (offset += text.length));
  });
  if (!vocabularies.has(engine)) vocabularies.set(engine, { types: new Map(), fields: [] });
  const { types, fields } = vocabularies.get(engine)!;
  const errors: Span[] = [];

  function open(cursor: Cursor): [Draft, boolean] {
    const id = cursor.nodeTypeId;
    let type = types.get(id);
    if (!type) {
      const name = cursor.nodeType;
      types.set(id, (type = { name, leaf: LEAF_TYPE.test(name) && !INNER_TYPES.has(name) }));
    }
    const fieldId = cursor.currentFieldId;
    const field = fieldId ? (fields[fieldId] ??= cursor.currentFieldName ?? undefined) : undefined;
    const inner = !type.leaf && cursor.gotoFirstChild();
    const children = inner ? [] : NO_CHILDREN;
    const broken = type.name === 'ERROR';
    return [{ type: type.name, field, text: '', children, broken, start: 0, end: 0, first: 0, last: 0 }, inner];
  }

  function measureLeaf(node: Draft, from: number, to: number): void {
    const missing = from === to;
    node.first = missing ? tokenAt[Math.max(0, from - 1)]! + 1 : tokenAt[from]!;
    node.last = missing ? node.first : tokenAt[to - 1]! + 1;
    const last = tokens[node.last - 1]!;
    const first = missing ? last : tokens[node.first]!;
    // The grammar reads the token `>>` as two where it closes two templates.
    const split = first.text === '>>' && !first.made && to - from === 1;
    node.start = missing ? last.end : split ? first.start + from - starts[node.first]! : first.start;
    node.end = split ? node.start + 1 : last.end;
    node.text = missing ? '' : split ? '>' : first === last ? first.text : source.slice(from, to);
    if (missing) node.broken ||= node.type !== ';';
    if (missing || node.broken) errors.push({ start: node.start, end: node.end });
  }

  function measureInner(node: Draft): void {
    const head = node.children[0]!;
    const tail = node.children.at(-1)!;
    node.start = Math.min(head.start, tail.start);
    node.end = Math.max(head.end, tail.end);
    node.first = head.first;
    node.last = tail.last;
    if (node.broken) errors.push({ start: node.start, end: node.end });
    else for (const child of node.children) node.broken ||= child.broken;
  }

  const root = engine.parse(source, (cursor) => {
    const stack: Draft[] = [];
    for (;;) {
      const [opened, inner] = open(cursor);
      stack.at(-1)?.children.push(opened);
      if (inner) {
        stack.push(opened);
        continue;
      }
      measureLeaf(opened, cursor.startIndex, cursor.endIndex);
      let done = opened;
      while (stack.length > 0 && !cursor.gotoNextSibling()) {
        cursor.gotoParent();
        measureInner((done = stack.pop()!));
      }
      if (stack.length === 0) return done;
    }
  });
  return { root, errors };
}

function spelling(kind: TokenKind, text: string): string {
  if (kind === 'string') return text.endsWith("'") ? "'c'" : '""';
  return kind === 'word' && /^operator\W/.test(text) ? 'operatorCall' : text;
}

export function field(node: Cst, name: string): Cst | undefined {
  return node.children.find((child) => child.field === name);
}

export function childOfType(node: Cst, type: string): Cst | undefined {
  return node.children.find((child) => child.type === type);
}

/** The children that are neither punctuation nor errors. */
export function operands(node: Cst): Cst[] {
  return node.children.filter((child) => /^[a-z]/.test(child.type));
}

/** The text of the node's first token. */
export function firstText(node: Cst): string {
  return node.children[0] ? firstText(node.children[0]) : node.text;
}

export function hasKeyword(node: Cst, keyword: string): boolean {
  return node.children.some(
    (child) => child.field === undefined && child.last - child.first <= 1 && firstText(child) === keyword,
  );
}

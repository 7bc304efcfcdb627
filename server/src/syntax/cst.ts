/** The parser's concrete tree as plain objects, and ways to pick a node's children. */
import type { Span } from '../source/span';

export type Attribute = 'noreturn' | 'lifetimebound' | 'Owner' | 'Pointer';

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
  attributes?: readonly Attribute[];
}

export function hasAttribute(node: Cst, name: Attribute): boolean {
  return !!node.attributes?.includes(name);
}

export function field(node: Cst, name: string): Cst | undefined {
  for (const child of node.children) if (child.field === name) return child;
  return undefined;
}

export function childOfType(node: Cst, type: string): Cst | undefined {
  return node.children.find((child) => child.type === type);
}

/** The children that are neither punctuation nor errors. */
export function operands(node: Cst): Cst[] {
  return node.children.filter((child) => child.type >= 'a' && child.type < '{');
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

/**
 * Brings a tree up to date in place, after an edit that left its declarations as they were. Every node outside the
 * changed function bodies keeps its identity, so what is known about it stays true.
 */
import type { SourceFile } from '../source/source-file';
import type { Span } from '../source/span';
import { FRAGMENT_NAME, isDeduced, lastPart, type Decl, type FunctionDecl } from './ast';

type Plain = Record<string, unknown>;

export interface Version {
  readonly file: SourceFile;
  readonly declarations: readonly Decl[];
}

const OFFSETS = new Set(['start', 'end', 'templateStart']);
/** The parts of a function that no other function's names or types depend on. */
const INSIDE = new Set<string>([
  'body',
  'memberInits',
  'memberInitList',
  'words',
  'broken',
] satisfies (keyof FunctionDecl)[]);

/** Returns false, and changes nothing, where more than the insides of functions differ. */
export function graft(old: Version, next: Version): boolean {
  const comparison = new Comparison(old.file, next.file);
  if (!comparison.matches(old.declarations, next.declarations)) return false;
  for (const [node, twin, keys] of comparison.updates) for (const key of keys) if (key in twin) node[key] = twin[key];
  return true;
}

class Comparison {
  /** The properties that each old node is to take from its new twin. */
  readonly updates: [Plain, Plain, ReadonlySet<string>][] = [];

  constructor(
    private readonly before: SourceFile,
    private readonly after: SourceFile,
  ) {}

  matches(a: unknown, b: unknown): boolean {
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
    if (Array.isArray(a))
      return Array.isArray(b) && a.length === b.length && a.every((item, index) => this.matches(item, b[index]));
    const [node, twin] = [a as Plain, b as Plain];
    const hasBody = node.kind === 'function' && !!node.body && !!twin.body;
    // The value of a string or a fraction is in its text alone.
    if (node.kind === 'literal' && !this.sameText(a as Span, b as Span)) return false;
    for (const key in twin) if (!(key in node)) return false;
    for (const key in node) {
      if (OFFSETS.has(key) || key === 'words' || (hasBody && INSIDE.has(key))) continue;
      if (!this.matches(node[key], twin[key])) return false;
    }
    if (node.start !== twin.start || node.end !== twin.end || node.templateStart !== twin.templateStart)
      this.updates.push([node, twin, OFFSETS]);
    return !hasBody || this.matchesInside(a as FunctionDecl, b as FunctionDecl);
  }

  private matchesInside(fn: FunctionDecl, twin: FunctionDecl): boolean {
    const known = this.updates.length;
    const parts = ({ body, memberInits, memberInitList, broken }: FunctionDecl): unknown => [
      body,
      memberInits,
      memberInitList,
      broken,
    ];
    if (this.sameText(fn, twin) && this.matches(parts(fn), parts(twin))) return true;
    this.updates.length = known;
    this.updates.push([fn as unknown as Plain, twin as unknown as Plain, INSIDE]);
    return isSelfContained(fn) && isSelfContained(twin);
  }

  private sameText(a: Span, b: Span): boolean {
    return this.before.slice(a) === this.after.slice(b);
  }
}

/** A body can declare a class, decide its function's result type, or hold the globals of a fragment. */
function isSelfContained({ words, body, memberInits, returnType, name }: FunctionDecl): boolean {
  const namesClass = words.has('struct') || words.has('class') || words.has('union');
  if ((namesClass && declaresClass([body, memberInits])) || lastPart(name).text === FRAGMENT_NAME) return false;
  return !returnType || !isDeduced(returnType);
}

/** As against `struct Node* node`, which only names one. */
function declaresClass(value: unknown): boolean {
  if (typeof value !== 'object' || !value) return false;
  return (value as Plain).kind === 'class' || Object.values(value).some(declaresClass);
}

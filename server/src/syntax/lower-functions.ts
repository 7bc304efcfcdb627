/** Lowers function declarations and definitions. */
import { spanOf, type Span } from '../source/span';
import { FRAGMENT_NAME, type Access, type FunctionDecl, type MemberInit, type Stmt } from './ast';
import { childOfType, field, hasAttribute, hasKeyword, operands, type Cst } from './cst';
import { lowerInitializer } from './lower-expressions';
import { lowerBlock } from './lower-statements';
import { lowerDeclarator, lowerDescriptor, lowerName, lowerSpecifiers, simpleName } from './lower-types';
import { lowerParameters } from './lower-variables';

/** What a declaration takes from the text around it. */
export interface Surroundings {
  readonly access: Access;
  readonly templateParameters: readonly string[];
  readonly templateStart: number | undefined;
  readonly friend: boolean;
}

export function lowerFunction(node: Cst, declarator: Cst, around: Surroundings): FunctionDecl {
  const { type, core, signature = declarator } = lowerDeclarator(declarator, lowerSpecifiers(node));
  const list = field(signature, 'parameters');
  const trailing = childOfType(signature, 'trailing_return_type');
  const attempt = childOfType(node, 'try_statement');
  const inits = childOfType(attempt ?? node, 'field_initializer_list');
  const body = field(node, 'body') ?? attempt;
  return {
    kind: 'function',
    name: core ? lowerName(core) : simpleName('', declarator),
    templateParameters: around.templateParameters,
    templateStart: around.templateStart ?? node.start,
    returnType: trailing ? lowerDescriptor(trailing.children[1]) : field(node, 'type') ? type : undefined,
    parameters: lowerParameters(list),
    parameterList: spanOf(list ?? signature),
    variadic: !!list?.children.some((child) => child.type === '...' || child.type.startsWith('variadic')),
    memberInits: inits ? operands(inits).map(lowerMemberInit) : [],
    memberInitList: inits && spanOf(inits),
    body: body && lowerBlock(body),
    form: formOf(node, declarator),
    virtual: hasKeyword(node, 'virtual') || !!childOfType(signature, 'virtual_specifier'),
    static: hasKeyword(node, 'static'),
    const: hasKeyword(signature, 'const'),
    consuming: hasKeyword(signature, '&&'),
    explicit: hasKeyword(node, 'explicit'),
    noexcept: signature.children.some(({ type, children }) => type === 'noexcept' && children.length <= 1),
    noReturn: hasAttribute(node, 'noreturn'),
    lifetimeBound: hasAttribute(node, 'lifetimebound'),
    friend: around.friend,
    access: around.access,
    broken: node.broken,
    words: wordsIn([node]),
    start: node.start,
    end: node.end,
  };
}

/** The function that stands for the statements outside any function. */
export function fragmentFunction(nodes: readonly Cst[], body: readonly Stmt[]): FunctionDecl {
  const span: Span = { start: nodes[0]!.start, end: nodes.at(-1)!.end };
  const opening = { start: span.start, end: span.start };
  return {
    kind: 'function',
    name: simpleName(FRAGMENT_NAME, opening),
    templateParameters: [],
    templateStart: span.start,
    returnType: { kind: 'unknown', ...opening },
    parameters: [],
    parameterList: opening,
    variadic: false,
    memberInits: [],
    memberInitList: undefined,
    body: { kind: 'block', body, ...span },
    form: 'plain',
    virtual: false,
    static: false,
    const: false,
    consuming: false,
    explicit: false,
    noexcept: false,
    noReturn: false,
    lifetimeBound: false,
    friend: false,
    access: 'public',
    broken: nodes.some((node) => node.broken),
    words: wordsIn(nodes),
    ...span,
  };
}

const SEARCHED_KEYWORDS = new Set([
  'new',
  'delete',
  'co_await',
  'co_yield',
  'co_return',
  'struct',
  'class',
  'union',
  'this',
]);

export function wordsIn(nodes: readonly Cst[], words = new Set<string>()): Set<string> {
  for (const pending = [...nodes]; pending.length > 0;) {
    const node = pending.pop()!;
    if (node.children.length > 0) for (const child of node.children) pending.push(child);
    else if (node.type.endsWith('identifier') || SEARCHED_KEYWORDS.has(node.type)) words.add(node.text);
  }
  return words;
}

function formOf(node: Cst, declarator: Cst): FunctionDecl['form'] {
  if (childOfType(node, 'default_method_clause')) return 'default';
  if (childOfType(node, 'delete_method_clause')) return 'delete';
  const value = field(node, 'default_value') ?? field(declarator, 'value');
  if (value) return value.text === 'default' ? 'default' : value.text === '0' ? 'pure' : 'delete';
  return childOfType(node, 'pure_virtual_clause') ? 'pure' : 'plain';
}

function lowerMemberInit(node: Cst): MemberInit {
  const init = childOfType(node, 'argument_list') ?? childOfType(node, 'initializer_list') ?? node;
  return {
    kind: 'member-init',
    name: lowerName(node.children[0]!),
    init: lowerInitializer(init),
    start: node.start,
    end: node.end,
  };
}

/** How many paths a function is worth. Most functions only pass numbers and objects around, and a few paths tell enough. */
import type { Body } from '../model/body';
import { ALLOCATORS } from '../model/library';
import { pointersIn, type Type } from '../model/types';
import type { FunctionDecl } from '../syntax/ast';

export interface Effort {
  /** A lower bound than usual on the paths that run one statement. */
  readonly paths?: number;
  /** The ways that one expression may go. */
  readonly choices: number;
}

const FULL: Effort = { choices: 24 };
const MEDIUM: Effort = { paths: 8, choices: 8 };
const LIGHT: Effort = { paths: 4, choices: 4 };
const LEAST: Effort = { paths: 2, choices: 2 };
/** The work, beyond an allowance for each node, after which a function goes on with fewer paths. */
const PATIENCE = 1500;
const PATIENCE_PER_NODE = 5;
const SMALL_BODY_NODES = 25;
const LARGE_BODY_NODES = 100;
const OWNERSHIP_WORDS = [
  ...ALLOCATORS,
  'new',
  'delete',
  'free',
  'release',
  'reset',
  'move',
  'swap',
  'erase',
  'shared_from_this',
];

export function patienceFor(body: Body): number {
  return PATIENCE + PATIENCE_PER_NODE * body.nodes.length;
}

export function lessThan(effort: Effort): Effort {
  return effort === FULL ? MEDIUM : effort === MEDIUM ? LIGHT : LEAST;
}

export function effortFor(body: Body): Effort {
  const { words } = body.decl as FunctionDecl;
  if (body.nodes.length <= SMALL_BODY_NODES || OWNERSHIP_WORDS.some((word) => words.has(word))) return FULL;
  const isHandle = (type: Type | undefined): boolean =>
    !!type && pointersIn(type).some((each) => each.kind === 'pointer' && !each.to.const);
  if (body.fn!.parameters.some(({ valueType }) => isHandle(valueType)))
    return body.nodes.length > LARGE_BODY_NODES ? MEDIUM : FULL;
  const movesPointers = body.nodes.some((node) => {
    const type =
      node.kind === 'assign'
        ? body.typeOf(node.target)
        : node.kind === 'variable'
          ? body.variableOf(node)!.type
          : undefined;
    return isHandle(type);
  });
  return !movesPointers ? LIGHT : body.nodes.length > LARGE_BODY_NODES ? MEDIUM : FULL;
}

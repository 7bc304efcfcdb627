import type { Rule } from '../rule';
import { shallowCopy } from './shallow-copy';
import { destructiveTraversal } from './destructive-traversal';
import { uniqueCopy } from './unique-copy';

export const COPIES: readonly Rule[] = [shallowCopy, uniqueCopy, destructiveTraversal];

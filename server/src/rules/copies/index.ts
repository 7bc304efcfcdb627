import type { Rule } from '../rule';
import { destructiveTraversal } from './destructive-traversal';
import { uniqueCopy } from './unique-copy';

export const COPIES: readonly Rule[] = [uniqueCopy, destructiveTraversal];

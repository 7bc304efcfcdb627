/** Lowers the library's algorithms to the loops that they stand for. */
import type { FunctionModel } from '../../library/functions';
import { isPointer, pointeeOf, UNKNOWN, type Type } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { element, item, NULL, ONE, operation, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { isArray, isCompound, isPlain, unboxed } from '../storage';
import { endOf } from './containers';
import { addressOf, negated, plain, valueOf, type Lowered } from './expressions';
import { passToUnknown } from './unknown-calls';

type Match = 'value' | 'predicate' | 'negation';

interface Range {
  readonly first: Operand;
  readonly last: () => Operand;
  readonly element: Type;
}

export function lowerAlgorithm(b: Builder, call: ExprOf<'call'>, model: FunctionModel): Lowered | undefined {
  const [first, second, third] = call.args as [Expr, ...Expr[]];
  const step = b.at(call);
  const type = b.typeOf(first);
  if (model.does === 'erase') {
    if (type.kind !== 'container' || !second) return undefined;
    return plain(eraseMatches(b, addressOf(b, first), type, second, model.by, step));
  }
  if (model.does === 'free-each') {
    if (type.kind !== 'container' || !isPointer(type.element, 'raw')) return undefined;
    const [container, pointer] = [b.fixed(addressOf(b, first)), type.element];
    const range = { first: item(container, NULL), last: () => endOf(b, container, step), element: pointer };
    search(b, range, (position) => (b.free(b.load(position, pointer, step), 'delete', pointer.to, step), NULL), step);
    return plain(NULL);
  }
  if (!isPosition(type)) return undefined;
  const each = unboxed(pointeeOf(type));
  if (model.does === 'reorder' || model.does === 'overwrite' || model.does === 'locate')
    return plain(touchRanges(b, call, model.does, each));
  if (!second || !third || call.args.length > 3) return undefined;
  if (model.does !== 'find' && model.does !== 'remove' && model.does !== 'visit') return undefined;
  const [start, end] = [b.fixed(valueOf(b, first)), b.fixed(valueOf(b, second))];
  const range = { first: start, last: () => end, element: each };
  const matches = matcher(b, third, model.does === 'visit' ? 'predicate' : model.by, each, step);
  if (model.does === 'find') return plain(search(b, range, matches, step));
  if (model.does !== 'visit') {
    if (type.kind === 'iterator' && !isPlain(each)) return plain(removeAll(b, range, matches, step));
    b.intrinsic('overwrite', each, [start], step);
    return plain(element(start, UNKNOWN_VALUE));
  }
  const { returns } = model;
  if (returns === 'nothing') {
    search(b, range, (position) => (matches(position), NULL), step);
    return plain(UNKNOWN_VALUE);
  }
  if (returns === 'count') {
    const count = b.register();
    b.set(count, NULL);
    const tally = (position: Operand): void =>
      b.set(count, operation('+', count, operation('!=', matches(position), NULL)));
    search(b, range, (position) => (tally(position), NULL), step);
    return plain(count);
  }
  const found = search(b, range, returns === 'all' ? (position) => negated(matches(position)) : matches, step);
  return plain(operation(returns === 'any' ? '!=' : '==', found, end));
}

function isPosition(type: Type): boolean {
  return type.kind === 'iterator' || isPointer(type, 'raw') || isArray(type);
}

/** An algorithm whose steps are not followed. It gives some place in its first range. */
function touchRanges(b: Builder, call: ExprOf<'call'>, does: 'reorder' | 'overwrite' | 'locate', each: Type): Operand {
  const step = b.at(call);
  const ends = call.args.flatMap((arg) => {
    const given = b.typeOf(arg);
    // The value that `fill` spreads may be a pointer too.
    if (isPosition(given) && unboxed(pointeeOf(given)).kind === each.kind) return b.fixed(valueOf(b, arg));
    passToUnknown(b, [arg]);
    return [];
  });
  if (does === 'overwrite') for (const end of ends) b.intrinsic('overwrite', each, [end], step);
  else if (does === 'reorder') b.intrinsic('reorder', each, [ends[0]!], step);
  return element(ends[0]!, UNKNOWN_VALUE);
}

export function eraseMatches(b: Builder, container: Operand, type: Type, sought: Expr, by: Match, step: Step): Operand {
  const each = unboxed(pointeeOf(type));
  const matches = matcher(b, sought, by, each, step);
  removeAll(b, { first: item(container, NULL), last: () => endOf(b, container, step), element: each }, matches, step);
  return UNKNOWN_VALUE;
}

function matcher(b: Builder, sought: Expr, by: Match, each: Type, step: Step): (position: Operand) => Operand {
  const value = b.fixed(valueOf(b, sought));
  const test = (position: Operand): Operand => b.call({ kind: 'closure', types: [each] }, value, [position], step);
  if (by !== 'value') return by === 'negation' ? (position) => negated(test(position)) : test;
  return (position) => (isCompound(each) ? UNKNOWN_VALUE : operation('==', b.load(position, each, step), value));
}

/** The first position that matches, or the end. */
function search(b: Builder, { first, last }: Range, matches: (position: Operand) => Operand, step: Step): Operand {
  const position = b.register();
  b.set(position, first);
  const [head, inside, next, after] = [b.innerBlock(), b.innerBlock(), b.innerBlock(), b.innerBlock()];
  b.enter(head);
  b.branch(operation('!=', position, last()), inside, after, step, true);
  b.start(inside);
  b.branch(matches(position), after, next, step);
  b.start(next);
  b.set(position, element(position, ONE));
  b.jump(head);
  b.start(after);
  return position;
}

/** The elements that `std::remove` moves to the end are erased next, so they are erased at once. */
function removeAll(b: Builder, range: Range, matches: (position: Operand) => Operand, step: Step): Operand {
  const position = b.register();
  b.set(position, range.first);
  const blocks = [b.innerBlock(), b.innerBlock(), b.innerBlock(), b.innerBlock(), b.innerBlock()] as const;
  const [head, inside, drop, keep, after] = blocks;
  const type: Type = { kind: 'container', shape: 'sequence', name: '', element: range.element };
  b.enter(head);
  b.branch(operation('!=', position, b.intrinsic('end-of', UNKNOWN, [position], step)), inside, after, step, true);
  b.start(inside);
  b.branch(matches(position), drop, keep, step);
  b.start(drop);
  b.set(position, b.intrinsic('erase', type, [position], step));
  b.jump(head);
  b.start(keep);
  b.set(position, element(position, ONE));
  b.jump(head);
  b.start(after);
  return b.intrinsic('end-of', UNKNOWN, [position], step);
}

/** Lowers calls of code that is out of view, which may keep, change or free whatever it is given. */
import * as hints from '../../model/hints';
import { isNonCopyable } from '../../library/types';
import type { CallTarget } from '../../model/calls';
import { lineageOf } from '../../model/classes';
import { isLvalue } from '../../model/expression-types';
import { isView } from '../../model/library-types';
import { isOpaque, isPointer, UNKNOWN } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { NULL, UNKNOWN_VALUE } from '../operands';
import { isCompound, isOwner } from '../storage';
import { isBorrowedBuffer } from './borrowed-buffers';
import { discard, evaluate, objectOf, plain, read, type Lowered } from './expressions';
import { assume, borrow } from './library-functions';
import { readView } from './views';

export function callUnknown(
  b: Builder,
  call: ExprOf<'call'>,
  target: CallTarget & { kind: 'unknown' | 'library' },
): Lowered {
  const { receiver, name } = target;
  const { args } = call;
  const step = b.at(call);
  const candidates = target.kind === 'unknown' ? target.candidates : [];
  if (!receiver && candidates.length === 0 && args[0]) {
    if (hints.soundsLikeBranchHint(name)) return evaluate(b, args[0]);
    if (hints.soundsLikeAssertingTruth(name) && (args.length === 1 || /_(?:msg|x)$/i.test(name))) {
      assume(b, args[0], step);
      return plain(NULL);
    }
    if (hints.soundsLikeMacro(name) && hints.soundsLikeAssertion(name)) {
      // It may assert that a pointer is null.
      for (const arg of args) {
        if (isPointer(b.typeOf(arg), 'raw')) passToUnknown(b, [arg]);
        else discard(b, arg);
      }
      return plain(UNKNOWN_VALUE);
    }
  }
  const macro = hints.soundsLikeMacro(name);
  // A macro without arguments can only work on the object.
  const implicit = macro && args.length === 0 && !!b.source.fn?.hasThis;
  const method = candidates.length > 0 ? candidates.some((fn) => fn.hasThis) : implicit || mayInherit(b);
  const self = receiver ? objectOf(b, receiver.object, receiver.arrow, step) : method ? b.self() : undefined;
  for (const arg of args) {
    if (!macro && isBorrowedBuffer(b.body, call, name, arg)) borrow(b, arg, true);
    else passToUnknown(b, [arg], macro || candidates.length > 0);
  }
  if (self) {
    b.mark('use', self, step);
    b.mark(wayOf(self, !!receiver && !receiver.arrow), self, step);
  }
  const result = b.intrinsic('unknown-call', UNKNOWN, [], step);
  const alone = !receiver && b.source.parentOf(call)?.kind === 'expression';
  if (alone && candidates.every((fn) => !fn.definition) && hints.soundsLikeEndingProgram(name))
    b.finish({ op: 'stop', step });
  return plain(result);
}

/**
 * Evaluates the arguments of unknown code. Whether it takes one by reference is unknown too: with `assigns` that is
 * assumed, and else the machine assumes it of a variable whose value would be pointless to pass.
 */
export function passToUnknown(b: Builder, args: readonly Expr[], assigns = false): void {
  for (const arg of args) {
    const type = b.typeOf(arg);
    if (isView(type) && !assigns) {
      readView(b, arg);
      continue;
    }
    const step = b.at(arg);
    const lowered = evaluate(b, arg);
    const { operand, place } = lowered;
    const changeable = place && !type.const && isLvalue(b.body, arg);
    if (type.kind === 'builtin' || type.kind === 'library') {
      if (type.kind === 'library' && isNonCopyable(type.name)) b.mark('escape', operand, step);
      else if (changeable && (assigns || type.kind === 'library')) b.mark('havoc', operand, step);
    } else if (isCompound(type) || (place && (isOwner(type) || isOpaque(type) || (changeable && assigns)))) {
      b.mark(wayOf(operand, place), operand, step);
    } else if (changeable) {
      b.intrinsic('pass-variable', type, [operand], step);
    } else {
      b.mark('escape', read(b, lowered, type, step), step);
    }
  }
}

/** Code that works on a member does not get the object around it. */
export function wayOf(operand: Operand, place: boolean): 'lend' | 'escape' {
  return place && (operand.kind === 'field' || operand.kind === 'element') ? 'lend' : 'escape';
}

function mayInherit({ source: { fn, owner } }: Builder): boolean {
  if (!fn?.hasThis) return false;
  return !owner || lineageOf(owner).some((cls) => cls.decl.partial || cls.bases.some(({ type }) => isOpaque(type)));
}

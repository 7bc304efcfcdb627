/** Lowers `=`. */
import { callsLibrary, memberOperator } from '../../model/calls';
import { isOrDerivesFrom, specialKindOf } from '../../model/classes';
import { isOpaque } from '../../model/types';
import type { ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { isCompound, isOwner } from '../storage';
import { callFunction } from './calls';
import { assignInto, replaceOwned } from './copies';
import { addressOf, at, type Lowered } from './expressions';
import { convert, initialize, isMovable, takeOwned } from './objects';
import { unknownOperator } from './operators';
import { haveSameParts } from './tuples';

export function assign(b: Builder, expr: ExprOf<'assign'>): Lowered {
  const { target, value } = expr;
  const type = b.typeOf(target);
  const given = b.typeOf(value);
  const step = b.at(expr);
  if (!isCompound(type)) {
    // The right side is evaluated first.
    let found: Operand | undefined;
    const find = (): Operand => (found ??= addressOf(b, target));
    // No smart pointer is assigned what `malloc` gives.
    const bytes = isOpaque(type) && value.kind === 'call' && callsLibrary(b.body, value, 'allocate');
    const stored = b.fixed(isOwner(type) ? takeOwned(b, value, type, find) : convert(b, value, bytes ? given : type));
    const address = find();
    if (isOwner(type)) replaceOwned(b, address, stored, type, step);
    else b.store(address, stored, isOpaque(type) && !isCompound(given) && !isOwner(given) ? given : type, step);
    return at(address);
  }
  const alike =
    type.kind === 'class'
      ? given.kind === 'class' && isOrDerivesFrom(given.cls, type.cls)
      : type.kind === 'pair'
        ? haveSameParts(type, given)
        : given.kind === type.kind &&
          (type.kind !== 'container' || given.kind !== 'container' || given.shape === type.shape);
  const own = alike ? undefined : memberOperator(b.body, type, '=', [value]);
  if (own && !specialKindOf(own)) return callFunction(b, own, addressOf(b, target), type, [value], expr);
  if (type.kind === 'class' && isOpaque(given) && value.kind !== 'list') return unknownOperator(b, [value, target]);
  const source = alike ? addressOf(b, value) : b.temporary(type, (address) => initialize(b, address, type, value));
  const address = addressOf(b, target);
  assignInto(b, address, source, type, !alike || isMovable(b, value), step);
  return at(address);
}

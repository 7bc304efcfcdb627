/** Lowers what points into strings and views. A view is one cell, which holds the address of its first element. */
import { isText, isView } from '../../model/library-types';
import { isPointer, pointeeOf, type Type } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import type { Builder } from '../builder';
import { CHARACTERS, type Operand } from '../graph';
import { field, item, NULL, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { mayLeadToObjects } from '../storage';
import { addressOf, valueOf } from './expressions';
import { passToUnknown } from './unknown-calls';

/** What a view of nothing holds. */
export const EMPTY_VIEW: Operand = { kind: 'text', text: '' };

/** The address that a view of the expression holds. */
export function viewOf(b: Builder, value: Expr): Operand {
  const given = b.typeOf(value);
  if (isText(given)) return field(addressOf(b, value), CHARACTERS);
  if (isView(given) || isPointer(given, 'raw') || given.kind === 'iterator' || given.kind === 'container') {
    const first = b.fixed(given.kind === 'container' ? item(addressOf(b, value), NULL) : valueOf(b, value));
    // The objects behind the elements can be taken out through the view unseen.
    if (!isView(given) && mayLeadToObjects(pointeeOf(given)))
      b.intrinsic('overwrite', pointeeOf(given), [first], b.at(value));
    return first;
  }
  passToUnknown(b, [value]);
  return UNKNOWN_VALUE;
}

/** The first element of the string or the view at this address. */
export function elementsOf(b: Builder, text: Operand, type: Type, step: Step): Operand {
  if (isView(type)) return b.load(text, type, step);
  b.mark('use', text, step);
  return field(text, CHARACTERS);
}

/** Reads what a view shows. */
export function readView(b: Builder, view: Expr): Operand {
  b.mark('use', valueOf(b, view), b.at(view));
  return UNKNOWN_VALUE;
}

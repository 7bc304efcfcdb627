/** Lowers the hidden iterators of a range-based `for`. */
import { isView } from '../../model/library-types';
import { isReference, pointerTo, UNKNOWN, withoutReference, type Type } from '../../model/types';
import type { StmtOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, element, item, NULL, ONE, operation, UNKNOWN_VALUE } from '../operands';
import { isObject, unboxed } from '../storage';
import { invoke, methodOf } from './calls';
import { lengthOf } from './constants';
import { endOf } from './containers';
import { copyInto } from './copies';
import { bindNames } from './declarations';
import { addressOf, placeOf } from './expressions';
import { listOf } from './objects';

export interface Iteration {
  readonly goesOn: () => Operand;
  readonly declareElement: () => void;
  readonly advance: () => void;
}

/** A range as the places of its elements. Nothing for a place says that the element is not known. */
interface Walk {
  readonly goesOn: () => Operand;
  readonly current: () => { address: Operand; type: Type } | undefined;
  readonly advance: () => void;
}

/** Lowers what runs before the loop. The range's temporaries stay alive until its scope ends. */
export function iterationOver(b: Builder, loop: StmtOf<'range-for'>): Iteration {
  const { goesOn, current, advance } = walkOver(b, loop);
  const declareElement = (): void => {
    const variable = b.variableOf(loop.variable)!;
    const type = b.typeOfVariable(variable);
    const address = b.addressOf(variable);
    const step = b.at(loop.variable);
    const found = current();
    if (found) b.mark('use', found.address, b.at(loop.range));
    if (!found) b.mark('havoc', address, step);
    else if (isReference(type)) b.store(address, found.address, type, step);
    else copyInto(b, address, type, found.address, found.type, false, step);
    b.own(address, type);
    bindNames(b, loop.variable, variable, type);
  };
  return { goesOn, declareElement, advance };
}

function walkOver(b: Builder, { range }: StmtOf<'range-for'>): Walk {
  const step = b.at(range);
  const listed = range.kind === 'list' && range.items[0] ? b.typeOf(range.items[0]) : undefined;
  const type: Type = listed
    ? { kind: 'container', shape: 'sequence', name: 'initializer_list', element: listed }
    : b.typeOf(range);
  const address =
    listed && range.kind === 'list'
      ? b.temporary(type, (list) => listOf(b, list, type, range.items, range))
      : addressOf(b, range);
  if (type.kind === 'container') {
    const iterator: Type = { kind: 'iterator', element: type.element };
    const length = lengthOf(b, range);
    const last = length === undefined ? endOf(b, address, step) : item(address, constant(length));
    const position = b.temporary(iterator, (slot) => b.store(slot, item(address, NULL), iterator, step));
    // The end is only compared, so it is kept as a number, which nothing invalidates.
    const end = b.temporary(UNKNOWN, (slot) => b.store(slot, last, UNKNOWN, step));
    const here = (): Operand => b.load(position, iterator, step);
    return {
      goesOn: () => operation('!=', here(), b.load(end, UNKNOWN, step)),
      current: () => ({ address: here(), type: unboxed(type.element) }),
      advance: () => {
        const old = here();
        b.mark('use', old, step);
        b.store(position, element(old, ONE), iterator, step);
      },
    };
  }
  const own = walkOverClass(b, address, type, range);
  if (own) return own;
  if (isView(type)) b.mark('use', b.load(address, type, step), step);
  else b.mark(type.kind === 'library' ? 'use' : 'lend', address, step);
  return { goesOn: () => UNKNOWN_VALUE, current: () => undefined, advance: () => {} };
}

function walkOverClass(
  b: Builder,
  address: Operand,
  type: Type,
  range: StmtOf<'range-for'>['range'],
): Walk | undefined {
  const step = b.at(range);
  const [begin, finish] = ['begin', 'end'].map((name) => methodOf(b, type, name, 0));
  if (!begin || !finish) return undefined;
  const iterator = withoutReference(begin.result);
  const [differs, star, next] = [
    methodOf(b, iterator, 'operator!=', 1),
    methodOf(b, iterator, 'operator*', 0),
    methodOf(b, iterator, 'operator++', 0),
  ];
  const builtIn = iterator.kind === 'pointer' || iterator.kind === 'iterator';
  if (!builtIn && !(differs && star && next)) return undefined;
  const [position, end] = [begin, finish].map((routine) =>
    placeOf(b, invoke(b, { kind: 'direct', routine }, address, [], step), iterator, step),
  ) as [Operand, Operand];
  if (builtIn) {
    const here = (): Operand => b.load(position, iterator, step);
    return {
      goesOn: () => operation('!=', here(), b.load(end, iterator, step)),
      current: () => ({ address: here(), type: iterator.kind === 'pointer' ? iterator.to : iterator.element }),
      advance: () => b.store(position, element(here(), ONE), iterator, step),
    };
  }
  const [compared] = differs!.parameters;
  return {
    goesOn: () => {
      const other = isReference(compared!) || isObject(compared!) ? end : b.load(end, pointerTo(UNKNOWN), step);
      return b.run(differs!, position, [other], step);
    },
    current: () => {
      const value = withoutReference(star!.result);
      return {
        address: placeOf(b, invoke(b, { kind: 'direct', routine: star! }, position, [], step), value, step),
        type: value,
      };
    },
    advance: () => void invoke(b, { kind: 'direct', routine: next! }, position, [], step),
  };
}

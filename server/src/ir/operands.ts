/** Makes operands. */
import { ITEMS, type FieldKey, type Operand } from './graph';

export const NULL = constant(0);
export const ONE = constant(1);
export const THIS: Operand = { kind: 'this' };
export const UNKNOWN_VALUE: Operand = { kind: 'unknown' };
export const INPUT: Operand = { kind: 'input' };

export function constant(number: number): Operand {
  return { kind: 'constant', number };
}

export function symbol(text: string): Operand {
  return { kind: 'symbol', text };
}

export function field(object: Operand, key: FieldKey): Operand {
  return { kind: 'field', object, key };
}

export function element(base: Operand, index: Operand): Operand {
  return { kind: 'element', base, index };
}

/** An element of an array or a container. */
export function item(container: Operand, index: Operand): Operand {
  return element(field(container, ITEMS), index);
}

export function operation(symbol: string, left: Operand, right: Operand = NULL): Operand {
  return { kind: 'operation', symbol, left, right };
}

/** The slot that the address lies in, where no pointer is followed on the way. */
export function slotUnder(address: Operand): number | undefined {
  if (address.kind === 'field') return slotUnder(address.object);
  if (address.kind === 'element') return slotUnder(address.base);
  return address.kind === 'slot' ? address.index : undefined;
}

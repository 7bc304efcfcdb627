/** Arithmetic on known whole numbers. */

/** Beyond this a type's width would matter, which the graph does not know. */
const MAX_EXACT = 2 ** 31;

const BITWISE = new Set(['&', '|', '^', '>>']);

const OPERATORS: Readonly<Record<string, (left: number, right: number) => number | boolean>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => Math.trunc(left / right),
  '%': (left, right) => left % right,
  '&': (left, right) => left & right,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '<<': (left, right) => left * 2 ** right,
  '>>': (left, right) => left >> right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  least: Math.min,
  greatest: Math.max,
};

export function calculate(symbol: string, left: number, right: number): number | undefined {
  const result = Object.hasOwn(OPERATORS, symbol) ? Number(OPERATORS[symbol]!(left, right)) : NaN;
  // The language works on 32 signed bits, which would make the highest bit of a mask a sign.
  if (BITWISE.has(symbol) && Math.max(left, right) >= MAX_EXACT)
    return Math.min(left, right) >= 0 && Math.max(left, right) < 2 ** 32 && symbol !== '>>' ? result >>> 0 : undefined;
  // Adding zero turns a negative zero into the plain one.
  return Math.abs(result) <= MAX_EXACT ? result + 0 : undefined;
}

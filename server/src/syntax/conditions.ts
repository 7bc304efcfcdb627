/** Evaluates the expression of an `#if`. A name that the file does not define counts as 0, as in a default build. */
import { closingIndex, type Token } from './tokens';

export type MacroValues = (name: string) => number | undefined;

const PRECEDENCE: readonly (readonly string[])[] = [
  ['||'],
  ['&&'],
  ['==', '!='],
  ['<', '>', '<=', '>='],
  ['+', '-'],
  ['*'],
];

export function conditionHolds(tokens: readonly Token[], valueOf: MacroValues): boolean {
  let at = 0;

  function operand(depth: number): number {
    const token = tokens[at++];
    if (!token || depth > 50) return 0;
    if (token.text === '!') return Number(!operand(depth + 1));
    if (token.text === '(') {
      const value = binary(0, depth + 1);
      at++;
      return value;
    }
    if (token.kind === 'number') return parseInt(token.text);
    const called = tokens[at]?.text === '(';
    const subject = tokens[called ? at + 1 : at]?.text ?? '';
    if (called) at = Math.max(closingIndex(tokens, at), at) + 1;
    if (token.text !== 'defined') return valueOf(token.text) ?? 0;
    if (!called) at++;
    return Number(valueOf(subject) !== undefined);
  }

  function binary(level: number, depth: number): number {
    const operators = PRECEDENCE[level];
    if (!operators) return operand(depth);
    let value = binary(level + 1, depth);
    while (operators.includes(tokens[at]?.text ?? ''))
      value = apply(tokens[at++]!.text, value, binary(level + 1, depth));
    return value;
  }

  return binary(0, 0) !== 0;
}

function apply(operator: string, a: number, b: number): number {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  const outcomes: Record<string, boolean> = {
    '||': a !== 0 || b !== 0,
    '&&': a !== 0 && b !== 0,
    '==': a === b,
    '!=': a !== b,
    '<': a < b,
    '>': a > b,
    '<=': a <= b,
    '>=': a >= b,
  };
  return Number(outcomes[operator]);
}

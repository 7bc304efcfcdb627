/** Takes the Objective-C out of Objective-C++, so that the C++ around it is read. */
import { ELIDED, type RepairContext, type Repairs } from './repair-context';
import { closingIndex } from './tokens';

export const OBJECTIVE_C_REPAIRS: Repairs = {
  '@': repairKeyword,
  '[': (c) => (c.scope.kind === 'code' || c.parentheses > 0) && concealMessage(c),
  in: repairEnumeration,
};

/** `for (View* view in views)` */
function repairEnumeration(c: RepairContext): boolean {
  const between = c.parentheses === 1 && c.isName(c.index - 1) && c.isName(c.index + 1);
  return between && c.statementHas('for') && c.replace(c.index + 1, ':');
}

function repairKeyword(c: RepairContext): boolean {
  const next = c.input[c.index + 1];
  if (next?.start !== c.token.end) return false;
  const word = next.text;
  if (next.kind !== 'word') {
    const close = /^[([{]$/.test(word) ? closingIndex(c.input, c.index + 1) : -1;
    return close > 0 ? c.conceal(close + 1, ELIDED) : next.kind !== 'punctuation' && c.replace(c.index + 1, '');
  }
  if (/^(?:try|catch|throw|YES|NO)$/.test(word)) return c.replace(c.index + 1, '');
  if (word === 'finally') return c.replace(c.index + 2, '');
  if (word === 'autoreleasepool' || word === 'synchronized') return c.conceal(c.afterCall(c.index + 1), '');
  if (c.textAt(c.index + 2) === '(') return c.conceal(c.afterCall(c.index + 1), ELIDED);
  const forward =
    word === 'class' || word === 'import' || (word === 'protocol' && /^[;,]$/.test(c.textAt(c.index + 3)));
  if (!forward && !/^(?:interface|protocol|implementation)$/.test(word)) return false;
  let last = c.index;
  const closes = (): boolean =>
    forward ? c.textAt(last) === ';' : c.textAt(last) === 'end' && c.textAt(last - 1) === '@';
  while (last < c.input.length - 1 && !closes()) last++;
  if (word === 'implementation' || !closes())
    c.foreign.push({ cause: 'objective-c', start: c.token.start, end: c.input[last]!.end });
  return c.conceal(last + 1, '');
}

/** In `[view drawIn:frame]` a name follows an operand, as it does in no subscript, capture list or attribute. */
function concealMessage(c: RepairContext): boolean {
  if (c.followsOperand && c.written() !== ')') return false;
  const close = closingIndex(c.input, c.index, 500);
  for (let index = c.index + 1; index < close && c.textAt(index) !== '='; index++) {
    const text = c.textAt(index);
    const isCast = text === '(' && c.input[index - 1]!.kind !== 'word';
    if (text === '(' || text === '[') index = Math.max(index, closingIndex(c.input, index));
    else if (!c.isName(index)) continue;
    const selects = c.input[index + 1]!.kind === 'word' && /^[:\]]$/.test(c.textAt(index + 2));
    if (selects && !isCast) return c.conceal(close + 1, ELIDED);
  }
  return false;
}

/** Repairs for the parts of C++17, C++20 and C++23 that the grammar lacks. */
import { BUILTIN_TYPES } from './keywords';
import { ELIDED, type RepairContext, type Repairs } from './repair-context';
import { closingIndex } from './tokens';

const LAMBDA_SPECIFIER = /^(?:mutable|constexpr|consteval|static|noexcept|->)$/;

export const MODERN_REPAIRS: Repairs = {
  export: (c) => c.declaring && c.atStatementStart && c.replace(c.index + 1, c.next === '{' ? 'extern "C++"' : ''),
  this: (c) => c.written() === '(' && repairExplicitObject(c),
  if: repairConstevalIf,
  static: (c) => c.written() === ')' && (c.next === '{' || LAMBDA_SPECIFIER.test(c.next)) && c.replace(c.index + 1, ''),
  co_yield: repairYield,
  co_return: (c) => c.next === '{' && c.keep() && c.insert('returned'),
  using: splitUsing,
  delete: (c) => c.declaring && c.written() === '=' && repairDeleted(c),
  '[': repairBareLambda,
  // `{.size{2}}`
  '.': (c) => c.textAt(c.index + 2) === '{' && /^,?$/.test(c.written()) && c.keep(c.index + 2) && c.insert('='),
  ':': repairColon,
  '...': (c) => c.next === ';' && c.statementHas('using') && c.replace(c.index + 1, ''),
  '->': (c) => c.declaring && dropDeductionGuide(c),
  '=': (c) => c.withinTemplateHead && c.parentheses === 0 && dropTemplateDefault(c),
};

/** The grammar knows `co_yield` only as a statement, and not with a braced list. */
function repairYield(c: RepairContext): boolean {
  if (!/^(?:\)|else|:|)$/.test(c.written())) return c.replace(c.index + 1, `${ELIDED} +`);
  return c.next === '{' && c.keep() && c.insert('yielded');
}

/** `using std::cin, std::cout;` */
function splitUsing(c: RepairContext): boolean {
  const start = c.index;
  for (let end = c.afterName(start + 1); c.textAt(end) === ','; end = c.afterName(c.index)) {
    c.keep(end);
    c.replace(end + 1, '; using');
  }
  return c.index > start;
}

function repairColon(c: RepairContext): boolean {
  if (c.written() === 'enum') return dropEnumBase(c);
  if (c.scope.kind === 'class') return repairBitField(c);
  // A label may end its block.
  return c.scope.kind === 'code' && c.next === '}' && c.keep() && c.insert(';');
}

/** Callers pass no argument for `this Node& self`, so it becomes a local of the body. */
function repairExplicitObject(c: RepairContext): boolean {
  const first = c.input[c.index + 1];
  if (first?.kind !== 'word' || /^(?:and|or|not_eq)$/.test(first.text)) return false;
  const close = closingIndex(c.input, c.index - 1);
  if (close < 0 || c.textAt(c.index - 1) !== '(') return false;
  const end = Math.min(c.endOfItem(c.index), close);
  let body = close;
  while (!/^[{;]?$/.test(c.textAt(body))) body++;
  if (c.textAt(body) === '{' && end > c.index + 2 && c.isName(end - 1)) {
    const isObject = c.declaring && c.written(2) !== ']' && /^&&?$/.test(c.textAt(end - 2));
    c.insertBefore(body + 1, `auto& ${c.textAt(end - 1)} = ${isObject ? '*this' : ELIDED};`);
  }
  return c.replace(c.textAt(end) === ',' ? end + 1 : end, '');
}

/** The grammar knows `= delete` on plain members and constructors only, and without a reason. Any word lowers as it does. */
function repairDeleted(c: RepairContext): boolean {
  let isKnown = c.scope.kind === 'class' && !c.statementHas('template');
  for (let back = 2; c.written(back) !== ''; back++) {
    const converts = c.written(back) === 'operator' && /^\w/.test(c.written(back - 1));
    // A conversion that is deleted never runs.
    if (converts && c.scope.kind === 'class' && !/^(?:new|delete)$/.test(c.written(back - 1)))
      return c.dropStatement(c.afterCall(c.index) + 1);
    isKnown ||= converts || (c.written(back) === c.scope.name && c.written(back - 1) === '(');
  }
  return c.replace(c.afterCall(c.index), isKnown ? 'delete' : 'deleted');
}

function repairConstevalIf(c: RepairContext): boolean {
  const end = c.index + (c.textAt(c.index + 2) === 'consteval' ? 3 : 2);
  return c.textAt(end - 1) === 'consteval' && c.keep() && c.replace(end, '(is_constant_evaluated())');
}

/** `[] mutable { … }` */
function repairBareLambda(c: RepairContext): boolean {
  if (c.followsOperand || c.written() === 'operator' || c.textAt(c.index + 1) === '[') return false;
  const close = closingIndex(c.input, c.index, 200);
  if (close > 0 && LAMBDA_SPECIFIER.test(c.textAt(close + 1))) c.insertBefore(close + 1, '()');
  return false;
}

/** `enum : unsigned long { … }` */
function dropEnumBase(c: RepairContext): boolean {
  let end = c.index + 1;
  while (BUILTIN_TYPES.has(c.textAt(end)) || c.isName(end) || c.textAt(end) === '::') end++;
  return c.textAt(end) === '{' && c.replace(end, '');
}

/** The grammar takes no bit-field that lacks a name or has an initialiser. */
function repairBitField(c: RepairContext): boolean {
  const after = c.textAt(c.index + 2);
  if (c.input[c.index + 1]?.kind !== 'number' || c.parentheses > 0 || c.statementHas('?')) return false;
  if (after === '=' || after === '{') return c.replace(c.index + 2, '');
  const unnamed = BUILTIN_TYPES.has(c.written()) || c.written(2) === '' || c.written(2) === '::';
  return unnamed && after === ';' && c.dropStatement(c.index + 3);
}

/** `Box(const char*) -> Box<std::string>;` */
function dropDeductionGuide(c: RepairContext): boolean {
  const end = c.afterName(c.index + 1);
  if (c.written() !== ')' || c.textAt(c.index + 2) !== '<' || c.textAt(end) !== ';') return false;
  const guided = c.textAt(c.index + 1);
  for (let back = 2; c.written(back) !== ''; back++) {
    const leads = /^(?:>>?|explicit|)$/.test(c.written(back + 1));
    if (leads && c.written(back) === guided && c.written(back - 1) === '(') return c.dropStatement(end + 1);
  }
  return false;
}

/** No rule reads the default of a template parameter, and many are beyond the grammar. */
function dropTemplateDefault(c: RepairContext): boolean {
  const end = c.endOfItem(c.index);
  if (end <= c.index || !/^(?:,|>>?)$/.test(c.textAt(end))) return false;
  // In `class T = List<int>>` the first half of `>>` is the default's.
  const shared = c.textAt(end) === '>>' && end === c.templateEnd;
  return c.replace(shared ? end + 1 : end, shared ? '>' : '');
}

/** Repairs for the parts of C++17, C++20 and C++23 that the grammar lacks. */
import { BUILTIN_TYPES } from './keywords';
import { ELIDED, type RepairContext } from './repair-context';
import { closingIndex } from './tokens';

const LAMBDA_SPECIFIER = /^(?:mutable|constexpr|consteval|static|noexcept|->)$/;

export function repairModern(c: RepairContext): boolean {
  const next = c.textAt(c.index + 1);
  switch (c.token.text) {
    case 'export':
      return c.declaring && c.atStatementStart && c.replace(c.index + 1, next === '{' ? 'extern "C++"' : '');
    case 'this':
      return c.written() === '(' && repairExplicitObject(c);
    case 'if':
      return repairConstevalIf(c);
    case 'static':
      return c.written() === ')' && (next === '{' || LAMBDA_SPECIFIER.test(next)) && c.replace(c.index + 1, '');
    case 'co_yield':
      if (!c.atStatementStart && !/^(?:\)|else|:)$/.test(c.written())) return c.replace(c.index + 1, `${ELIDED} +`);
      return next === '{' && c.keep() && c.insert('yielded');
    case 'delete':
      return c.declaring && next === '(' && c.written() === '=' && c.keep() && c.replace(c.afterCall(c.index - 1), '');
    case '[':
      return repairBareLambda(c);
    case '.':
      // `{.size{2}}`
      return c.textAt(c.index + 2) === '{' && /^,?$/.test(c.written()) && c.keep(c.index + 2) && c.insert('=');
    case ':':
      if (c.scope.kind === 'class') return repairBitField(c);
      return c.scope.kind === 'code' && next === '}' && c.keep() && c.insert(';');
    case '...':
      return next === ';' && c.statementHas('using') && c.replace(c.index + 1, '');
    case '->':
      return c.declaring && dropDeductionGuide(c);
    case '=':
      return c.withinTemplateHead && c.parentheses === 0 && dropTemplateDefault(c);
    default:
      return false;
  }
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

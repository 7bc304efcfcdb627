/** Repairs for declarations that the grammar rejects, or takes for expressions. */
import { BUILTIN_TYPES, CLASS_KEYS, SPECIFIERS } from './keywords';
import type { RepairContext, Repairs } from './repair-context';
import { closingIndex } from './tokens';

const TYPE_PREFIX = /^(?:const|volatile|static|constexpr|thread_local|struct|class|typename)$/;
const MAX_TEMPLATE_TOKENS = 1000;

export const DECLARATOR_REPAIRS: Repairs = {
  typedef: (c) => namesNothing(c) && c.replace(c.index + 1, ''),
  friend: dropSpecifiers,
  extern: (c) => c.next[0] === '"' && CLASS_KEYS.has(c.textAt(c.index + 2)) && c.replace(c.index + 2, ''),
  '(': (c) => (c.declaring || c.written(2) === 'typedef' || c.written(3) === 'typedef') && dropCallingConvention(c),
  // `void fill(Color* = nullptr);`
  '*': (c) =>
    c.next === '=' && c.declaring && c.parentheses > 0 ? c.keep() && c.insert('unnamed') : repairDirectInitializer(c),
  '&': repairDirectInitializer,
  '<': markNestedTemplates,
  // The grammar takes the end of `function<Box<int>(void)>` for a cast.
  void: (c) => c.written(2) === '>' && c.written() === '(' && c.next === ')' && c.replace(c.index + 1, ''),
  '::': (c) => c.next === '*' && dropMemberPointerClass(c),
};

/**
 * Each `<` may be a comparison, and the parser drops readings when too many are open, as in `a<b<c<d>, e<f>>>(x)`.
 * `typename` before the inner templates leaves it one.
 */
function markNestedTemplates(c: RepairContext): boolean {
  if (c.scope.kind !== 'code' || !c.isName(c.index - 1) || c.written(2) === 'typename') return false;
  const names: number[] = [];
  let depth = 1;
  let index = c.index + 1;
  for (; depth > 0; index++) {
    const text = c.textAt(index);
    if (index > c.index + MAX_TEMPLATE_TOKENS) return false;
    if (text === '<') depth++;
    else if (text === '>' || text === '>>') depth -= text.length;
    else if (text !== ',' && text !== '::' && (c.input[index]?.kind ?? 'punctuation') === 'punctuation') return false;
    else if (/^[<,]$/.test(c.textAt(index - 1)) && c.isName(index) && opensArguments(c, index)) names.push(index);
  }
  if (names.length > 2 && c.textAt(index) === '(') for (const name of names) c.insertBefore(name, 'typename');
  return false;
}

function opensArguments(c: RepairContext, name: number): boolean {
  return c.textAt(name + 1) === '::' ? opensArguments(c, name + 2) : c.textAt(name + 1) === '<';
}

/** The grammar knows no `inline friend`. */
function dropSpecifiers(c: RepairContext): boolean {
  while (SPECIFIERS.has(c.written()) && c.written() !== 'constexpr') c.output.pop();
  return false;
}

/** `typedef struct Node { … };` */
function namesNothing(c: RepairContext): boolean {
  if (c.textAt(c.index + 3) !== '{' || !c.isName(c.index + 2)) return false;
  return c.textAt(closingIndex(c.input, c.index + 3) + 1) === ';';
}

/** `int (WINAPI *handler)(int)`, or `int (APIENTRYP handler)(int)` where the macro holds the star. */
function dropCallingConvention(c: RepairContext): boolean {
  let last = c.index;
  while (last < c.index + 3 && c.isName(last + 1)) last++;
  const starred = c.textAt(last + 1) === '*';
  const close = starred ? last + (c.isName(last + 2) ? 3 : 2) : last + 1;
  if (last < c.index + (starred ? 1 : 2) || c.textAt(close) !== ')' || c.textAt(close + 1) !== '(') return false;
  if (c.written() === '' || c.statementHas('=') !== c.statementHas('using')) return false;
  return c.keep() && c.replace(starred ? last + 1 : last, starred ? '' : '*');
}

/**
 * The grammar takes `T* p(a.b());` for a product, and `const T* p(a.b());` for a broken prototype. It is given
 * `p = (a.b())`, and the lowering knows that `=` by its empty span.
 */
function repairDirectInitializer(c: RepairContext): boolean {
  let name = c.index + 1;
  while (c.textAt(name) === '*' || c.textAt(name) === 'const') name++;
  if (c.textAt(name + 1) !== '(' || !c.isName(name) || c.scope.kind === 'class' || c.parentheses > 1) return false;
  const close = closingIndex(c.input, name + 1);
  const ends = c.textAt(close + 1) === ';' || (c.textAt(close + 1) === ',' && c.textAt(close + 2) === c.token.text);
  if (close < 0 || !ends || !followsType(c) || !holdsArgument(c, name + 2, close)) return false;
  // `archive & field(x);` is an expression, and is spaced like one.
  const spaced = c.input[c.index - 1]!.end < c.token.start && c.token.end < c.input[c.index + 1]!.start;
  return (c.token.text === '*' || !spaced || c.statementHas('const')) && c.keep(name + 1) && c.insert('=');
}

/** Whether the statement so far is a type and nothing else. */
function followsType(c: RepairContext): boolean {
  let back = 1;
  while (c.written(back) === 'const') back++;
  if (BUILTIN_TYPES.has(c.written(back))) while (BUILTIN_TYPES.has(c.written(back))) back++;
  else if (back === (back += c.writtenNameLength(back))) return false;
  while (TYPE_PREFIX.test(c.written(back))) back++;
  if (c.parentheses > 0) return c.written(back) === '(' && /^(?:for|if|switch)$/.test(c.written(back + 1));
  return c.written(back) === '' || (c.written(back) === ':' && !c.statementHas('?'));
}

/** Whether the tokens are one expression. Outside functions a list of names is a prototype's. */
function holdsArgument(c: RepairContext, start: number, end: number): boolean {
  const first = c.textAt(start);
  if (start === end || c.endOfItem(start) < end || TYPE_PREFIX.test(first) || BUILTIN_TYPES.has(first)) return false;
  let after = c.afterName(start);
  if (after < 0)
    return first !== '...' && first !== 'enum' && first !== 'union' && first !== 'decltype' && first !== '[';
  if (c.declaring) return /^(?:\.|->)$/.test(c.textAt(after));
  if (c.input[after]!.kind === 'word') return false;
  while (/^(?:[*&]|&&)$/.test(c.textAt(after))) after++;
  return !/^[*&]/.test(c.textAt(after - 1));
}

/** `int Node::*member` reads as a plain function pointer would; no rule looks into either. */
function dropMemberPointerClass(c: RepairContext): boolean {
  const length = c.writtenNameLength(1);
  if (length === 0) return false;
  c.output.length -= length;
  return c.written() === '(' ? c.replace(c.index + 1, '') : c.replace(c.index + 2, '');
}

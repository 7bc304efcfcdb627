/** Rewrites the tokens that the grammar cannot read into ones that it can. Every token keeps its source span. */
import { append } from '../source/maps';
import type { Unread } from './ast';
import type { PlacedAttribute } from './attributes';
import { BraceLayout } from './brace-layout';
import { BUILTIN_TYPES, CLASS_KEYS, DECLARATION_OPENERS, DECORATION, KEYWORDS } from './keywords';
import { MAX_NESTING, UnreadableError } from './limits';
import {
  ARRAY_OPERAND,
  ELIDED,
  EMPTY_BRACES,
  RepairContext,
  UNREADABLE,
  WRAPPED_TYPE,
  type Repair,
  type Repairs,
} from './repair-context';
import { DECLARATOR_REPAIRS } from './repair-declarators';
import { repairMacro } from './repair-macros';
import { MODERN_REPAIRS } from './repair-modern';
import { OBJECTIVE_C_REPAIRS } from './repair-objective-c';
import { closingIndex, type Token } from './tokens';
import { UnseenMacros } from './unseen-macros';

const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|>>)?=$/;

/** The words besides keywords and those with a leading `_` that a compiler may give a meaning of its own. */
const RESERVED = new Set(['alignas', 'PROGMEM', 'typeof', 'typeid', 'va_arg', 'offsetof']);

const PUNCTUATION_REPAIRS: Repairs = {
  '[': repairAttributes,
  '{': repairBracedDefault,
  '(': (c) => opensCommaExpression(c) && c.keep() && c.insert('0,'),
  // The parser is given no line ends, so a string that is never closed would run on to the next one.
  '"': (c) => c.replace(c.index + 1, UNREADABLE),
  "'": (c) => c.replace(c.index + 1, UNREADABLE),
  '~': (c) => c.scope.kind === 'code' && repairTilde(c),
  '->*': (c) => c.replace(c.index + 1, '%'),
  '.*': (c) => c.replace(c.index + 1, '%'),
  '<<': (c) => c.next === '<' && dropKernelLaunch(c),
  ';': (c) =>
    c.atStatementStart && c.scope.kind === 'class' && c.output.at(-1)?.text === ';' && c.replace(c.index + 1, ''),
  '...': (c) => (c.written(2) === 'case' ? c.replace(c.index + 1, '+ upTo +') : repairEllipsis(c)),
  '.': (c) => c.atStatementStart && repairEllipsis(c),
};

const REPAIRS = new Map<string, Repair[]>();
for (const repairs of [OBJECTIVE_C_REPAIRS, MODERN_REPAIRS, DECLARATOR_REPAIRS, PUNCTUATION_REPAIRS])
  for (const [text, each] of Object.entries(repairs)) append(REPAIRS, text, each);

export interface Repaired {
  readonly tokens: readonly Token[];
  readonly attributes: readonly PlacedAttribute[];
  readonly foreign: readonly Unread[];
}

export function repair(tokens: readonly Token[], text: string, hiddenNames: Set<string>): Repaired {
  const c = new RepairContext(tokens, hiddenNames);
  if (isListOfConstants(tokens)) c.conceal(tokens.length, '');
  const layout = new BraceLayout(tokens, text);
  const macros = new UnseenMacros(c);
  while (c.index < tokens.length) {
    if (c.depth > MAX_NESTING) throw new UnreadableError(`it nests more than ${MAX_NESTING} levels deep`);
    c.writePending();
    if (c.closed === 'class' && lacksSemicolon(c)) c.insert(';');
    if (!layout.balanced && breakUnbalancedBody(c, layout)) continue;
    if (!repairToken(c, macros)) c.keep();
  }
  if (c.closed === 'class') c.insert(';');
  // A pasted class may simply stop, and then may have more members.
  if (c.scope.kind === 'class' && c.atStatementStart) c.insert(`static_assert(${ELIDED}); };`);
  return { tokens: c.output, attributes: c.attributes, foreign: c.foreign };
}

/** A file that is included between the braces of a table or an enumeration. */
function isListOfConstants(tokens: readonly Token[]): boolean {
  return (
    tokens.length > 3 && tokens.every(({ kind, text }, index) => (index % 2 ? text === ',' : kind !== 'punctuation'))
  );
}

function repairToken(c: RepairContext, macros: UnseenMacros): boolean {
  const { kind, text } = c.token;
  if (kind === 'number') return repairZero(c);
  if (kind === 'string') return repairLiteral(c);
  if (kind === 'word') braceLoneDeclaration(c);
  const repairs = REPAIRS.get(text);
  if (repairs) for (const each of repairs) if (each(c)) return true;
  return kind === 'word' && (macros.repair() || repairWord(c));
}

/** The grammar takes no declaration for the whole body of an `if` or a loop, as in `if (full) int* p = new int;`. */
function braceLoneDeclaration(c: RepairContext): void {
  if (c.scope.kind !== 'code' || c.parentheses > 0 || (c.written() !== ')' && c.written() !== 'else')) return;
  if (!['if', 'else', 'for', 'while'].some((word) => c.statementHas(word))) return;
  const afterType = BUILTIN_TYPES.has(c.token.text) || c.token.text === 'auto' ? c.index + 1 : c.afterName(c.index);
  let name = afterType;
  while (c.textAt(name) === '*') name++;
  const typed = name > afterType || !c.isName(c.index);
  if (afterType < 0 || !typed || !c.isName(name) || c.textAt(name + 1) !== '=') return;
  const end = c.endOfItem(name);
  if (c.textAt(end) !== ';' || c.textAt(end + 1) === '') return;
  c.insert('{');
  c.insertBefore(end + 1, '}');
}

/** A stray or missing brace would give other code a wrong shape, so its function becomes one syntax error. */
function breakUnbalancedBody(c: RepairContext, layout: BraceLayout): boolean {
  const head = c.functionHead;
  const end = head && layout.endOfUnbalanced(c.index, head.start);
  return end !== undefined && c.conceal(end, `{ ${UNREADABLE} }`);
}

/** After a class's closing brace, whether the next token begins something new. */
function lacksSemicolon(c: RepairContext): boolean {
  const { text, opensLine } = c.token;
  if (text === '}' || text === '...' || DECLARATION_OPENERS.has(text)) return true;
  return opensLine && c.isName(c.index) && !/^[;,=[]$/.test(c.textAt(c.index + 1));
}

function repairWord(c: RepairContext): boolean {
  const { text } = c.token;
  const reserved = text[0] === '_' || KEYWORDS.has(text) || RESERVED.has(text);
  return (reserved && repairReserved(c)) || repairName(c) || repairMacro(c);
}

function repairReserved(c: RepairContext): boolean {
  const { text } = c.token;
  const next = c.textAt(c.index + 1);
  if (!KEYWORDS.has(text) && DECORATION.test(text)) return c.dropAttributes(c.afterCall(c.index));
  if (text === 'new') return repairNew(c);
  if (text === 'delete' && next === '[' && /^[*&(]$/.test(c.textAt(c.index + 3)))
    return c.keep(c.index + 3) && c.insert(ARRAY_OPERAND);
  if (text === 'throw' && /^[?:]$/.test(c.written()) && c.statementHas('?')) return c.replace(c.index + 1, '');
  if (next === '(' && /^(?:__)?typeof(?:__)?$/.test(text)) return c.replace(c.index + 1, 'decltype');
  if (text === 'const' && c.written() === ')' && next === ';' && c.statementHas('typedef'))
    return c.replace(c.index + 1, '');
  if (text === 'extern' && next === 'template') return c.replace(c.index + 1, '');
  if (text === 'template' && CLASS_KEYS.has(next)) return dropUntilSemicolon(c);
  if (text === 'friend' && next !== 'class' && c.textAt(c.afterName(c.index + 1)) === ';')
    return c.keep() && c.insert('class');
  if (text === 'operator' && c.statementHas('using')) return c.insert('operatorName') && dropUntilSemicolon(c);
  if (text === 'operator' && c.scope.kind === 'code') return repairOperatorCall(c);
  if (text === 'operator' && c.input[c.index + 1]?.kind === 'string') {
    return c.replace(c.index + (c.textAt(c.index + 2) === '(' ? 2 : 3), 'operatorLiteral');
  }
  if (text === 'operator') return c.keep(Math.min(c.index + 2, c.input.length));
  if (text === '__try') return c.replace(c.index + 1, 'try');
  if (text === '__except' || text === '__finally') return c.conceal(c.afterCall(c.index), 'catch (...)');
  if (text === 'typename' && isNeedlessTypename(c)) return c.replace(c.index + 1, '');
  if (text === 'typeid' && next === '(') return c.replace(c.index + 1, 'sizeof');
  if ((text === 'va_arg' || text === 'offsetof') && next === '(') return c.conceal(c.afterCall(c.index), `${text}_()`);
  if (text === 'static_assert' && next === '(') return c.replace(c.afterCall(c.index), 'static_assert(true)');
  if (text === '__asm' || text === '_asm') return concealAssembly(c);
  // `if FAILED(result)`, where the macro brings the parentheses.
  if (text === 'if' && c.isName(c.index + 1) && c.textAt(c.index + 2) === '(') {
    c.insertBefore(c.afterCall(c.index + 1), ')');
    return c.keep() && c.insert('(');
  }
  if (text === 'decltype' && (c.afterCall(c.index) > c.index + 10 || isConstructed(c)))
    return c.replace(c.afterCall(c.index), `${ELIDED}Type`);
  return false;
}

/** `decltype(it)(x)` */
function isConstructed(c: RepairContext): boolean {
  return c.scope.kind === 'code' && c.textAt(c.afterCall(c.index)) === '(';
}

/** MSVC's `__asm { … }`, and its `__asm` that runs to the end of the line. */
function concealAssembly(c: RepairContext): boolean {
  let last = c.textAt(c.index + 1) === '{' ? closingIndex(c.input, c.index + 1) : c.index;
  if (c.isName(c.index + 1) && c.textAt(c.index + 2) !== '(')
    while (c.input[last + 1]?.opensLine === false && c.textAt(last + 1) !== '}') last++;
  return last > c.index && c.conceal(last + 1, `${ELIDED};`);
}

/** The grammar takes `match<'a'>` for comparisons, and nothing joins `_T("a")` to the text after it. */
function repairLiteral(c: RepairContext): boolean {
  if (c.written() === '<' && /^>>?$/.test(c.textAt(c.index + 1))) return c.replace(c.index + 1, 'character');
  if (c.textAt(c.index + 1) !== ')' || c.written() !== '(' || !c.isName(c.index - 2)) return false;
  const macro = c.written(2);
  let end = c.index + 2;
  while (
    c.input[end]?.kind === 'string' ||
    (c.textAt(end) === macro && c.afterCall(end) === end + 4 && c.parentheses > 1)
  )
    end = c.afterCall(end);
  return end > c.index + 2 && c.keep() && c.replace(end, ')');
}

function isNeedlessTypename(c: RepairContext): boolean {
  return (
    /^(?:using|=)$/.test(c.written()) ||
    (c.scope.kind === 'code' && /^(?:return|\()$/.test(c.written())) ||
    (c.parentheses > 0 && c.written() === ',')
  );
}

function repairName(c: RepairContext): boolean {
  // `~List<T>()` and `List<T>(…)` inside the class.
  if (
    c.token.text === c.scope.name &&
    c.textAt(c.index + 1) === '<' &&
    c.textAt(c.afterAngles(c.index + 1)) === '(' &&
    /^(?:~|explicit|)$/.test(c.written())
  ) {
    return c.keep() && c.replace(c.afterAngles(c.index), '');
  }
  if (c.output.at(-1)?.kind === 'string' && c.isName(c.index) && c.written(2) !== 'extern')
    return c.replace(c.afterCall(c.index), '');
  // The grammar takes no binary expression as a statement outside a function.
  if (c.atStatementStart && c.scope.kind === 'namespace' && /^(?:<<|>>)$/.test(c.textAt(c.afterName(c.index)))) {
    return c.insert('if (true)') && c.keep();
  }
  return false;
}

/** The grammar reads `operator=(x)` only as a declaration, so in code the name becomes one word. */
function repairOperatorCall(c: RepairContext): boolean {
  const end = Math.min(c.index + (/^[([]$/.test(c.textAt(c.index + 1)) ? 3 : 2), c.input.length);
  return c.fuse(end);
}

function dropUntilSemicolon(c: RepairContext): boolean {
  let end = c.index;
  while (end < c.input.length - 1 && c.textAt(end) !== ';') end++;
  return c.replace(end + 1, c.atStatementStart ? '' : ';');
}

function repairNew(c: RepairContext): boolean {
  const start = c.afterCall(c.index);
  let end = start;
  while (BUILTIN_TYPES.has(c.textAt(end)) || /^(?:const|struct|class|typename)$/.test(c.textAt(end))) end++;
  end = Math.max(end, c.afterName(end));
  if (c.textAt(end) === '[' && c.textAt(end + 1) === ']' && c.written() !== 'operator')
    c.insertBefore(end + 1, 'unsized');
  const qualified = c.textAt(start) === 'const';
  if (end === start || (c.textAt(end) !== '*' && !qualified)) return false;
  while (c.textAt(end) === '*' || c.textAt(end) === 'const') end++;
  return c.keep(start) && c.insert(`${WRAPPED_TYPE}<`) && c.keep(end) && c.insert('>');
}

/** The grammar reads the statement `front() = 0;` as a pure virtual method. */
function repairZero(c: RepairContext): boolean {
  const assigned = c.token.text === '0' && c.scope.kind === 'code' && c.written() === '=' && c.written(2) === ')';
  return assigned && c.replace(c.index + 1, '00');
}

function repairAttributes(c: RepairContext): boolean {
  const close = c.next === '[' && c.written() !== 'operator' ? closingIndex(c.input, c.index) : -1;
  return c.textAt(close - 1) === ']' && c.dropAttributes(close + 1);
}

function repairBracedDefault(c: RepairContext): boolean {
  const close = c.written() === '=' && c.parentheses > 0 && c.declaring ? closingIndex(c.input, c.index) : -1;
  return close > 0 && c.replace(close + 1, EMPTY_BRACES);
}

/** The grammar takes `(a = b, c)` for a fold, unless another operand comes first. */
function opensCommaExpression(c: RepairContext): boolean {
  const before = c.written();
  if (c.scope.kind !== 'code') return false;
  if (c.output.at(-1)!.kind === 'word' && before !== 'return' && before !== 'else') return false;
  if (c.followsOperand && !(c.token.made && before === ')')) return false;
  const end = c.endOfItem(c.index + 1);
  return c.textAt(end) === ',' && c.input.slice(c.index, end).some(({ text }) => ASSIGNMENT.test(text));
}

/** `p->List::~List()`, `p->~List<int>()`, and a statement such as `~rule["a"] <= b;`. */
function repairTilde(c: RepairContext): boolean {
  if (c.atStatementStart) return c.textAt(c.index + 2) !== '(' && c.insert('+') && c.keep();
  if (c.written() === '::') c.output.length -= 1 + c.writtenNameLength(2);
  const end = /^(?:->|\.)$/.test(c.written()) && c.textAt(c.index + 2) === '<' ? c.afterAngles(c.index + 2) : -1;
  return end > 0 && c.keep(c.index + 2) && c.replace(end, '');
}

function dropKernelLaunch(c: RepairContext): boolean {
  for (let end = c.index; end < c.index + 100; end++) {
    if (c.textAt(end) === '>>' && c.textAt(end + 1) === '>') return c.replace(end + 2, '');
  }
  return false;
}

function repairEllipsis(c: RepairContext): boolean {
  let end = c.index;
  while (c.textAt(end) === '...' || c.textAt(end) === '.') end++;
  if (!c.atStatementStart || (end === c.index + 1 && c.token.text === '.')) return false;
  if (c.scope.kind === 'enum') return c.replace(end, '');
  return c.replace(c.textAt(end) === ';' ? end + 1 : end, `static_assert(${ELIDED}, "...");`);
}

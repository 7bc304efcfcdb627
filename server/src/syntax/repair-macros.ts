/** Repairs for macros whose definitions are not at hand. Their place in the code says what they must be. */
import { ACCESS_LEVELS, BUILTIN_TYPES, CLASS_KEYS, DECLARATION_OPENERS, KEYWORDS, SPECIFIERS } from './keywords';
import { STATEMENT_OPENERS } from './keywords';
import { ELIDED, type RepairContext } from './repair-context';
import { closingIndex, splitArguments, type Token } from './tokens';

const MACRO_NAME = /^(?:_*[A-Z][A-Z\d_]{2,}|[A-Za-z]+_(?:API|EXPORT)|_[A-Z][a-z]\w*_)$/;
const FIXTURE_TEST = /^(?:TEST_F|TEST_P|TYPED_TEST|TYPED_TEST_P)$/;
const FOREACH = /^(?:foreach|Q_FOREACH|BOOST_FOREACH)$/;
const DECLARATOR_END = new Set([';', '{', '=', ':', ',', ')', '->', 'const', 'override', 'final', 'noexcept']);
const FUNCTION_TAIL = new Set([')', ']', 'const', 'noexcept', 'override', 'final']);
const UNKNOWN_MEMBERS = `static_assert(${ELIDED});`;

export function repairMacro(c: RepairContext): boolean {
  if (repairQtKeyword(c) || repairForeach(c)) return true;
  if (c.declaring && c.parentheses === 0 && wrapsParameters(c, c.index)) {
    c.dropAhead(c.afterCall(c.index) - 1);
    return c.replace(c.index + 2, '');
  }
  const opensBlock =
    c.scope.kind === 'code' && c.atStatementStart && c.textAt(c.index + 1) === '(' && c.isName(c.index);
  // `list_for_each(n, head) { … }`
  if (opensBlock && c.textAt(c.afterCall(c.index)) === '{') return c.conceal(c.afterCall(c.index), `if (${ELIDED})`);
  if (!MACRO_NAME.test(c.token.text)) return repairLoneWord(c) || concealTypeArguments(c);
  if (c.token.text === 'NULL' || c.token.text === c.scope.name) return false;
  const end = c.afterCall(c.index);
  // `ASF::File` starts with a namespace; in `API ::std::string` the space tells the macro.
  if (c.textAt(c.index + 1) === '::' && c.input[c.index + 1]!.start === c.token.end) return false;
  if (c.scope.kind === 'enum') return isWord(c.written()) && c.replace(end, '');
  if (CLASS_KEYS.has(c.written()) && c.parentheses === 0) return false;
  if (c.scope.kind === 'code') return repairInCode(c, end);
  if (c.atStatementStart && end > c.index + 1) return repairDeclaringCall(c, end);
  if (!isLeadingAttribute(c, end) && !isTrailingAttribute(c, end)) return false;
  const declaresMembers = c.atStatementStart && c.scope.kind === 'class' && (c.input[end]?.opensLine ?? true);
  return c.replace(end, declaresMembers ? UNKNOWN_MEMBERS : '');
}

/** `int inflate PARAMS((stream* in));`, from the time when some compilers knew no prototypes. */
export function wrapsParameters(c: RepairContext, index: number): boolean {
  if (c.textAt(index + 1) !== '(' || c.textAt(index + 2) !== '(' || !c.isName(index) || !c.isName(index - 1))
    return false;
  const end = c.afterCall(index);
  if (c.textAt(end) !== ';' || closingIndex(c.input, index + 2) !== end - 2) return false;
  const first = c.textAt(index + 3);
  if (BUILTIN_TYPES.has(first)) return c.textAt(index + 4) !== '(';
  if (first === 'const' || CLASS_KEYS.has(first)) return true;
  // `Size area((width * height));` has no type before the first name.
  const typed = c.isName(index - 2) || BUILTIN_TYPES.has(c.textAt(index - 2)) || /^[*)]$/.test(c.textAt(index - 2));
  return c.isName(index + 3) && (c.isName(index + 4) || (typed && c.textAt(index + 4) === '*'));
}

/** A word on a line of its own, above a whole declaration, is a macro that may declare members. */
function repairLoneWord(c: RepairContext): boolean {
  if (!c.atStatementStart || !c.declaring || !c.isName(c.index) || !c.input[c.index + 1]?.opensLine) return false;
  const next = c.textAt(c.index + 1);
  const opens = DECLARATION_OPENERS.has(next) && !SPECIFIERS.has(next);
  return opens && c.conceal(c.index + 1, UNKNOWN_MEMBERS);
}

/** `= new_array(char, size)`, `= list_entry(link, struct Item, next)` */
function concealTypeArguments(c: RepairContext): boolean {
  if (c.textAt(c.index + 1) !== '(' || c.written() !== '=' || c.scope.kind !== 'code' || !c.isName(c.index))
    return false;
  const end = c.afterCall(c.index);
  const isType = ([first, second]: Token[]): boolean =>
    !!first && (CLASS_KEYS.has(first.text) || (BUILTIN_TYPES.has(first.text) && (!second || second.text === '*')));
  const plain = !c.input.slice(c.index, end).some(({ text }) => text === '<' || text === '{');
  return plain && splitArguments(c.input, c.index + 1, end - 1).some(isType) && c.conceal(end, ELIDED);
}

function isWord(text: string): boolean {
  return /^[\p{L}_]/u.test(text) && !KEYWORDS.has(text);
}

function repairQtKeyword(c: RepairContext): boolean {
  const { text } = c.token;
  const labelled = c.textAt(c.index + 1) === ':' && c.scope.kind === 'class';
  if (labelled && (text === 'signals' || text === 'Q_SIGNALS')) return c.replace(c.index + 1, 'public');
  if (labelled && ACCESS_LEVELS.has(c.written())) return c.replace(c.index + 1, '');
  if (text === 'forever' && c.textAt(c.index + 1) === '{') return c.replace(c.index + 1, 'for (;;)');
  const emits = (text === 'emit' || text === 'Q_EMIT') && c.scope.kind === 'code';
  if (emits && c.input[c.index + 1]?.kind === 'word' && !isWord(c.written())) return c.replace(c.index + 1, '');
  const namesSignal = (text === 'SIGNAL' || text === 'SLOT') && c.parentheses > 0 && c.textAt(c.index + 1) === '(';
  return namesSignal && c.conceal(c.afterCall(c.index), '""');
}

function repairForeach(c: RepairContext): boolean {
  if (c.scope.kind !== 'code' || c.textAt(c.index + 1) !== '(' || !FOREACH.test(c.token.text)) return false;
  const end = c.afterCall(c.index);
  const [variable, range] = splitArguments(c.input, c.index + 1, end - 1);
  if (!variable || !range || c.textAt(end) === ';') return false;
  c.replace(c.index + 1, 'for');
  if (variable.length === 1) return c.keep(c.index + 1) && c.insert('auto') && c.keep() && c.replace(c.index + 1, ':');
  return c.keep(c.index + 1 + variable.length) && c.replace(c.index + 1, ':');
}

/** `TEST(a, b) {`, `DISALLOW_COPY(Node);`, `DEPRECATED("why") void f();` */
function repairDeclaringCall(c: RepairContext, end: number): boolean {
  const next = c.textAt(end);
  if (next === '{') {
    const fixture = FIXTURE_TEST.test(c.token.text) && c.isName(c.index + 2) ? `${c.textAt(c.index + 2)}::` : '';
    const words = c.input.slice(c.index, end).filter(({ kind }) => kind !== 'punctuation');
    return c.replace(end, `void ${fixture}${words.map(({ text }) => text.replace(/\W/g, '')).join('_')}()`);
  }
  if (next === '(' || next === ':' || next === '=') return false;
  if (wrapsParameters(c, end + 1)) return c.conceal(end, `${ELIDED}Type`);
  if (c.isName(end) && !c.input[end]!.opensLine && /^[;=,[(]$/.test(c.textAt(end + 1))) {
    return c.textAt(end) === c.scope.name ? c.replace(end, '') : c.conceal(end, `${ELIDED}Type`);
  }
  let stop = end;
  if (next === '->' || next === '.' || next === '<<') while (stop < c.input.length && c.textAt(stop) !== ';') stop++;
  return c.conceal(c.textAt(stop) === ';' ? stop + 1 : stop, UNKNOWN_MEMBERS);
}

/** `API void f()`, `void WINAPI f()`, `BEGIN_NAMESPACE` */
function isLeadingAttribute(c: RepairContext, end: number): boolean {
  const before = c.written();
  const next = c.textAt(end);
  if (before === '::' || before === '.' || before === '->' || before === '=') return false;
  if (DECLARATION_OPENERS.has(next)) return true;
  if (c.atStatementStart && /^(?:|\}|~|signals|Q_SIGNALS)$/.test(next)) return true;
  const opens = c.atStatementStart || c.afterTemplateHead || SPECIFIERS.has(before) || before === '(' || before === ',';
  if (!opens) {
    const afterType = BUILTIN_TYPES.has(before) || isWord(before) || before === '*' || before === '&' || before === '>';
    if (BUILTIN_TYPES.has(before) && next === '*' && c.isName(end + 1)) return true;
    return afterType && (next === 'operator' || (c.isName(end) && !MACRO_NAME.test(next)));
  }
  if (next === 'operator') return c.textAt(end + 1) === 'bool';
  if (next === c.scope.name && c.textAt(end + 1) === '(') return true;
  if (MACRO_NAME.test(next) && c.input[end]!.opensLine && c.atStatementStart) return true;
  return startsTypedName(c, end);
}

/** Whether a type and then a name follow, which leaves the word before them no other part to play. */
function startsTypedName(c: RepairContext, start: number): boolean {
  const first = c.textAt(start) === 'const' ? start + 1 : start;
  if (DECLARATION_OPENERS.has(c.textAt(first))) return true;
  let index = c.afterName(first);
  if (index < 0) return false;
  if (c.textAt(index) === '::') return c.textAt(index + 1) === '~';
  if (c.textAt(index) === '(') return index - first >= 3 && qualifiesConstructor(c, first, index);
  while (/^(?:\*|&|&&|const)$/.test(c.textAt(index))) index++;
  if (c.textAt(index) === 'operator') return true;
  // In `DWORD size GUARDED_BY(m)` it is the last word that is the macro.
  return (
    c.isName(index) && !(index === first + 1 && MACRO_NAME.test(c.textAt(index)) && !MACRO_NAME.test(c.textAt(first)))
  );
}

function qualifiesConstructor(c: RepairContext, start: number, end: number): boolean {
  return c.input.slice(start, end - 1).some((token) => token.text === c.textAt(end - 1));
}

/** `void f() NOEXCEPT {`, `T* p GUARDED_BY(m);` */
function isTrailingAttribute(c: RepairContext, end: number): boolean {
  const next = c.textAt(end);
  if (!DECLARATOR_END.has(next) && !MACRO_NAME.test(next)) return false;
  if (c.parentheses === 0 && c.statementHas('=') && !c.statementHas('(')) return false;
  const before = c.written();
  if (FUNCTION_TAIL.has(before)) {
    const closesSignature = before === ')' || before === ']' || c.written(2) === ')' || c.written(3) === ')';
    return closesSignature && c.parentheses === 0;
  }
  const type = c.written(2);
  const typed = isWord(type) || BUILTIN_TYPES.has(type) || /^(?:[*&]|>>?|namespace)$/.test(type);
  return isWord(before) && typed && !(type === '>' && c.statementHas('template'));
}

function repairInCode(c: RepairContext, end: number): boolean {
  const called = end > c.index + 1;
  const next = c.textAt(end);
  const opens = c.parentheses === 0 && (c.atStatementStart || /^(?:\)|else|:)$/.test(c.written()));
  if (opens && next === '{' && (called || /TRY|CATCH|_/.test(c.token.text))) return c.conceal(end, `if (${ELIDED})`);
  if (opens && !called && next === '(') return false;
  if (!called && (c.atStatementStart || SPECIFIERS.has(c.written()))) {
    if (DECLARATION_OPENERS.has(next) || STATEMENT_OPENERS.has(next)) return c.replace(end, '');
    if (startsTypedName(c, end) && c.token.text.includes('_')) return c.replace(end, '');
  }
  const following = c.input[end];
  const ends = next === '}' || (following?.opensLine === true && following.kind === 'word');
  const unterminated = ends && c.atStatementStart && (called || c.token.text.includes('_')) && c.written() !== '=';
  const inBody = FUNCTION_TAIL.has(c.output.at(-2)?.text ?? '') && c.output.at(-2)!.text !== ']';
  const inList = next === '}' && c.output.at(-1)?.text === '{' && !following!.opensLine && !inBody;
  const terminator = unterminated && !inList ? ';' : '';
  if (called && splitArguments(c.input, c.index + 1, end - 1).some(isNoExpression)) {
    return c.conceal(end, ELIDED + terminator);
  }
  // `delete[] GRID;` and `(int) LIMIT;` end in an operand.
  const operand = c.written() === ')' ? /^[;,=]$/.test(next) : c.written(3) === 'delete';
  if (!terminator)
    return !called && !operand && isTrailingAttribute(c, end) && c.parentheses === 0 && c.replace(end, '');
  return called ? c.keep(end) && c.insert(';') : c.replace(end, `${ELIDED};`);
}

function isNoExpression(arg: readonly Token[], index: number, args: readonly (readonly Token[])[]): boolean {
  const first = arg[0]?.text;
  const last = arg.at(-1)?.text;
  if (first === undefined || last === undefined) return index > 0 || args.length > 1;
  if (first === '{' || first === 'const' || first === '<<' || (STATEMENT_OPENERS.has(first) && first !== 'delete'))
    return true;
  if (BUILTIN_TYPES.has(first) && arg[1]?.text !== '(') return true;
  if (arg.length > 1 && isWord(first) && isWord(arg[1]!.text)) return true;
  return arg.at(-1)!.kind === 'punctuation' && !/^(?:[)\]}>]|\+\+|--|\.\.\.)$/.test(last);
}

/** Runs statements on a rehearsed path. */
import { isReference, UNKNOWN, type Type } from '../../model/types';
import { contains } from '../../source/span';
import type { Condition, Expr, MemberInit, Stmt, StmtOf, VariableDecl } from '../../syntax/ast';
import { isExpression, type Node } from '../../syntax/walk';
import { construct } from './calls';
import { elementsOf, fill } from './containers';
import { evaluate, holding, isInsertion, locate, store, test } from './expressions';
import { isWrapper, Thing, variableAt, type Slot } from './heap';
import type { Frame } from './path';

/** A loop whose test is known runs as the program would, up to a point. Any other runs twice at most. */
const MAX_KNOWN_ROUNDS = 24;
const MAX_GUESSED_ROUNDS = 2;

type Jump = 'break' | 'continue' | 'return' | undefined;

export function execute(frame: Frame, node: Node): Jump {
  const { path } = frame;
  if (path.abandoned) return 'return';
  frame.temporaries = [];
  if (!frame.caller) frame.visited.add(node);
  if (isExpression(node)) return void evaluate(frame, node);
  switch (node.kind) {
    case 'variable':
    case 'member-init':
      return void initialize(frame, node);
    case 'block':
      return inScope(frame, node, () => executeAll(frame, node.body));
    case 'expression':
      return void evaluate(frame, node.expr);
    case 'declaration':
      for (const decl of node.declarations) if (decl.kind === 'variable') initialize(frame, decl);
      return undefined;
    case 'if':
      return inScope(frame, node, () => {
        const chosen = node.branches.find((branch) => holds(frame, branch))?.body ?? node.otherwise;
        return chosen && execute(frame, chosen);
      });
    case 'loop':
      return inScope(frame, node, () => repeat(frame, node));
    case 'range-for':
      return inScope(frame, node, () => iterate(frame, node));
    case 'switch':
      return select(frame, node);
    case 'return':
      if (node.value) frame.result = resultOf(frame, node.value);
      return 'return';
    case 'break':
    case 'continue':
      return node.kind;
    case 'label':
    case 'try':
      return execute(frame, node.body);
    case 'empty':
      return undefined;
    default:
      path.abandoned = true;
      return 'return';
  }
}

function executeAll(frame: Frame, statements: readonly Stmt[]): Jump {
  for (const statement of statements) {
    const jump = execute(frame, statement);
    if (jump) return jump;
  }
  return undefined;
}

function inScope(frame: Frame, scope: Stmt, run: () => Jump): Jump {
  const { links } = frame.locals;
  const jump = run();
  for (const link of links.values()) if (contains(scope, variableAt(link)!.decl)) links.delete(link.key);
  return jump;
}

function holds(frame: Frame, { setup, test: condition }: Condition): boolean {
  executeAll(frame, setup);
  return test(frame, condition);
}

function resultOf(frame: Frame, value: Expr): Slot {
  const { body } = frame;
  const byReference = body.fn && isReference(body.fn.result.type) && !body.lambdaAround(value);
  return byReference ? locate(frame, value) : holding(frame, evaluate(frame, value), value);
}

function repeat(frame: Frame, loop: StmtOf<'loop'>): Jump {
  const { path } = frame;
  if (loop.init) execute(frame, loop.init);
  const start = path.heap.emptied.length;
  for (let round = 0, guessed = 0; ; round++) {
    const open = path.choices.made;
    const goesOn = (loop.style === 'do' && round === 0) || !loop.condition || holds(frame, loop.condition);
    if (path.choices.made > open) guessed++;
    if (!goesOn || round >= MAX_KNOWN_ROUNDS || guessed > MAX_GUESSED_ROUNDS || path.stepsLeft < 0) {
      if (goesOn || guessed > 0) doubtFrom(frame, start);
      return undefined;
    }
    const jump = execute(frame, loop.body);
    if (jump === 'break' || jump === 'return') return jump === 'return' ? jump : undefined;
    if (loop.step) evaluate(frame, loop.step);
  }
}

function iterate(frame: Frame, loop: StmtOf<'range-for'>): Jump {
  const { body, path } = frame;
  const range = evaluate(frame, loop.range);
  const elements = elementsOf(range, body.typeOf(loop.range));
  const start = path.heap.emptied.length;
  for (const element of elements) {
    const variable = body.variableOf(loop.variable.bindings?.at(-1) ?? loop.variable)!;
    if (isReference(variable.type) || loop.variable.bindings) frame.names.set(variable, element);
    else store(frame, { holder: frame.locals, key: variable, type: variable.type }, path.heap.read(element), loop);
    const jump = execute(frame, loop.body);
    if (jump === 'break' || jump === 'return') return jump === 'return' ? jump : undefined;
    if (path.stepsLeft < 0) break;
  }
  if (range.length === undefined || path.stepsLeft < 0) doubtFrom(frame, start);
  return undefined;
}

function doubtFrom({ path }: Frame, start: number): void {
  for (const field of path.heap.emptied.slice(start)) path.partlyEmptied.add(field);
}

function select(frame: Frame, { condition, cases }: StmtOf<'switch'>): Jump {
  executeAll(frame, condition.setup);
  const subject = evaluate(frame, condition.test);
  const matched = cases.findIndex(
    ({ value }) => value && frame.path.choices.compare(subject, '==', evaluate(frame, value), value),
  );
  const first = matched >= 0 ? matched : cases.findIndex(({ value }) => !value);
  const statements = first < 0 ? [] : cases.slice(first).flatMap(({ body }) => body);
  const jump = executeAll(frame, statements);
  return jump === 'break' ? undefined : jump;
}

function initialize(frame: Frame, node: VariableDecl | MemberInit): void {
  const { body, path } = frame;
  const variable = body.variableOf(node);
  const args = node.init?.args ?? [];
  if (!variable) {
    if (body.constructionOf(node)) construct(frame, node, frame.self);
    else for (const arg of args) evaluate(frame, arg).escaped = true;
    return;
  }
  const { storage, type } = variable;
  const holder = storage === 'field' ? frame.self : storage === 'global' ? path.globals : frame.locals;
  const [position] = node.kind === 'variable' && isInsertion(variable.valueType) ? (node.bindings ?? []) : [];
  if (position && args[0]) return void frame.names.set(body.variableOf(position)!, locate(frame, args[0]));
  if (storage === 'local' && isReference(type) && args[0])
    return void frame.names.set(variable, locate(frame, args[0]));
  const value = body.constructionOf(node) ? construct(frame, node) : build(frame, type, node.init?.style, args, node);
  store(frame, { holder, key: variable, type }, value, node);
}

/** The value of a pointer, container or number that is built from these arguments. */
export function build(frame: Frame, type: Type, style: string | undefined, args: readonly Expr[], node: Node): Thing {
  const { body, path } = frame;
  const [first] = args;
  const given = first ? body.typeOf(first) : UNKNOWN;
  if (type.kind === 'container' && !isWrapper(type) && !(args.length === 1 && given.kind === 'container'))
    return fill(frame, type, style === 'braces', args, node);
  if (!first) return path.heap.read({ holder: path.heap.create(true), key: 0, type });
  const values = args.map((arg) => evaluate(frame, arg));
  // With a deleter or a second pointer, a `shared_ptr` need not own what it points to.
  if (values.length === 1 || (type.kind === 'pointer' && first.kind === 'new')) return values[0]!;
  for (const value of values) value.escaped = true;
  return new Thing();
}

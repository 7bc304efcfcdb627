/** Lowers statements to blocks and edges. Every way out of a scope destroys what lives in it. */
import { callsLibrary } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { isOpaque, pointerTo, UNKNOWN } from '../../model/types';
import type { Condition, Expr, Stmt, StmtOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import type { Builder, Cleanup, Exit } from '../builder';
import { RESULT_SLOT, type Block, type Operand } from '../graph';
import { operation } from '../operands';
import { isObject } from '../storage';
import { declare } from './declarations';
import { branchOn, discard, valueOf } from './expressions';
import { initialize, returnObject } from './objects';
import { iterationOver } from './ranges';
import { passToUnknown } from './unknown-calls';

const RESULT: Operand = { kind: 'slot', index: RESULT_SLOT };

export class Statements {
  private breaks: Exit | undefined;
  private continues: Exit | undefined;
  private readonly labels = new Map<string, Exit>();
  private readonly gotos: { from: Block; cleanups: Cleanup | undefined; statement: StmtOf<'goto'> }[] = [];
  /** The local that every `return` names, which compilers build in the result's own place. */
  private readonly elided: Variable | undefined;

  constructor(
    private readonly b: Builder,
    private readonly block: StmtOf<'block'>,
  ) {
    this.elided = this.namedResult();
  }

  /** `fallOff` lowers what happens where the end is reached without a `return`. */
  lowerBody(fallOff: () => void): void {
    const { b, block } = this;
    for (const statement of block.body) this.lower(statement);
    fallOff();
    this.leave(block, true);
    for (const { from, cleanups, statement } of this.gotos) {
      const label = this.labels.get(statement.label);
      b.start(from);
      b.cleanups = cleanups;
      if (label) this.goTo({ target: label.target, cleanups: commonScope(cleanups, label.cleanups) }, statement);
      else b.finish({ op: 'stop', step: undefined });
    }
  }

  private lower(statement: Stmt): void {
    const { b } = this;
    switch (statement.kind) {
      case 'block':
        return this.inScope(statement, () => statement.body.forEach((each) => this.lower(each)));
      case 'expression':
        return this.fullExpression(statement.expr, () => discard(b, statement.expr));
      case 'declaration':
        for (const decl of statement.declarations) if (decl.kind === 'variable') declare(b, decl, this.elided);
        return;
      case 'if':
        return this.inScope(statement, () => this.lowerIf(statement));
      case 'loop':
        return this.inScope(statement, () => this.lowerLoop(statement));
      case 'range-for':
        return this.inScope(statement, () => this.lowerRangeFor(statement));
      case 'switch':
        return this.inScope(statement, () => this.lowerSwitch(statement));
      case 'return':
        return this.lowerReturn(statement);
      case 'throw':
        return this.lowerThrow(statement);
      case 'break':
        return this.goTo(this.breaks, statement);
      case 'continue':
        return this.goTo(this.continues, statement);
      case 'goto': {
        const from = b.newBlock();
        b.jump(from);
        return void this.gotos.push({ from, cleanups: b.cleanups, statement });
      }
      case 'label': {
        const target = b.newBlock();
        b.enter(target);
        this.labels.set(statement.label, { target, cleanups: b.cleanups });
        return this.lower(statement.body);
      }
      case 'try':
        return this.lowerTry(statement);
    }
  }

  private inScope(node: Node, lower: () => void): void {
    const { b } = this;
    b.scoped(() => b.at(node, true), lower);
    b.settle(b.at(node, true));
  }

  private fullExpression(node: Node, lower: () => void): void {
    const { b } = this;
    b.scoped(() => b.at(node), lower);
    b.settle(b.at(node));
  }

  private lowerAlone(body: Stmt): void {
    if (body.kind === 'declaration') this.inScope(body, () => this.lower(body));
    else this.lower(body);
  }

  private test({ setup, test }: Condition, whenTrue: Block, whenFalse: Block, loop = false): void {
    for (const statement of setup) this.lower(statement);
    branchOn(this.b, test, whenTrue, whenFalse, loop);
  }

  private lowerIf({ branches, otherwise }: StmtOf<'if'>): void {
    const { b } = this;
    const after = b.newBlock();
    let outer: Cleanup | undefined;
    branches.forEach((branch, index) => {
      const [then, next] = [b.newBlock(), b.newBlock()];
      this.test(branch, then, next);
      if (index === 0) outer = b.cleanups;
      b.start(then);
      this.lowerAlone(branch.body);
      b.unwindTo(outer, b.at(branch.body, true));
      b.jump(after);
      b.start(next);
    });
    if (otherwise) this.lowerAlone(otherwise);
    else if (branches.length > 1 && branches.every(({ test }) => test.kind === 'binary' && test.op === '=='))
      this.unlisted(branches[0]!.test);
    b.unwindTo(outer, b.at(branches.at(-1)!.body, true));
    b.cleanups = outer;
    b.enter(after);
  }

  /** The way on which a value is none of those that the code lists. */
  private unlisted(test: Expr): void {
    this.fullExpression(test, () => this.b.intrinsic('unlisted', UNKNOWN, [], this.b.at(test)));
  }

  private lowerLoop(loop: StmtOf<'loop'>): void {
    const { b } = this;
    const { style, init, condition, step, body } = loop;
    if (init) this.lower(init);
    const [head, inside, next, done, after] = [b.newBlock(), b.newBlock(), b.newBlock(), b.newBlock(), b.newBlock()];
    const outer = b.cleanups;
    b.enter(head);
    if (condition && style !== 'do') this.test(condition, inside, done, true);
    else b.jump(inside);
    const tested = b.cleanups;
    b.start(inside);
    this.repeated(body, { target: after, cleanups: outer }, next);
    if (step) this.fullExpression(step, () => discard(b, step));
    b.unwindTo(outer, b.at(body, true));
    if (condition && style === 'do') this.test(condition, head, done, true);
    else b.jump(head);
    b.start(done);
    b.cleanups = tested;
    b.unwindTo(outer, b.at(loop, true));
    b.cleanups = outer;
    b.enter(after);
  }

  private lowerRangeFor(loop: StmtOf<'range-for'>): void {
    const { b } = this;
    const iteration = iterationOver(b, loop);
    b.settle(b.at(loop.range));
    const [head, inside, next, after] = [b.newBlock(), b.newBlock(), b.newBlock(), b.newBlock()];
    const outer = b.cleanups;
    b.enter(head);
    b.branch(iteration.goesOn(), inside, after, b.at(loop.range), true);
    b.start(inside);
    this.inScope(loop.body, () => {
      iteration.declareElement();
      b.settle(b.at(loop.variable));
      this.repeated(loop.body, { target: after, cleanups: outer }, next);
    });
    this.fullExpression(loop.range, iteration.advance);
    b.jump(head);
    b.start(after);
  }

  private repeated(body: Stmt, breaks: Exit, next: Block): void {
    const outer = [this.breaks, this.continues] as const;
    [this.breaks, this.continues] = [breaks, { target: next, cleanups: this.b.cleanups }];
    this.lowerAlone(body);
    [this.breaks, this.continues] = outer;
    this.b.enter(next);
  }

  private lowerSwitch(statement: StmtOf<'switch'>): void {
    const { b } = this;
    const { condition, cases } = statement;
    for (const each of condition.setup) this.lower(each);
    let subject!: Operand;
    b.scoped(
      () => b.at(condition.test),
      () => (subject = b.fixed(valueOf(b, condition.test))),
    );
    const [targets, after] = [cases.map(() => b.newBlock()), b.newBlock()];
    cases.forEach(({ value }, index) => {
      if (!value) return;
      const test = operation('==', subject, valueOf(b, value));
      const next = b.innerBlock();
      b.branch(test, targets[index]!, next, b.at(value));
      b.start(next);
    });
    const rest = targets[cases.findIndex(({ value }) => !value)];
    if (!rest) this.unlisted(condition.test);
    b.jump(rest ?? after);
    const outer = this.breaks;
    this.breaks = { target: after, cleanups: b.cleanups };
    cases.forEach(({ body }, index) => {
      b.enter(targets[index]!);
      this.inScope(body.at(-1) ?? statement, () => body.forEach((each) => this.lower(each)));
    });
    this.breaks = outer;
    b.enter(after);
  }

  private lowerReturn(statement: StmtOf<'return' | 'throw'>): void {
    const { b } = this;
    const { value } = statement;
    const { result } = b.routine;
    const give = (expr: Expr): void => {
      if (isObject(result)) return returnObject(b, b.load(RESULT, pointerTo(result), undefined), expr);
      const undeclared = isOpaque(result) || (result.kind === 'builtin' && result.name === 'void');
      // A conversion operator and a lambda declare no type, and give what they are told.
      initialize(b, RESULT, undeclared && !isObject(b.typeOf(expr)) ? b.typeOf(expr) : result, expr, statement);
    };
    if (value && !this.elided)
      b.scoped(
        () => b.at(statement),
        () => give(value),
      );
    this.leave(statement);
  }

  private leave(node: Node, atEnd?: boolean): void {
    const { b } = this;
    b.unwindTo(undefined, b.at(node, atEnd), true);
    b.finish({ op: 'return', step: b.at(node, atEnd) });
  }

  private lowerThrow(statement: StmtOf<'return' | 'throw'>): void {
    const { b } = this;
    const { value } = statement;
    const step = b.at(statement);
    if (value) this.fullExpression(statement, () => passToUnknown(b, [value]));
    b.emit({ op: 'throw', type: value && b.typeOf(value), step });
    const target = b.landing();
    b.finish(target ? { op: 'jump', target, step } : { op: 'unwind', step });
  }

  private lowerTry({ body, handlers }: StmtOf<'try'>): void {
    const { b } = this;
    const [dispatch, otherwise, after] = [b.newBlock(), b.newBlock(), b.newBlock()];
    const outer = b.cleanups;
    const { cleansUp } = b;
    b.openTry(dispatch);
    b.cleansUp = handlers.some(
      (handler) =>
        !handler.parameter &&
        someNode(
          handler.body,
          (node) => node.kind === 'delete' || (node.kind === 'call' && callsLibrary(b.body, node, 'free')),
        ),
    );
    this.lower(body);
    b.cleansUp = cleansUp;
    b.cleanups = outer;
    b.jump(after);
    const targets = handlers.map(({ parameter }) => ({
      type: parameter && (b.variableOf(parameter)?.valueType ?? UNKNOWN),
      target: b.newBlock(),
    }));
    b.start(dispatch);
    b.finish({ op: 'catch', handlers: targets, otherwise, step: b.at(body, true) });
    b.start(otherwise);
    const target = b.landing();
    b.finish(target ? { op: 'jump', target, step: undefined } : { op: 'unwind', step: undefined });
    handlers.forEach((handler, index) => {
      b.start(targets[index]!.target);
      this.lower(handler.body);
      b.jump(after);
    });
    b.start(after);
  }

  private goTo(exit: Exit | undefined, statement: Stmt): void {
    const { b } = this;
    if (!exit) return this.leave(statement);
    b.unwindTo(exit.cleanups, b.at(statement));
    b.settle(b.at(statement));
    b.jump(exit.target);
  }

  private namedResult(): Variable | undefined {
    const { b, block } = this;
    const { result } = b.routine;
    if (result.kind !== 'class') return undefined;
    const around = b.source.lambdaAround(block);
    const returned = b.source.nodes.flatMap((node) =>
      node.kind === 'return' && b.source.lambdaAround(node) === around
        ? [node.value?.kind === 'name' ? b.variableOf(node.value) : undefined]
        : [],
    );
    const [local] = returned;
    const own = local?.storage === 'local' && local.decl.start > block.start;
    const type = own ? b.typeOfVariable(local) : UNKNOWN;
    return type.kind === 'class' && type.cls === result.cls && returned.every((each) => each === local)
      ? local
      : undefined;
  }
}

function commonScope(from: Cleanup | undefined, to: Cleanup | undefined): Cleanup | undefined {
  const kept = new Set<Cleanup>();
  for (let each = to; each; each = each.outer) kept.add(each);
  let common = from;
  while (common && !kept.has(common)) common = common.outer;
  return common;
}

/**
 * Proves that a pointer is null or freed after a statement, on every path. It follows the names that hold the
 * pointer's value through the statements and into callees, and gives up on whatever it does not understand.
 */
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import type { Fn } from '../../model/entities';
import { isNull } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Condition, Expr, ExprOf, Stmt, StmtOf } from '../../syntax/ast';
import { childrenOf, isStatement, walk, type Node } from '../../syntax/walk';
import { functionsRunAt } from './runs';

const MAX_CALL_DEPTH = 6;

/** The spellings that surely hold the value, or `freed`. Nothing where no path arrives. */
type State = ReadonlySet<string> | 'freed' | undefined;

/** `pointer` is spelled as the function would. */
export function isFreedAfter(body: Body, statement: Stmt, pointer: string): boolean {
  const watched = { statement, key: normalized(pointer) };
  const paths = new Paths(body, [], watched);
  paths.run(body.roots.at(-1)!, new Set([watched.key]));
  return paths.proven && paths.afterWatched === 'freed';
}

/** Whether the function frees what the parameter was given, unless that is null. */
export function alwaysFrees(body: Body, parameter: string): boolean {
  return freesOnEveryPath(body, new Set([parameter]), []);
}

function freesOnEveryPath(body: Body, names: ReadonlySet<string>, open: readonly Fn[]): boolean {
  const paths = new Paths(body, [...open, body.fn!]);
  const end = join(paths.run(body.roots.at(-1)!, names), paths.returned);
  return paths.proven && end === 'freed';
}

function normalized(text: string): string {
  return text.replace(/\s+|\bthis\s*->/g, '');
}

function join(a: State, b: State): State {
  if (!a || !b) return a ?? b;
  if (a === 'freed' || b === 'freed') return a === 'freed' ? b : a;
  return new Set([...a].filter((name) => b.has(name)));
}

/** Whether storing to `target` changes what `name` reads. */
function dependsOn(name: string, target: string): boolean {
  return new RegExp(`(?<![\\w.>])${target.replace(/\W/g, '\\$&')}(?!\\w)`).test(name);
}

class Paths {
  returned: State;
  afterWatched: State;
  proven: boolean;
  private broken: State;
  private continued: State;

  /** The `watched` pointer stands for whatever it holds at the time; without one, a parameter's first value is meant. */
  constructor(
    private readonly body: Body,
    private readonly open: readonly Fn[],
    private readonly watched?: { readonly statement: Stmt; readonly key: string },
  ) {
    this.proven = !body.broken && !body.nodes.some(({ kind }) => kind === 'goto');
  }

  run(node: Node, state: State): State {
    if (!state) return undefined;
    const after = isStatement(node) ? this.execute(node, state) : this.evaluate(node, state);
    if (node === this.watched?.statement) this.afterWatched = join(this.afterWatched, after);
    return after;
  }

  private runAll(nodes: readonly Node[], first: State): State {
    return nodes.reduce((state, node) => this.run(node, state), first);
  }

  private execute(stmt: Stmt, state: State): State {
    switch (stmt.kind) {
      case 'if': {
        let rest = state;
        let done: State;
        for (const branch of stmt.branches) {
          const [holds, fails] = this.decide(branch, rest);
          done = join(done, this.run(branch.body, holds));
          rest = fails;
        }
        return join(done, stmt.otherwise ? this.run(stmt.otherwise, rest) : rest);
      }
      case 'loop':
        return this.repeat(stmt, stmt.init ? this.run(stmt.init, state) : state);
      case 'range-for':
      case 'switch':
      case 'try':
        return this.perhaps(stmt, state);
      case 'return':
        this.returned = join(this.returned, this.runAll(childrenOf(stmt), state));
        return undefined;
      case 'break':
        this.broken = join(this.broken, state);
        return undefined;
      case 'continue':
        this.continued = join(this.continued, state);
        return undefined;
      case 'throw':
        return undefined;
      default:
        return this.runAll(childrenOf(stmt), state);
    }
  }

  /** Any of its parts may run, or none. */
  private perhaps(node: Node, state: State): State {
    const { broken, continued } = this;
    const unsure = this.forgetStores(node, state);
    for (const child of childrenOf(node)) this.run(child, unsure);
    if (node.kind === 'range-for') this.continued = continued;
    if (node.kind !== 'try') this.broken = broken;
    return unsure;
  }

  /** Only the first round counts, as the one that frees the head of a list. */
  private repeat(loop: StmtOf<'loop'>, before: State): State {
    const { broken, continued, watched } = this;
    const inside = watched && watched.statement !== loop && contains(loop, watched.statement);
    const state = inside ? this.forgetStores(loop, before) : before;
    this.broken = this.continued = undefined;
    const [enters, skips] = loop.style === 'do' ? [state, undefined] : this.decide(loop.condition, state);
    const round = this.run(loop.body, enters);
    const end = this.runAll(loop.step ? [loop.step] : [], join(round, this.continued));
    const after = join(join(skips, this.broken), end === 'freed' ? end : this.forgetStores(loop, end));
    Object.assign(this, { broken, continued });
    return after;
  }

  /** The states where the condition holds, and where it fails. */
  private decide(condition: Condition | undefined, state: State): [State, State] {
    return condition ? this.test(condition.test, this.runAll(condition.setup, state)) : [state, undefined];
  }

  private test(test: Expr, before: State): [State, State] {
    const swapped = ([a, b]: [State, State]): [State, State] => [b, a];
    if (test.kind === 'unary' && test.op === '!') return swapped(this.test(test.operand, before));
    if (test.kind === 'binary' && (test.op === '&&' || test.op === '||')) {
      const [holds, fails] = this.test(test.left, before);
      const right = this.test(test.right, test.op === '&&' ? holds : fails);
      return test.op === '&&' ? [right[0], join(fails, right[1])] : [join(holds, right[0]), right[1]];
    }
    if (test.kind === 'binary' && /^[!=]=$/.test(test.op) && (isNull(test.left) || isNull(test.right))) {
      const outcomes = this.test(isNull(test.left) ? test.right : test.left, before);
      return test.op === '!=' ? outcomes : swapped(outcomes);
    }
    const state = this.run(test, before);
    return [state, this.holds(state, test.kind === 'assign' ? test.target : test) ? 'freed' : state];
  }

  private evaluate(node: Node, before: State): State {
    const optional = node.kind === 'binary' && (node.op === '&&' || node.op === '||');
    if (optional || node.kind === 'conditional' || node.kind === 'lambda') return this.forgetStores(node, before);
    const state = this.runAll(childrenOf(node), before);
    switch (node.kind) {
      case 'delete':
        return this.holds(state, node.operand) ? 'freed' : state;
      case 'call':
        return state && state !== 'freed' && this.frees(node, state) ? 'freed' : state;
      case 'variable':
        return this.store(state, node.name, node.init?.args[0]);
      case 'assign':
        return this.store(state, this.keyOf(node.target), node.op === '=' ? node.value : undefined);
      case 'update':
        return this.store(state, this.keyOf(node.operand), undefined);
      default:
        return state;
    }
  }

  private store(state: State, target: string, value: Expr | undefined): State {
    const { watched } = this;
    if (state && watched && dependsOn(watched.key, target)) {
      const source = value && target === watched.key ? value : undefined;
      if (source && isNull(source)) return 'freed';
      const named = source?.kind === 'name' ? [this.keyOf(source)] : [];
      return new Set([watched.key, ...named]);
    }
    if (!state || state === 'freed') return state;
    const kept = [...state].filter((name) => !dependsOn(name, target));
    return new Set(value && this.holds(state, value) ? [...kept, target] : kept);
  }

  private forgetStores(root: Node, before: State): State {
    let state = before;
    walk(root, (node) => {
      const target = node.kind === 'assign' ? node.target : node.kind === 'update' ? node.operand : undefined;
      if (target) state = this.store(state, this.keyOf(target), undefined);
    });
    return state;
  }

  private frees(call: ExprOf<'call'>, names: ReadonlySet<string>): boolean {
    const { body, open } = this;
    if (callsLibrary(body, call, 'free')) return !!call.args[0] && this.holds(names, call.args[0]);
    const callees = functionsRunAt(body, call).filter(({ form }) => form !== 'pure');
    const frees = (fn: Fn): boolean => {
      const inner = open.includes(fn) || open.length > MAX_CALL_DEPTH ? undefined : body.program.bodyOf(fn);
      const given = inner && this.namesIn(fn, call, names);
      return !!given?.size && freesOnEveryPath(inner!, given, open);
    };
    return callees.length > 0 && callees.every(frees);
  }

  /** How the callee spells the value. */
  private namesIn(fn: Fn, { callee, args }: ExprOf<'call'>, names: ReadonlySet<string>): Set<string> {
    const { body } = this;
    const rebased = (from: string, to: string): string[] =>
      [...names].flatMap((name) => {
        const rest = name.startsWith(from) ? name.slice(from.length) : '?';
        return /^(?:$|->|\.)/.test(rest) ? [to + rest] : [];
      });
    const passed = fn.parameters.flatMap(({ name }, index) => {
      const arg = args[index];
      if (arg?.kind !== 'unary' || arg.op !== '&') return arg ? rebased(this.keyOf(arg), name) : [];
      return rebased(this.keyOf(arg.operand), name).map((each) =>
        each === name ? `*${name}` : each.replace('.', '->'),
      );
    });
    const locals = [...body.fn!.parameters, ...body.nodes.filter((node) => node.kind === 'variable')];
    const shared =
      callee.kind === 'member' && callee.object.kind !== 'this'
        ? rebased(this.keyOf(callee.object), '').map((each) => each.replace(/^(?:->|\.)/, '') || 'this')
        : [...names].filter((each) => !locals.some(({ name }) => dependsOn(each, name)));
    return new Set([...passed, ...shared.filter((each) => !fn.parameters.some(({ name }) => dependsOn(each, name)))]);
  }

  private holds(state: State, expr: Expr): boolean {
    return !!state && state !== 'freed' && state.has(this.keyOf(expr));
  }

  private keyOf(expr: Expr): string {
    return expr.kind === 'cast' ? this.keyOf(expr.operand) : normalized(this.body.text(expr));
  }
}

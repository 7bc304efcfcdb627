/** Runs a function's statements along every path, with loops taken a few times. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isReference } from '../../model/types';
import { slotOf } from '../../ownership/uses/slots';
import { cached } from '../../source/maps';
import type { Condition, Expr, MemberInit, Stmt, StmtOf, VariableDecl } from '../../syntax/ast';
import { childrenOf, isExpression, isStatement, someNode, type Node } from '../../syntax/walk';
import { construct } from './calls';
import type { Choices } from './choices';
import { test } from './conditions';
import { locate, probe, read, receive } from './evaluate';
import { pointerAround } from './expressions';
import { isInert, isTestedByPointer } from './relevance';
import { ABANDONED, Mismatch, Run, type Setting } from './run';
import { placeOfSpare } from './spare';
import { take } from './take';

/** For one pass over all the paths of a function. */
const MAX_STEPS = 50_000;
const MAX_FREE_TURNS = 40;

type Jump = 'break' | 'continue' | 'return' | undefined;

export interface Failure {
  readonly mismatch: Mismatch;
  /** The paths that passed before it, and a fraction for how far its own came. */
  readonly progress: number;
}

export class Paths {
  private readonly inert = new Map<Node, boolean>();
  /** How often a loop is taken. It drops where the paths become too many. */
  private turns = 2;
  private spareAt: Stmt | undefined;
  /** The steps that all runs so far have taken. */
  work = 0;

  constructor(
    private readonly setting: Setting,
    private readonly body: Body,
  ) {}

  /** Calls `finish` at the end of each path. Returns the first mismatch. */
  check(choices: Choices, rawLogic: boolean, finish: (run: Run) => void): Failure | undefined {
    this.spareAt = placeOfSpare(this.body, choices);
    let script: number[] = [];
    let finished = 0;
    const limit = this.work + MAX_STEPS;
    for (let count = 0; this.work < limit; count++) {
      const run = new Run(this.setting, this.body, choices, rawLogic, script);
      try {
        this.start(run);
        finish(run);
        finished++;
      } catch (error) {
        if (error instanceof Mismatch) return { mismatch: error, progress: count + run.heap.time / 1000 };
        if (error !== ABANDONED) throw error;
      } finally {
        this.work += run.heap.syms.length + run.heap.time;
      }
      const last = run.forks.findLastIndex(({ way, ways }) => way + 1 < ways);
      if (last < 0) return finished > 0 ? undefined : this.giveUp('no path through the function ends');
      script = [...run.forks.slice(0, last).map(({ way }) => way), run.forks[last]!.way + 1];
    }
    return --this.turns > 0 ? this.check(choices, rawLogic, finish) : this.giveUp('the function has too many paths');
  }

  private giveUp(reason: string): Failure {
    this.turns = 1;
    return { mismatch: new Mismatch(this.body.roots.at(-1)!, reason, []), progress: 0 };
  }

  private start(run: Run): void {
    const { heap, choices, body } = run;
    const { fn } = body;
    heap.this.blank = fn?.role === 'constructor';
    for (const parameter of fn?.parameters ?? []) {
      const owning = choices.owns(parameter);
      if (isReference(parameter.type) && this.setting.structure.owners.has(parameter)) {
        run.locals.set(parameter, heap.slot(heap.make('object'), '*', parameter, true));
      } else {
        const slot = heap.local(parameter, owning);
        const object = parameter.valueType.kind === 'class' || this.setting.structure.holders.has(parameter);
        slot.value = heap.make(owning ? 'given' : object ? 'object' : 'floating');
        run.locals.set(parameter, slot);
        run.given.set(parameter, slot.value);
      }
    }
    for (const root of body.roots) {
      if (isStatement(root)) this.execute(run, root);
      else this.initialize(run, root as MemberInit | VariableDecl);
    }
    this.leave(run, 0, body.roots.at(-1)!);
  }

  /** Ends the locals that were declared after the first `count`. */
  private leave(run: Run, count: number, site: Node): void {
    for (const [key, slot] of [...run.locals].slice(count).reverse()) {
      run.locals.delete(key);
      const variable = typeof key === 'object' && 'storage' in key ? key : undefined;
      if (slot.base || slot.variable !== variable || run.rawLogic) continue;
      const object = variable?.type.kind === 'class' && this.isNode(variable) ? slot.value : undefined;
      const dying = slot.owned ?? object;
      run.letGo(slot, site);
      slot.forgotten = true;
      if (dying) run.destroy(dying, site);
      else if (variable?.type.kind === 'class' && slot.value) run.suspectAdopted(slot.value);
    }
  }

  private isNode({ type }: Variable): boolean {
    return this.setting.structure.isNodePointer({ kind: 'pointer', holding: 'raw', to: type });
  }

  private initialize(run: Run, site: MemberInit | VariableDecl): void {
    const { body, heap, choices } = run;
    const variable = body.variableOf(site);
    const [value] = site.init?.args ?? [];
    if (!variable) return void construct(run, site);
    const bound =
      value &&
      isReference(variable.type) &&
      variable.storage === 'local' &&
      (choices.owns(variable) ? this.setting.structure.owners.has(variable) : !choices.isOwner(body, value));
    const alias = bound ? locate(run, value) : undefined;
    if (alias) return void run.locals.set(variable, alias);
    const owning = choices.owns(variable);
    if (site.kind === 'variable' && choices.at(site)) run.locals.set(site, heap.keeper());
    const scalar = isReference(variable.type) || !/^(?:class|container)$/.test(variable.type.kind);
    const unset = owning || this.setting.structure.shared ? heap.null : heap.make('floating');
    const sym = !scalar ? construct(run, site) : value ? receive(run, site, value, owning) : unset;
    const base = variable.storage === 'field' ? heap.this : variable.storage === 'global' ? heap.globals : undefined;
    const slot = base ? heap.slot(base, variable, variable, owning) : heap.local(variable, owning);
    slot.value = heap.null;
    run.store(slot, sym, site, value);
    if (!base) run.locals.set(variable, slot);
  }

  private execute(run: Run, stmt: Stmt): Jump {
    if (this.setting.teardown.dead.has(stmt)) return undefined;
    if (stmt === this.spareAt) run.locals.set('spare', run.heap.keeper());
    for (const choice of run.choices.made) {
      const slot = choice.kind === 'note' && choice.before === stmt ? probe(run, choice.at) : undefined;
      if (slot) run.notes.set(choice.at as Expr, slot.emptied ? undefined : run.heap.load(slot));
    }
    if (stmt.kind === 'declaration') {
      for (const decl of stmt.declarations) if (decl.kind === 'variable') this.initialize(run, decl);
      return undefined;
    }
    const count = run.locals.size;
    const jump =
      stmt.kind !== 'expression' && cached(this.inert, stmt, () => isInert(this.setting, this.body, stmt))
        ? this.skim(run, stmt)
        : this.step(run, stmt);
    this.leave(run, count, stmt);
    return jump;
  }

  private skim(run: Run, root: Node): undefined {
    const before = run.skimming;
    run.skimming = true;
    for (const child of childrenOf(root)) {
      if (isExpression(child)) read(run, child);
      else this.skim(run, child);
    }
    run.skimming = before;
    return undefined;
  }

  private sequence(run: Run, statements: readonly Stmt[]): Jump {
    for (const stmt of statements) {
      const jump = this.execute(run, stmt);
      if (jump) return jump;
    }
    return undefined;
  }

  private holds(run: Run, condition: Condition | undefined): boolean {
    if (!condition) return true;
    this.sequence(run, condition.setup);
    return test(run, condition.test);
  }

  private step(run: Run, stmt: Stmt): Jump {
    switch (stmt.kind) {
      case 'block':
        return this.sequence(run, stmt.body);
      case 'expression':
        return void read(run, stmt.expr);
      case 'if': {
        const chosen = stmt.branches.find((branch) => this.holds(run, branch))?.body ?? stmt.otherwise;
        return chosen && this.execute(run, chosen);
      }
      case 'loop':
      case 'range-for':
        return this.repeat(run, stmt);
      case 'switch': {
        this.sequence(run, stmt.condition.setup);
        read(run, stmt.condition.test);
        const first = run.fork(stmt.cases.length + Number(stmt.cases.every(({ value }) => value)));
        const jump = this.sequence(
          run,
          stmt.cases.slice(first).flatMap(({ body }) => body),
        );
        return jump === 'break' ? undefined : jump;
      }
      case 'return':
        if (stmt.value) this.giveBack(run, stmt);
        return 'return';
      case 'throw':
        if (stmt.value) read(run, stmt.value);
        return 'return';
      case 'try':
        return this.execute(
          run,
          [stmt.body, ...stmt.handlers.map(({ body }) => body)][run.fork(1 + stmt.handlers.length)]!,
        );
      case 'label':
        return this.execute(run, stmt.body);
      case 'goto':
        return run.fail(stmt, 'the function uses `goto`');
      case 'break':
      case 'continue':
        return stmt.kind;
      default:
        return undefined;
    }
  }

  private giveBack(run: Run, stmt: StmtOf<'return' | 'throw'>): void {
    const { body, choices } = run;
    const result = body.fn!.result;
    const owning = choices.owns(result) && !this.setting.structure.owners.has(result);
    const value = owning ? take(run, stmt.value!) : read(run, stmt.value!);
    const around = pointerAround(body, stmt.value!, isReference(result.type));
    if (around) run.viewed = probe(run, around)?.value;
    if (body.typeOf(stmt.value!).kind !== 'pointer' || value.null) return;
    if (value.suspect) run.fail(stmt, value.suspect);
    run.returned = value;
  }

  private repeat(run: Run, loop: StmtOf<'loop' | 'range-for'>): Jump {
    const { heap, body } = run;
    if (loop.kind === 'loop' && loop.init) this.execute(run, loop.init);
    const range = loop.kind === 'range-for' ? read(run, loop.range) : undefined;
    // A turn that the path has settled already, as on a list that it built, is free.
    for (let turn = 0, all = 0; ; all++) {
      const forks = run.forks.length;
      if (all === MAX_FREE_TURNS) throw ABANDONED;
      const count = run.locals.size;
      if (loop.kind === 'range-for') {
        if (turn === this.turns || run.fork(2) === 0) return undefined;
        const variable = body.variableOf(loop.variable)!;
        const bound = loop.variable.bindings?.[1];
        for (const each of bound ? [variable, body.variableOf(bound)!] : [variable])
          run.locals.set(each, heap.slot(range!, Symbol(), slotOf(body, loop.range), run.choices.owns(each)));
        const element = run.locals.get(variable)!;
        if (!element.owning) element.value = element.first = heap.make('object', element);
      } else if ((loop.style !== 'do' || all > 0) && !this.holds(run, loop.condition)) {
        return undefined;
      }
      if (turn === this.turns) {
        const endless = loop.kind === 'loop' && (!loop.condition || loop.condition.test.kind === 'literal');
        const left = endless && someNode(loop.body, ({ kind }) => kind === 'break' || kind === 'return');
        if (left || isTestedByPointer(body, loop)) throw ABANDONED;
        return undefined;
      }
      const jump = this.execute(run, loop.body);
      if (jump === 'return' || jump === 'break') return jump === 'return' ? jump : undefined;
      if (loop.kind === 'loop' && loop.step) read(run, loop.step);
      this.leave(run, count, loop);
      if (run.forks.length > forks || !isTestedByPointer(body, loop)) turn++;
    }
  }
}

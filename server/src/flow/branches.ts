/** Runs `if`, `switch` and `try`. */
import type { StmtOf } from '../syntax/ast';
import { excuse } from './doubts';
import { valueOf } from './expressions';
import { forgetChanges } from './loops';
import type { Run } from './run';
import type { State } from './state';
import { act, execute, onward, sequence, split } from './statements';

export function executeIf(run: Run, stmt: StmtOf<'if'>, states: readonly State[]): State[] {
  const results: State[] = [];
  let rest = [...states];
  for (const branch of stmt.branches) {
    const [yes, no, thrown] = split(run, branch, rest);
    results.push(...thrown, ...execute(run, branch.body, yes));
    rest = no;
  }
  if (stmt.otherwise) return [...results, ...execute(run, stmt.otherwise, rest)];
  // A chain that names the values of one variable most likely names all that occur, so what it skips is not lost.
  if (namesValues(run, stmt)) excuse(rest, results);
  return [...results, ...rest];
}

function namesValues({ body }: Run, { branches }: StmtOf<'if'>): boolean {
  if (branches.length < 2) return false;
  const subjects = branches.map(({ test }) =>
    test.kind === 'binary' && test.op === '==' && test.right.kind !== 'null' ? body.text(test.left) : undefined,
  );
  return subjects.every((subject) => subject && subject === subjects[0]);
}

export function executeSwitch(run: Run, { condition, cases }: StmtOf<'switch'>, states: readonly State[]): State[] {
  const fallback = cases.findIndex(({ value }) => !value);
  // Without a default, a switch over an enumeration is taken to name every value that occurs.
  const exhaustive = fallback < 0 && cases.every(({ value }) => value?.kind === 'name');
  const entered = onward(sequence(run, condition.setup, states), (live) =>
    act(run, condition.test, live, () => {
      const value = valueOf(run, condition.test);
      const index = cases.findIndex((each) => each.value && run.test('==', value, valueOf(run, each.value)));
      run.state.path.verdict = index >= 0 ? index : exhaustive ? -2 : fallback;
    }),
  );
  const entering = (index: number): State[] => entered.filter(({ path }) => !path.jump && path.verdict === index);
  const groups = cases.map((_, index) => entering(index));
  const skipping = [...entering(-1), ...entered.filter(({ path }) => path.jump)];
  let current: State[] = [];
  cases.forEach(({ body }, index) => (current = sequence(run, body, [...current, ...groups[index]!])));
  for (const { path } of current) if (path.jump?.kind === 'break') path.jump = undefined;
  return [...current, ...skipping];
}

export function executeTry(run: Run, stmt: StmtOf<'try'>, states: readonly State[]): State[] {
  const entry = states[0]!.clone();
  const results = execute(run, stmt.body, states);
  const thrown = results.filter(({ path }) => path.jump?.kind === 'throw');
  for (const { path } of thrown) path.jump = undefined;
  // Unknown code may throw anywhere, so the handlers also run with nothing known of what the block touches.
  if (thrown.length === 0) thrown.push(...run.explore([entry], () => forgetChanges(run, stmt.body, true)));
  const handled = stmt.handlers.flatMap((handler) =>
    execute(
      run,
      handler.body,
      thrown.map((state) => state.clone()),
    ),
  );
  return [...results.filter((state) => !thrown.includes(state)), ...handled];
}

/** Adding statements at the start or the end of a block. */
import type { Body } from '../../model/body';
import type { StmtOf } from '../../syntax/ast';
import type { Plan } from '../plan';
import { indentStep, layOut } from '../spelling';
import { addAround } from '../statements';

export function addAtStart(plan: Plan, body: Body, block: StmtOf<'block'>, lines: readonly string[]): void {
  const [first] = block.body;
  if (first) addAround(plan, body, first, { before: lines.join('\n') });
  else fillEmpty(plan, body, block, lines);
}

/** Before a closing `return`. */
export function addAtEnd(plan: Plan, body: Body, block: StmtOf<'block'>, lines: readonly string[]): void {
  const last = block.body.at(-1);
  if (!last) fillEmpty(plan, body, block, lines);
  else addAround(plan, body, last, { [last.kind === 'return' ? 'before' : 'after']: lines.join('\n') });
}

function fillEmpty(plan: Plan, { unit, decl }: Body, block: StmtOf<'block'>, lines: readonly string[]): void {
  const outer = unit.file.indentAt(decl.start);
  const indent = outer + indentStep(unit);
  // A comment in the block stays above the new statements.
  const start = unit.file.text.slice(0, block.end - 1).trimEnd().length;
  plan.replace(unit, { start, end: block.end - 1 }, `\n${indent}${layOut(unit, lines.join('\n'), indent)}\n${outer}`);
}

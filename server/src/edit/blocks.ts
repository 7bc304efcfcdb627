/** Adding statements at the start or the end of a block. */
import type { Body } from '../model/body';
import type { Stmt, StmtOf } from '../syntax/ast';
import type { Plan } from './plan';
import { indentStep, layOut } from './spelling';
import { addAround } from './statements';

/** `block` may be the bare body of a loop. The new statements go above the comment of the first one. */
export function addAtStart(plan: Plan, body: Body, block: Stmt, lines: readonly string[]): void {
  const { unit } = body;
  const { file, tree } = unit;
  const code = lines.join('\n');
  if (block.kind !== 'block') return addAround(plan, body, block, { before: code });
  const [first] = block.body;
  if (!first) return fillEmpty(plan, body, block, lines);
  const openingEnd = file.lineAround(block.start).end;
  const comment = tree.comments.find(({ start }) => start > openingEnd && start < first.start);
  if (!comment) return addAround(plan, body, first, { before: code });
  const indent = file.indentAt(first.start);
  plan.insert(unit, comment.start, `${layOut(unit, code, indent)}\n${indent}`);
}

/** Before a closing `return`. */
export function addAtEnd(plan: Plan, body: Body, block: StmtOf<'block'>, lines: readonly string[]): void {
  const last = block.body.at(-1);
  if (!last) fillEmpty(plan, body, block, lines);
  else addAround(plan, body, last, { [last.kind === 'return' ? 'before' : 'after']: lines.join('\n') });
}

function fillEmpty(plan: Plan, { unit }: Body, block: StmtOf<'block'>, lines: readonly string[]): void {
  const outer = unit.file.indentAt(block.start);
  const indent = outer + indentStep(unit);
  // A comment in the block stays above the new statements.
  const start = unit.file.text.slice(0, block.end - 1).trimEnd().length;
  plan.replace(unit, { start, end: block.end - 1 }, `\n${indent}${layOut(unit, lines.join('\n'), indent)}\n${outer}`);
}

/** Adding statements at the top of the body of a loop or lambda. */
import type { Body } from '../../model/body';
import type { Stmt } from '../../syntax/ast';
import type { Plan } from '../plan';
import { addAround } from '../statements';

export function prependTo(plan: Plan, body: Body, block: Stmt, code: string): void {
  const first = block.kind === 'block' ? block.body[0] : block;
  if (!first) return plan.insert(body.unit, block.start + 1, ` ${code.replace(/\n/g, ' ')} `);
  const { file } = body.unit;
  const ownLine = file.positionAt(first.start).line > file.positionAt(block.start).line;
  if (block.kind !== 'block' || !ownLine) return addAround(plan, body, first, { before: code });
  // Above the comment that belongs to the first statement.
  const comments = body.unit.tree.comments.filter(({ start }) => start > block.start && start < first.start);
  const below = comments.find(({ start }) => start > file.lineAround(block.start).end) ?? first;
  const gap = `\n${file.indentAt(first.start)}`;
  plan.insert(body.unit, below.start, code.replace(/\n/g, gap) + gap);
}

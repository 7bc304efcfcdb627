/** Adding and removing whole statements, with the braces and lines that this takes. */
import type { Body } from '../model/body';
import type { Unit } from '../model/entities';
import type { Span } from '../source/span';
import type { Stmt } from '../syntax/ast';
import { refuse, type Plan } from './plan';
import { bracesOnOwnLine, layOut } from './spelling';

/** Whether only indentation stands before the span on its line. */
export function opensLine({ file }: Unit, span: Span): boolean {
  return file.slice({ start: file.lineAround(span.start).start, end: span.start }).trim() === '';
}

/** The rest of the line after the span, where that is blank or a comment. */
function restOfLine({ file }: Unit, span: Span): Span | undefined {
  const rest = { start: span.end, end: file.lineAround(span.end).end };
  return /^\s*(?:\/\/.*|\/\*.*\*\/\s*)?$/.test(file.slice(rest)) ? rest : undefined;
}

/** Whether the statement is the whole body of an `if` or a loop, without braces. */
export function isBare(body: Body, stmt: Stmt): boolean {
  const parent = body.parentOf(stmt);
  return parent?.kind === 'if' || parent?.kind === 'loop' || parent?.kind === 'range-for';
}

/** Adds statements before and after one. They are written as for `layOut`. */
export function addAround(
  plan: Plan,
  body: Body,
  stmt: Stmt,
  { before, after }: { before?: string; after?: string },
): void {
  const { unit } = body;
  const { file } = unit;
  const parent = body.parentOf(stmt);
  if (parent?.kind === 'loop' && parent.body !== stmt)
    refuse('the statement stands in the head of a loop', body.place(stmt));
  const indent = file.indentAt(stmt.start);
  const lead = file.slice({ start: file.lineAround(stmt.start).start, end: stmt.start });
  const rest = /^\s*(?:\/\*(?:(?!\*\/).)*\*\/\s*)?$/.test(lead) ? restOfLine(unit, stmt) : undefined;
  const gap = rest ? `\n${indent}` : ' ';
  const text = (code: string): string => (rest ? layOut(unit, code, indent) : code.replace(/\n\t*/g, ' '));
  let opening = before ? text(before) + gap : '';
  let closing = after ? gap + text(after) : '';
  if (isBare(body, stmt) && !rest) {
    opening = `{ ${opening}`;
    closing += ' }';
  } else if (isBare(body, stmt)) {
    const head = file.text.slice(0, stmt.start).trimEnd().length;
    const outer = file.indentAt(parent!.start);
    const commented = unit.tree.comments.some(({ end }) => end >= head && end <= stmt.start);
    plan.insert(unit, head, commented || bracesOnOwnLine(unit, 'statement') ? `\n${outer}{` : ' {');
    closing += `\n${outer}}`;
  }
  if (opening) plan.insert(unit, stmt.start, opening);
  if (closing) plan.insert(unit, rest?.end ?? stmt.end, closing);
}

/** Removes a statement, with its line where nothing else stands on it. A comment beside it stays. */
export function removeStatement(plan: Plan, body: Body, stmt: Stmt): void {
  if (isBare(body, stmt)) plan.overwrite(body.unit, stmt, '{}');
  else removeCode(plan, body.unit, stmt);
}

export function removeCode(plan: Plan, unit: Unit, span: Span): void {
  const { file } = unit;
  const rest = restOfLine(unit, span);
  const spaces = /^[ \t]*/.exec(file.text.slice(span.end, span.end + 80))![0].length;
  if (opensLine(unit, span) && rest && file.slice(rest).trim() === '') {
    const next = file.lineSpan(file.positionAt(span.end).line + 1).start;
    plan.overwrite(unit, { start: file.lineAround(span.start).start, end: next }, '');
  } else if (rest && !opensLine(unit, span)) {
    plan.overwrite(unit, { start: file.text.slice(0, span.start).replace(/[ \t]+$/, '').length, end: span.end }, '');
  } else {
    plan.overwrite(unit, { start: span.start, end: span.end + spaces }, '');
  }
}

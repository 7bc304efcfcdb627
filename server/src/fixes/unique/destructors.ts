/** Removes clean-up code that the `unique_ptr`s replace, and keeps a long list from being freed by recursion. */
import { addPublicMembers } from '../../edit/members';
import type { Plan } from '../../edit/plan';
import { indentStep, layOut } from '../../edit/spelling';
import { opensLine, removeCode } from '../../edit/statements';
import type { Body } from '../../model/body';
import { isVirtual } from '../../model/classes';
import type { ClassInfo, Fn, Unit, Variable } from '../../model/entities';
import { targetOf } from '../../ownership/roles';
import type { Span } from '../../source/span';
import type { Stmt } from '../../syntax/ast';
import type { Solution } from './solve';

/** The one link of a list's nodes. */
export function listLinkOf({ structure }: Solution): Variable | undefined {
  const [link, other] = structure.links;
  return link && !other && link.type.kind === 'pointer' && targetOf(link) === link.owner && !structure.holders.has(link)
    ? link
    : undefined;
}

function unlinking(head: string, link: Variable): string {
  return `// Frees one node at a time, since recursion would overflow the stack on a long list.\nwhile (${head})\n\t${head} = std::move(${head}->${link.name});`;
}

/** `emptied` are the destructors that have no statement left. Returns those that are no longer declared. */
export function rewriteDestructors(plan: Plan, solution: Solution, emptied: ReadonlySet<Body>): Set<Fn> {
  const { structure, teardown } = solution;
  const link = listLinkOf(solution);
  const heads = structure.fields.filter((each) => each !== link);
  const [head] = heads;
  const bodyOf = (cls: ClassInfo | undefined): Body | undefined =>
    cls?.destructor && structure.program.bodyOf(cls.destructor);
  const filled = new Set<Body>();
  if (link) {
    const ownerBody =
      heads.length === 1 && head!.storage === 'field' && head!.type.kind === 'pointer' && !structure.holders.has(head!)
        ? bodyOf(head!.owner)
        : undefined;
    const nodeBody = bodyOf(link.owner);
    const frees = ownerBody && solution.effects.of(ownerBody.fn!).deletes;
    const loose =
      !frees ||
      teardown.helpers.size > 0 ||
      teardown.cascades(link) ||
      solution.cascades ||
      link.decl.access !== 'public';
    const [body, first] = loose ? [nodeBody, link] : [ownerBody, head!];
    if (!loose && !emptied.has(ownerBody) && !hasDead(solution, ownerBody)) {
      // The owner's destructor still unlinks the nodes in its own loop.
    } else if (body && (emptied.has(body) || !teardown.observable)) {
      fill(plan, body, unlinking(first.name, link), emptied.has(body));
      filled.add(body);
    } else if (!link.owner!.destructor && !(teardown.observable && frees)) {
      addNodeDestructor(plan, link);
    }
  }
  const removed = new Set<Fn>();
  for (const body of emptied) if (!filled.has(body) && removeDestructor(plan, body)) removed.add(body.fn!);
  for (const helper of teardown.helpers)
    for (const { decl, context } of helper.declarations)
      removeMember(plan, context.unit, { start: decl.templateStart, end: decl.end });
  return removed;
}

function addNodeDestructor(plan: Plan, link: Variable): void {
  const cls = link.owner!;
  const code = unlinking(link.name, link);
  const oneLine = !cls.unit.file.slice(cls.decl.body!).includes('\n');
  const lines = oneLine ? code.slice(code.indexOf('\n') + 1) : code;
  addPublicMembers(plan, cls, `~${cls.name}() {\n${lines.replace(/^/gm, '\t')}\n}`);
}

function hasDead({ teardown }: Solution, body: Body): boolean {
  return body.nodes.some((node) => teardown.dead.has(node));
}

function fill(plan: Plan, body: Body, code: string, empty: boolean): void {
  const { unit } = body;
  const { file } = unit;
  const block = body.roots.at(-1) as Stmt & { kind: 'block' };
  const outer = file.indentAt(body.decl.start);
  const indent = outer + indentStep(unit);
  const text = `\n${indent}${layOut(unit, code, indent)}`;
  if (empty) return plan.overwrite(unit, block, `{${text}\n${outer}}`);
  const kept = plan.textOf(unit, { start: block.start + 1, end: block.end - 1 }).trim();
  plan.overwrite(unit, block, `{${kept ? `\n${indent}${kept}` : ''}${text}\n${outer}}`);
}

/** One that is virtual, not public, or declared apart is still needed, if only to be where the type is complete. */
export function removeDestructor(plan: Plan, body: Body): boolean {
  const { unit, decl } = body;
  const fn = body.fn!;
  const block = body.roots.at(-1)!;
  if (fn.declarations.length === 1 && fn.access === 'public' && !isVirtual(fn)) {
    removeMember(plan, unit, decl);
    return true;
  }
  const start = unit.file.text.slice(0, block.start).trimEnd().length;
  const commented = unit.tree.comments.some(({ end }) => end === start);
  const semicolon = /^\s*;/.exec(unit.file.text.slice(block.end, block.end + 4))?.[0].length ?? 0;
  plan.overwrite(unit, { start: commented ? block.start : start, end: block.end + semicolon }, ' = default;');
  return false;
}

/** Takes the comment above it along, and one of the blank lines around it. */
function removeMember(plan: Plan, unit: Unit, span: Span): void {
  const { file, tree } = unit;
  let { start } = span;
  for (const comment of tree.comments.toReversed()) {
    const alone = opensLine(unit, comment);
    if (comment.end <= start && alone && /^[ \t]*\r?\n?[ \t]*$/.test(file.text.slice(comment.end, start)))
      start = comment.start;
  }
  const end = span.end + (/^[ \t]*;/.exec(file.text.slice(span.end, span.end + 4))?.[0].length ?? 0);
  const blank = (line: number): boolean => file.slice(file.lineSpan(line)).trim() === '';
  const [first, last] = [file.positionAt(start).line, file.positionAt(end).line];
  const whole =
    opensLine(unit, { start, end }) && file.slice({ start: end, end: file.lineSpan(last).end }).trim() === '';
  if (!whole || first === 1) return removeCode(plan, unit, { start, end });
  const opens = /[{:]\s*$/.test(file.slice(file.lineSpan(first - 1)));
  const closes = /^\s*\}/.test(file.slice(file.lineSpan(last + 1)));
  const from = blank(first - 1) && closes ? first - 1 : first;
  const to = (blank(first - 1) || opens) && blank(last + 1) ? last + 2 : last + 1;
  plan.overwrite(unit, { start: file.lineSpan(from).start, end: file.lineSpan(to).start }, '');
}

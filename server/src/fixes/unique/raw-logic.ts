/**
 * Edits a function so that its owners act as the raw pointers did: a store frees nothing, and a read moves nothing.
 * Two owners may hold one object for a moment, as two raw links did.
 */
import type { Transfer } from '../../model/transfers';
import type { Expr, ExprOf } from '../../syntax/ast';
import { someNode } from '../../syntax/walk';
import { refuse } from '../../edit/plan';
import { addAround } from '../../edit/statements';
import { rewriteAllocation } from './allocations';
import type { Editor } from './editor';
import { closed, isNull, isRepeatable } from './expressions';

export function giveRaw(editor: Editor, value: Expr, { site, how }: Transfer): void {
  const { body, plan } = editor;
  if (value.kind === 'new' && how === 'initialize') return rewriteAllocation(editor, value);
  editor.look(value, true);
  if (site.kind === 'member-init') return;
  if (how !== 'initialize') refuse('the object is handed on here in a way that cannot be followed', body.place(value));
  plan.wrap(body.unit, value, `${editor.ownerType(value)}(`, ')');
}

export function assignRaw(editor: Editor, site: ExprOf<'assign'>, targets: readonly Expr[], value: Expr): void {
  const { body, choices, plan } = editor;
  const { unit } = body;
  const stmt = body.parentOf(site);
  if (stmt?.kind !== 'expression' || !targets.every((target) => isRepeatable(body, target)))
    refuse('this assignment is part of a larger expression', body.place(site));
  editor.look(value, true);
  let source = plan.textOf(unit, value);
  const lines: string[] = [];
  const [only] = targets;
  const overlaps = someNode(value, (node) => node.kind !== 'literal' && choices.isOwner(body, node as Expr));
  if (!isNull(value) && (overlaps || !isRepeatable(body, value) || targets.length > 1)) {
    const name = editor.nameFor(site, 'target');
    lines.push(`auto* ${name} = ${source}`);
    source = name;
  }
  if (targets.some((a) => targets.some((b) => body.text(a).startsWith(`${body.text(b)}->`) && a.start < b.start)))
    refuse('this chain of assignments cannot be split', body.place(only!));
  for (const target of targets.toReversed()) {
    const text = plan.textOf(unit, target);
    const object = closed(target, text);
    if (!choices.isOwner(body, target)) lines.push(`${target.kind === 'conditional' ? object : text} = ${source}`);
    else lines.push(`(void)${object}.release()`, ...(isNull(value) ? [] : [`${object}.reset(${source})`]));
  }
  replaceStatement(editor, site, lines);
}

/** The original freed one node, so its links let go first. */
export function freeRaw(editor: Editor, site: Expr, pointer: Expr): void {
  const { body, choices, plan, structure, solution } = editor;
  editor.look(pointer, false);
  const text = closed(pointer, plan.textOf(body.unit, pointer));
  if (
    choices.isOwner(body, pointer) &&
    (site.kind === 'call' || structure.links.every((link) => solution.teardown.cascades(link)))
  )
    return plan.overwrite(body.unit, site, `${text}.reset()`);
  const links = site.kind === 'call' ? [] : structure.links.filter((link) => !solution.teardown.cascades(link));
  const plain = links.every(
    ({ type, owner, decl }) =>
      type.kind === 'pointer' &&
      owner === structure.node &&
      (decl.access === 'public' || body.owner === owner || owner!.decl.hasFriends),
  );
  if (!plain || !isRepeatable(body, pointer) || body.parentOf(site)?.kind !== 'expression')
    refuse('freeing this node would free the nodes that it links to', body.place(site));
  const followed = !solution.blindFrees.has(site);
  const releases = links.map(({ name }) => `${followed ? '' : `if (${text}) `}(void)${text}->${name}.release()`);
  const array = site.kind === 'delete' && site.array ? '[]' : '';
  replaceStatement(editor, site, [
    ...releases,
    `delete${array} ${text}${choices.isOwner(body, pointer) ? '.release()' : ''}`,
  ]);
}

function replaceStatement({ body, plan }: Editor, site: Expr, lines: readonly string[]): void {
  const stmt = body.statementOf(site)!;
  if (lines[0]!.startsWith('auto') && body.parentOf(stmt)?.kind === 'switch')
    return plan.overwrite(body.unit, stmt, `{ ${lines.join('; ')}; }`);
  plan.overwrite(body.unit, site, lines.at(-1)!);
  if (lines.length > 1) addAround(plan, body, stmt, { before: `${lines.slice(0, -1).join(';\n')};` });
}

/** Edits assignments and `delete`s. */
import type { Expr, ExprOf, Stmt, VariableDecl } from '../../syntax/ast';
import { refuse } from '../../edit/plan';
import { addAround } from '../../edit/statements';
import { getterAt } from './accessors';
import { allocatedType } from './allocations';
import type { Editor } from './editor';
import { chainOf, closed, isNull, isRepeatable } from './expressions';
import { assignRaw, freeRaw } from './raw-logic';

export function rewriteAssignment(editor: Editor, site: ExprOf<'assign'>, raw: boolean): void {
  const { body, choices, plan } = editor;
  const { unit } = body;
  const { targets, value } = site.op === '=' ? chainOf(site) : { targets: [site.target], value: site.value };
  const owners = targets.filter((target) => choices.isOwner(body, target));
  const [owner] = owners;
  const stmt = body.parentOf(site);
  const kept = choices.at(site)?.kind === 'keep';
  if (owner && site.op !== '=') refuse('a `unique_ptr` cannot be moved along an array', body.place(site));
  for (const target of targets) editor.children(target);
  if (!owner && !kept) return targets.length > 1 ? editor.look(value, true) : editor.visit(value);
  if (editor.rawLogic && owner) return assignRaw(editor, site, targets, value);
  editor.give(value);
  const text = (expr: Expr): string => plan.textOf(unit, expr.outer ?? expr);
  const spare = kept ? editor.keeperName('spare') : '';
  if (kept && owner) {
    plan.overwrite(
      unit,
      site,
      `${spare} = ${plan.std < 2014 ? `${editor.std('move', site)}(${text(owner)})` : `${editor.std('exchange', site)}(${plan.textOf(unit, owner)}, ${text(value)})`}`,
    );
  } else if (kept || targets.length > 1) {
    if (stmt?.kind !== 'expression' || !targets.every((target) => isRepeatable(body, target)))
      refuse('this chain of assignments cannot be split', body.place(site));
    const first = owner ? text(owner) : spare;
    const source = isNull(value) ? 'nullptr' : `${first.startsWith('*') ? `(${first})` : first}.get()`;
    const rest = targets.filter((target) => target !== owner).reverse();
    const moving = rest.findIndex((target) => first.startsWith(`${text(target)}->`));
    if (moving >= 0) rest.push(...rest.splice(moving, 1));
    const after = rest.map((target) => `${text(target)} = ${source};`).join('\n');
    plan.overwrite(unit, site, `${first} = ${text(value)}`);
    addAround(plan, body, stmt, { after });
  } else if (raw) {
    editor.callOn(site, 'get()');
  }
}

/** `Node* node = new Node;` becomes an owner and a raw pointer to its object. */
export function rewriteKeeper(editor: Editor, decl: VariableDecl): void {
  const { body, plan } = editor;
  const value = decl.init!.args[0]!;
  const name = editor.keeperName(decl);
  editor.give(value);
  const inferred = !isNull(value) && (!!allocatedType(body, value) || value.kind !== 'conditional');
  const before = `${inferred ? 'auto' : editor.ownerType(value)} ${name} = ${plan.textOf(body.unit, value)};`;
  plan.overwrite(body.unit, value, `${name}.get()`);
  addAround(plan, body, body.statementOf(decl)!, { before });
}

export function rewriteFree(editor: Editor, site: Expr, pointer: Expr): void {
  const { body, choices, plan } = editor;
  const { unit } = body;
  const stmt = body.parentOf(site);
  if (editor.rawLogic) return freeRaw(editor, site, pointer);
  if (choices.at(site)?.kind !== 'reset') {
    if (stmt?.kind !== 'expression' || !isRepeatable(body, pointer))
      refuse('this `delete` is part of a larger expression', body.place(site));
    return void editor.dropped.add(stmt);
  }
  const choice = choices.at(pointer);
  if (choice?.kind === 'take') {
    const { from } = choice;
    const getter = from !== 'spare' && from.kind === 'call' && getterAt(body, from);
    return plan.overwrite(unit, site, getter ? `${editor.taken(from)}.reset()` : editor.copyOf(from, 'reset'));
  }
  if (choices.isOwner(body, pointer)) editor.children(pointer);
  else editor.give(pointer);
  const text = plan.textOf(unit, pointer);
  const object = `${closed(pointer, text)}.`;
  plan.overwrite(unit, site, `${object.replace(/^\(\*(\w+)\)\.$/, '$1->')}reset()`);
  // `reset()` has made the pointer null already.
  const next = stmt && body.statementAfter(stmt);
  const nulls = next?.kind === 'expression' && next.expr.kind === 'assign' && isNull(next.expr.value);
  if (nulls && body.text((next.expr as ExprOf<'assign'>).target) === body.text(pointer)) editor.dropped.add(next);
}

/** `SAFE_DELETE(p)`, which frees and nulls its argument, is `p.reset()`. Returns whether the statement is that. */
export function rewriteFreeingMacro({ body, choices, plan, rawLogic, solution }: Editor, stmt: Stmt): boolean {
  const { file, tree } = body.unit;
  const macro = tree.expansions.find(
    ({ start, end, args }) => args.length === 1 && start === stmt.start && stmt.end <= end + 1,
  );
  if (!macro || rawLogic) return false;
  const steps = body.nodes.filter(
    (node) => /^(?:delete|assign|call|update|new|return)$/.test(node.kind) && body.ancestorsOf(node).includes(stmt),
  );
  const [first, second, third] = steps;
  const pointer = first && solution.teardown.freedBy(body, first);
  if (!pointer || !choices.isOwner(body, pointer) || second?.kind !== 'assign' || !isNull(second.value) || third)
    return false;
  const closed = /^\s*;/.test(file.text.slice(macro.end, macro.end + 4));
  plan.overwrite(
    body.unit,
    macro,
    `${file.slice(macro.args[0]!).trim().replace(/^\*.*/, '($&)')}.reset()${closed ? '' : ';'}`,
  );
  return true;
}

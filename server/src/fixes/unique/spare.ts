/** The one extra owner that a function may get, to hold an object between two stores. */
import { addAround } from '../../edit/statements';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { lastPart, type Expr, type Stmt } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Choices } from './choices';
import type { Editor } from './editor';

/** The statement before which the spare owner is declared: its block holds every use of it, and every `delete`. */
export function placeOfSpare(body: Body, choices: Choices): Stmt | undefined {
  const sites = choices.made.flatMap((choice): Node[] => {
    const spare =
      choice.kind === 'take' ? choice.from === 'spare' : choice.kind === 'keep' && choice.at.kind !== 'variable';
    return spare ? [choice.at as Node] : [];
  });
  const [first] = sites.sort((a, b) => a.start - b.start);
  if (!first) return undefined;
  const line = [first, ...body.ancestorsOf(first)];
  const later = body.nodes.filter((node) => node.kind === 'delete' && node.start > first.start).slice(0, 1);
  const index = line.findIndex(
    (node) =>
      node.kind === 'block' && [...sites, ...later].every(({ start, end }) => node.start <= start && end <= node.end),
  );
  const outermost = choices.structure.shared ? line.findLastIndex(({ kind }) => kind === 'block') : index;
  return line[outermost - 1] as Stmt | undefined;
}

/** The pointer that an assignment or a plain `reset()` writes. */
export function storedBy(node: Node): Expr | undefined {
  if (node.kind === 'assign') return node.value.kind === 'assign' ? undefined : node.target;
  const callee = node.kind === 'call' && node.args.length === 0 ? node.callee : undefined;
  return callee?.kind === 'member' && pointerMethodDoes(lastPart(callee.name).text, 'reset')
    ? callee.object
    : undefined;
}

/** The stores that go through the spare owner. */
export function storesToSpare({ made }: Choices): Node[] {
  return made.flatMap((choice) => (choice.kind === 'keep' && choice.at.kind !== 'variable' ? [choice.at] : []));
}

export function declareSpare(editor: Editor): void {
  const { body, choices, plan } = editor;
  const stmt = placeOfSpare(body, choices);
  const [first, second] = storesToSpare(choices);
  if (!stmt || !first) return;
  if (!second && body.parentOf(first) === stmt) plan.insert(body.unit, stmt.start, 'auto ');
  else addAround(plan, body, stmt, { before: `${editor.ownerType(storedBy(first)!)} ${editor.keeperName('spare')};` });
}

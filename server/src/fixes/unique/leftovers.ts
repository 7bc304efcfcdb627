/** Statements that freed or nulled a raw pointer, and whose work a neighbouring statement now does. */
import { containerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { transferOf } from '../../model/transfers';
import { isLoop } from '../../ownership/uses/execution-order';
import { names } from '../../ownership/uses/mentions';
import { slotOf } from '../../ownership/uses/slots';
import type { Expr, Stmt, StmtOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import type { Editor } from './editor';
import { isNull, isRepeatable } from './expressions';
import { isElement } from './views';

export function isLeftover(editor: Editor, stmt: Stmt): boolean {
  if (editor.rawLogic || stmt.kind !== 'expression') return false;
  return nullsWhatWasMoved(editor, stmt) || freesBeforeClear(editor, stmt);
}

function siblingsOf(body: Body, stmt: Node): { before: readonly Stmt[]; after: readonly Stmt[] } {
  const block = body.parentOf(stmt);
  const all = block?.kind === 'block' ? block.body : [];
  const index = all.indexOf(stmt as Stmt);
  return { before: all.slice(0, index), after: all.slice(index + 1) };
}

/** `rest = node->next; node->next = nullptr;`, or the body of a move constructor. */
function nullsWhatWasMoved(editor: Editor, stmt: StmtOf<'expression'>): boolean {
  const { body, choices } = editor;
  const { expr } = stmt;
  if (expr.kind !== 'assign' || !isNull(expr.value) || choices.at(expr) || body.parentOf(stmt)?.kind !== 'block')
    return false;
  const { target } = expr;
  if (
    !choices.isOwner(body, target) ||
    someNode(target, (node) => !/^(?:name|member|this)$/.test(node.kind) || !!choices.at(node))
  )
    return false;
  const initializers = body.parentOf(stmt) === body.roots.at(-1) ? body.roots.slice(0, -1) : [];
  for (const earlier of [...initializers, ...siblingsOf(body, stmt).before].reverse()) {
    if (movesOut(editor, earlier, target)) return true;
    if (mayRefill(editor, earlier, target)) return false;
  }
  return false;
}

/** Whether the statement may give the owner an object again, or change which pointer its expression names. */
function mayRefill({ body, choices }: Editor, node: Node, owner: Expr): boolean {
  if (node.kind !== 'expression' || node.expr.kind !== 'assign') return node.kind !== 'member-init';
  const { target, value } = node.expr;
  if (isNull(value)) return false;
  const variable = body.variableOf(target);
  return !variable || names(body, owner, variable) || choices.isOwner(body, target) || !isRepeatable(body, value);
}

function movesOut({ body, choices }: Editor, node: Node, owner: Expr): boolean {
  const site = node.kind === 'expression' ? node.expr : node.kind === 'declaration' ? node.declarations.at(-1) : node;
  const value =
    site?.kind === 'assign'
      ? site.value
      : site?.kind === 'variable' || site?.kind === 'member-init'
        ? site.init?.args[0]
        : undefined;
  if (!value || body.text(value) !== body.text(owner) || choices.at(value)) return false;
  const transfer = transferOf(body, value);
  if (!transfer?.variable || !choices.takes(body, transfer)) return false;
  // `head = head->next` changes what `head->next` names, and two objects' fields may be one.
  return (
    site!.kind !== 'assign' || !names(body, owner, transfer.variable) || isMoveFromOther(body, site!.target, owner)
  );
}

/** `data = other.data`, in a constructor or behind a test for self-assignment. */
function isMoveFromOther(body: Body, target: Expr, owner: Expr): boolean {
  const guarded =
    body.fn?.role === 'constructor' ||
    body.nodes.some((node) => node.kind === 'binary' && (node.left.kind === 'this' || node.right.kind === 'this'));
  return (
    guarded &&
    target.kind === 'name' &&
    owner.kind === 'member' &&
    !owner.arrow &&
    body.variableOf(owner.object)?.storage === 'parameter'
  );
}

/** The only statement of a loop over a container that is cleared next. */
function freesBeforeClear({ body, structure, solution: { teardown } }: Editor, stmt: StmtOf<'expression'>): boolean {
  const freed = teardown.observable ? undefined : teardown.freedBy(body, stmt.expr);
  if (!freed || !isElement(structure, body, freed) || !isRepeatable(body, freed)) return false;
  const [parent, grandparent] = body.ancestorsOf(stmt);
  const loop = parent?.kind === 'block' && parent.body.length === 1 ? grandparent : parent;
  if (!loop || !isLoop(loop)) return false;
  const [next] = siblingsOf(body, loop).after;
  const clear = next?.kind === 'expression' && next.expr.kind === 'call' ? body.callOf(next.expr) : undefined;
  if (clear?.kind !== 'method' || !containerMethodDoes(clear.name, 'clear') || clear.receiver.object.kind !== 'name')
    return false;
  const container = body.variableOf(clear.receiver.object);
  const slot = slotOf(body, freed)!;
  const [start] = slot.decl.start > loop.start && slot.storage === 'local' ? (slot.decl.init?.args ?? []) : [];
  const source = loop.kind === 'range-for' && slot.decl === loop.variable ? loop.range : (start ?? freed);
  return (
    slotOf(body, source) === container &&
    !someNode(source, (node) => node.kind === 'member' && body.variableOf(node) === container)
  );
}

/** Tells the places that need a raw pointer from those where a `unique_ptr` reads the same. */
import { refuse } from '../../edit/plan';
import { callsLibrary } from '../../model/calls';
import type { Transfer } from '../../model/transfers';
import { isReference } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import { isWritten } from './choices';
import type { Editor } from './editor';
import { isNull } from './expressions';
import { isView } from './views';

/** Whether a `unique_ptr` would not do in the place of the expression. */
export function needsRaw(editor: Editor, expr: Expr, transfer: Transfer | undefined): boolean {
  const { body, choices } = editor;
  const parent = body.parentOf(expr);
  if (transfer && transfer.site.kind === 'call' && transfer.how === 'assign') return false;
  if (transfer && isReference(transfer.type) && editor.structure.owners.has(transfer.variable!)) return false;
  switch (parent?.kind) {
    case 'member':
      return parent.arrow && editor.speller.arrays;
    case 'if':
    case 'loop':
    case 'expression':
      return false;
    case 'index':
      return parent.object === expr && !editor.speller.arrays && !isView(body.typeOf(expr));
    case 'unary':
      return parent.op === '*'
        ? editor.speller.arrays || isView(body.typeOf(expr))
        : parent.op !== '!' && parent.op !== '&';
    case 'conditional':
      return parent.test !== expr && !choices.isOwner(body, parent);
    case 'binary':
      return needsRawBeside(editor, parent, parent.left === expr ? parent.right : parent.left);
    case 'update':
      return choices.isOwner(body, expr) && refuse('a `unique_ptr` cannot be moved along an array', body.place(parent));
    case 'call':
      return !callsLibrary(body, parent, 'assert');
    default:
      return true;
  }
}

function needsRawBeside({ body, choices }: Editor, { op, left, right }: ExprOf<'binary'>, other: Expr): boolean {
  if (op === '&&' || op === '||') return false;
  const bothOwn = [left, right].every((side) => choices.isOwner(body, side) && !choices.at(side));
  return (op !== '==' && op !== '!=') || !(isNull(other) || bothOwn);
}

/** A `unique_ptr` to an array has no `*`, so `*data` becomes `data[0]`. Returns whether the expression is that. */
export function rewriteFirstElement({ body, choices, plan, speller }: Editor, expr: Expr): boolean {
  if (expr.kind !== 'unary' || expr.op !== '*' || !speller.arrays) return false;
  const { operand } = expr;
  if (operand.kind !== 'name' || !choices.isOwner(body, operand) || choices.at(operand) || isView(body.typeOf(operand)))
    return false;
  plan.replace(body.unit, expr, `${body.text(operand)}[0]`);
  return true;
}

/** `(test ? a : b) = value` needs two pointers of one type. */
export function checkOneKind({ body, choices }: Editor, expr: Expr): void {
  if (expr.kind !== 'conditional' || body.parentOf(expr)?.kind === 'delete' || !isWritten(body, expr)) return;
  if (choices.isOwner(body, expr.whenTrue) !== choices.isOwner(body, expr.whenFalse))
    refuse('this writes either to an owner or to a raw pointer', body.place(expr));
}

/** Turns `new` and `make_shared` into a `unique_ptr`, with `make_unique` where that means the same. */
import type { Body } from '../../model/body';
import { lastPart, type Expr } from '../../syntax/ast';
import { canMakeUnique, spellMaker, typeAfterNew } from '../owners/new-expressions';
import type { Editor } from './editor';
import { allocationOf, isNull } from './expressions';
import { isView } from './views';

/** The type as it is written after `new`, with `[]` for an array. */
export function allocatedType(body: Body, expr: Expr): string | undefined {
  const made = allocationOf(body, expr);
  if (made?.kind === 'call' && made.callee.kind === 'name') return /<(.*)>\s*$/s.exec(body.text(made.callee))?.[1];
  return made?.kind === 'new' ? typeAfterNew(body, made) : undefined;
}

export function rewriteAllocation(editor: Editor, expr: Expr): void {
  const { body, plan, speller, structure } = editor;
  const { unit } = body;
  const made = allocationOf(body, expr)!;
  editor.children(made);
  if (made.kind === 'call' && made.callee.kind === 'name' && plan.std >= 2014) {
    return plan.replace(
      unit,
      { start: made.start, end: lastPart(made.callee.name).end },
      editor.std('make_unique', made),
    );
  }
  let type = allocatedType(body, expr)!;
  if (made.kind === 'new' && isView(body.typeOf(made)) && structure.holders.size > 0)
    type = `${editor.std('unique_ptr', made)}<${type.replace(/\s*\*\s*\[\]$/, '')}${speller.arrays ? '[]' : ''}>[]`;
  const unique = `${editor.std('unique_ptr', made)}<${type}>(`;
  if (made !== expr) {
    plan.replace(unit, { start: expr.start, end: made.start }, '');
    plan.replace(unit, { start: made.end, end: expr.end }, '');
  }
  if (made.kind === 'call') {
    plan.replace(unit, { start: made.start, end: made.parens.start }, `${unique}new ${type}`);
    return plan.wrap(unit, made, '', ')');
  }
  if (made.kind !== 'new') return;

  const zeroed = !!made.length && plan.std >= 2014 && !!made.init?.args.every(isNull);
  if (!zeroed && !canMakeUnique(plan.std, body, made, (parameter) => editor.choices.owns(parameter))) {
    if (made.length && type.includes('unique_ptr')) {
      plan.replace(unit, { start: made.start, end: made.length.start }, `new ${type.slice(0, -1)}`);
      plan.replace(unit, { start: made.length.end, end: made.end }, ']');
    }
    return plan.wrap(unit, made, unique, ')');
  }
  spellMaker(plan, body, made, `${editor.std('make_unique', made)}<${type}>`);
}

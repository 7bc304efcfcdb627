/** Turns `new` and `make_shared` into a `unique_ptr`, with `make_unique` where that means the same. */
import type { Body } from '../../model/body';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import type { Editor } from './editor';
import { allocationOf } from './shapes';
import { isNull } from './structure';
import { isView } from './views';

/** The type as it is written after `new`, with `[]` for an array. */
export function allocatedType(body: Body, expr: Expr): string | undefined {
  const made = allocationOf(body, expr);
  if (made?.kind === 'call' && made.callee.kind === 'name') return /<(.*)>\s*$/s.exec(body.text(made.callee))?.[1];
  if (made?.kind !== 'new') return undefined;
  const end = made.length ? body.unit.file.text.lastIndexOf('[', made.length.start) : (made.init?.start ?? made.end);
  const text = body
    .text({ start: made.start, end })
    .replace(/^(?:::)?new\s*(?:\([^)]*nothrow\s*\)\s*)?/, '')
    .trim();
  return text.replace(/^\((.*)\)$/s, '$1').replace(/^struct\s+/, '') + (made.length ? '[]' : '');
}

/** Whether `make_unique` would call the same constructor with the same arguments. */
export function canMake({ body, plan, choices }: Editor, made: ExprOf<'new'>): boolean {
  const args = made.init?.args ?? [];
  const construction = body.constructionOf(made);
  const [constructor, cls] = [construction?.constructor, construction?.cls];
  if (plan.std < 2014 || made.nothrow || (made.length && args.length > 0)) return false;
  if (made.init?.style === 'braces' && args.length > 0 && construction?.style !== 'call') return false;
  if (
    constructor
      ? constructor.access !== 'public'
      : cls?.constructors.some(({ access, form }) => access !== 'public' && form !== 'delete')
  )
    return false;
  return args.every((arg, index) => {
    const variable = body.variableOf(arg);
    const parameter = constructor?.parameters[index];
    if (isNull(arg) && arg.kind === 'literal')
      return !!parameter && (parameter.valueType.kind !== 'pointer' || choices.owns(parameter));
    // Forwarding takes a reference, which a constant without a definition cannot give.
    return (
      arg.kind !== 'list' && !(variable?.storage === 'global' && variable.owner) && body.typeOf(arg).kind !== 'callable'
    );
  });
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
  const args = made.length ? [made.length] : (made.init?.args ?? []);
  if (!canMake(editor, made) && !(made.length && plan.std >= 2014 && made.init?.args.every(isNull))) {
    if (made.length && type.includes('unique_ptr')) {
      plan.replace(unit, { start: made.start, end: made.length.start }, `new ${type.slice(0, -1)}`);
      plan.replace(unit, { start: made.length.end, end: made.end }, ']');
    }
    return plan.wrap(unit, made, unique, ')');
  }
  const maker = `${editor.std('make_unique', made)}<${type}>(`;
  if (args.length === 0) return plan.replace(unit, made, `${maker})`);
  for (const arg of made.length ? [] : args) if (arg.kind === 'null') plan.replace(unit, arg, 'nullptr');
  const opening = made.length ? (made.length.outer ?? made.length).start : made.init!.start + 1;
  plan.replace(unit, { start: made.start, end: opening }, maker);
  plan.replace(
    unit,
    { start: made.length ? (made.length.outer ?? made.length).end : made.end - 1, end: made.end },
    ')',
  );
}

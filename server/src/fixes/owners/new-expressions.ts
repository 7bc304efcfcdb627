/** What a `new` makes, and whether `make_unique` would make the same. */
import type { Plan } from '../../edit/plan';
import type { Body } from '../../model/body';
import { isBitField } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { pointeeOf } from '../../model/types';
import type { ExprOf } from '../../syntax/ast';
import { argumentChangedByForwarding } from '../conditions/forwarding';

/** The type as it is written, with `[]` for an array. */
export function typeAfterNew(body: Body, made: ExprOf<'new'>): string {
  const end = made.length ? body.unit.file.text.lastIndexOf('[', made.length.start) : (made.init?.start ?? made.end);
  const text = body
    .text({ start: made.start, end })
    .replace(/^(?:::)?\s*new\s*(?:\([^)]*nothrow\s*\)\s*)?/, '')
    .trim();
  return text.replace(/^\((.*)\)$/s, '$1').replace(/^struct\s+/, '') + (made.length ? '[]' : '');
}

/** A forwarded `0` is no null pointer, so it suits a pointer parameter only where the fix `spellsNull` anew. */
export function canMakeUnique(
  std: number,
  body: Body,
  made: ExprOf<'new'>,
  spellsNull: (parameter: Variable) => boolean = () => false,
): boolean {
  const args = made.init?.args ?? [];
  const construction = body.constructionOf(made);
  const [constructor, cls] = [construction?.constructor, construction?.cls];
  if (std < 2014 || made.nothrow || (made.length && args.length > 0)) return false;
  if (made.init?.style === 'braces' && args.length > 0 && construction?.style !== 'call') return false;
  if (argumentChangedByForwarding(body, made)) return false;
  const candidates = constructor ? [constructor] : (cls?.constructors ?? []);
  if (candidates.some(({ access, form }) => access !== 'public' && form !== 'delete')) return false;
  return args.every((arg, index) => {
    const variable = body.variableOf(arg);
    const parameter = constructor?.parameters[index];
    if (arg.kind === 'literal' && arg.value === 0 && !arg.string)
      return parameter
        ? parameter.valueType.kind !== 'pointer' || spellsNull(parameter)
        : pointeeOf(body.typeOf(made)).kind === 'builtin';
    // Forwarding takes a reference, which neither a bit-field nor a constant without a definition can give.
    if (variable && isBitField(variable)) return false;
    return (
      arg.kind !== 'list' && !(variable?.storage === 'global' && variable.owner) && body.typeOf(arg).kind !== 'callable'
    );
  });
}

/** Turns the `new` into a call of `maker`, and leaves its arguments free for other edits. */
export function spellMaker(plan: Plan, { unit }: Body, made: ExprOf<'new'>, maker: string): void {
  const length = made.length?.outer ?? made.length;
  const args = made.init?.args ?? [];
  if (!length && args.length === 0) return plan.replace(unit, made, `${maker}()`);
  for (const arg of length ? [] : args) if (arg.kind === 'null') plan.replace(unit, arg, 'nullptr');
  plan.replace(unit, { start: made.start, end: length?.start ?? made.init!.start + 1 }, `${maker}(`);
  plan.replace(unit, { start: length?.end ?? made.end - 1, end: made.end }, ')');
}

/** Giving one variable another type, where its declaration may declare others too. */
import type { Context, Variable } from '../model/entities';
import type { Span } from '../source/span';
import { lastPart, type Name, type TypeRef } from '../syntax/ast';
import { refuse, type Plan } from './plan';
import { opensLine } from './statements';

/** The type as it stands before the declarator: `Node` in `Node* a[4]`. */
export function baseTypeOf(ref: TypeRef): TypeRef {
  return 'to' in ref ? baseTypeOf(ref.to) : ref;
}

/**
 * Replaces `span`, a part of the field's specifiers. In `T a, b;` the declaration is split where the field stands,
 * which keeps the order of the members.
 */
export function retypeField(plan: Plan, field: Variable, span: Span, text: string): void {
  const { unit, decl } = field;
  const { file } = unit;
  const siblings = field.owner!.fields.filter((each) => each.decl.statement.start === decl.statement.start);
  const index = siblings.indexOf(field);
  const [before, after] = [siblings[index - 1]?.decl, siblings[index + 1]?.decl];
  const { specifiers } = decl;
  const separate = (left: typeof decl, right: typeof decl, type: string): void => {
    const gap = { start: left.init?.end ?? left.declarator.end, end: right.declarator.start };
    if (file.slice(gap).trim() !== ',') refuse('a comment stands inside its declaration', field.place);
    const alone = opensLine(unit, specifiers);
    plan.replace(unit, gap, `;${alone ? `\n${file.indentAt(specifiers.start)}` : ' '}${type.trimEnd()} `);
  };
  if (before) {
    const changed = file.text.slice(specifiers.start, span.start) + text + file.text.slice(span.end, specifiers.end);
    separate(before, decl, changed);
  } else plan.replace(unit, span, text);
  if (after) separate(decl, after, file.slice(specifiers));
}

/** The text of one template argument of the name's last part, with its `const` and `*`. */
export function argumentText({ unit }: Pick<Context, 'unit'>, name: Name, index: number): string {
  const inside = unit.file.text.slice(lastPart(name).end, name.end).trim().slice(1, -1);
  const texts = [''];
  let depth = 0;
  for (const char of inside) {
    depth += Number('<('.includes(char)) - Number('>)'.includes(char));
    if (char === ',' && depth === 0) texts.push('');
    else texts[texts.length - 1] += char;
  }
  return texts[index]!.trim();
}

/** What a pointer points to, as it is written. `copy` gives the text of a part of it. */
export function spellPointee(ref: TypeRef, copy: (span: Span) => string, context: Context): string {
  if (ref.kind === 'array' || ref.kind === 'function')
    refuse('it points to an array of a fixed size', context.unit.file.place(ref));
  if (ref.kind === 'pointer') return `${spellPointee(ref.to, copy, context)}*`;
  const { file } = context.unit;
  // `struct Node` may be the first mention of the class, except inside that class.
  const inside =
    ref.kind === 'named' && (lastPart(ref.name).text === context.scope.cls?.name || file.slice(ref).includes('{'));
  return keywordsBefore(ref, context) + copy(inside ? ref.name : ref);
}

export function keywordsBefore(ref: TypeRef, { unit }: Context): string {
  const dependent = /typename\s+$/.test(unit.file.text.slice(Math.max(0, ref.start - 12), ref.start));
  return (ref.const ? 'const ' : '') + (dependent ? 'typename ' : '');
}

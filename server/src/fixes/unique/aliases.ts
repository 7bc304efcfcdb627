/** Decides the fate of a `typedef` or `using` whose variables change their type. */
import type { Context, Unit, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import type { AliasDecl } from '../../syntax/ast';
import type { Plan } from '../../edit/plan';
import { baseTypeOf } from '../../edit/retype';
import { declarationsOf } from '../../edit/signatures';
import { removeCode } from '../../edit/statements';
import type { Structure } from './structure';

export interface Alias {
  readonly decl: AliasDecl;
  readonly context: Context;
}

/** Whether only containers and iterators of the rewrite name the alias, so that it can change in their place. */
export function servesOnlyHolders({ program, holders }: Structure, alias: Alias): boolean {
  const sites = [...holders].flatMap((variable) =>
    declarationsOf(variable).filter(({ decl }) => {
      const base = baseTypeOf(decl.type);
      return (
        base.kind === 'named' &&
        base.name.parts.some(({ text }) => text === alias.decl.name) &&
        isDeclaredAlone(variable)
      );
    }),
  );
  return isPlain(alias) && countMentions(program, alias, ({ file }) => file.text) === sites.length + 1;
}

export function removeIfUnused(plan: Plan, program: Program, alias: Alias): void {
  const edited = (unit: Unit): string => plan.textOf(unit, { start: 0, end: unit.file.text.length });
  if (isPlain(alias) && countMentions(program, alias, edited) === 1) removeCode(plan, alias.context.unit, alias.decl);
}

function isDeclaredAlone({ storage, unit: { file }, decl }: Variable): boolean {
  const before = file.slice({ start: decl.specifiers.end, end: decl.declarator.start });
  return (
    storage === 'parameter' || !(before.includes(',') || /^\s*,/.test(file.text.slice(decl.end, decl.statement.end)))
  );
}

/** It declares one name, and no class. */
function isPlain({ decl, context }: Alias): boolean {
  return /^(?:using|typedef)\b[^{,]*;$/.test(context.unit.file.slice(decl).replace(/<.*>/s, ''));
}

function countMentions(
  { units, includes }: Program,
  { decl, context: { unit } }: Alias,
  textOf: (unit: Unit) => string,
): number {
  const word = new RegExp(`\\b${decl.name}\\b`, 'g');
  const users = units.filter((each) => each === unit || includes.sees(each.file.path, unit.file.path));
  return users.flatMap((each) => textOf(each).match(word) ?? []).length;
}

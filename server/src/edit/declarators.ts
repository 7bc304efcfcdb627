/** Giving variables other types, stars and all, where one declaration may have several of them. */
import type { Context, Variable } from '../model/entities';
import type { Program } from '../model/program';
import { grouped } from '../source/maps';
import type { Decl, VariableDecl } from '../syntax/ast';
import { refuse, type Plan } from './plan';
import { opensLine } from './statements';

/** One declaration of a variable, and the type that is to stand before its name. */
export interface Retyping {
  readonly variable: Variable;
  readonly decl: VariableDecl;
  readonly context: Context;
  readonly type: string;
}

export function retypeVariables(plan: Plan, program: Program, changes: readonly Retyping[]): void {
  for (const changed of grouped(changes, ({ context, decl }) => `${context.unit.file.path} ${decl.specifiers.start}`))
    retypeStatement(plan, program, changed);
}

/** `Node *left, *right;` stays one declaration where both get one type, and is split where they do not. */
function retypeStatement(plan: Plan, program: Program, changed: readonly Retyping[]): void {
  const { decl: first, context, variable } = changed[0]!;
  const { unit } = context;
  const { file } = unit;
  const body = variable.fn && program.bodyOf(variable.fn);
  const parent = body?.parentOf(first);
  const around =
    parent?.kind === 'declaration'
      ? parent.declarations
      : variable.storage === 'parameter' || parent
        ? [first]
        : declarationsIn(unit.tree.declarations);
  const siblings = around.filter(
    (each): each is VariableDecl => each.kind === 'variable' && each.specifiers.start === first.specifiers.start,
  );
  const written = file.slice(first.specifiers);
  const defines = written.includes('{');
  if (defines && (siblings.length > 1 || !/^(?:struct|class)\s+\w/.test(written)))
    refuse(`\`${variable.name}\` is declared together with its class`, variable.place);
  if (defines)
    return plan.replace(
      unit,
      { start: first.specifiers.end, end: first.nameSpan.start },
      `;\n\n${file.indentAt(first.specifiers.start)}${changed[0]!.type} `,
    );
  const storage = (written.match(/\b(?:static|extern|mutable|inline|thread_local)\s+/g) ?? []).join('');
  const typeOf = (decl: VariableDecl): string | undefined => changed.find((each) => each.decl === decl)?.type;
  (siblings.length > 0 ? siblings : [first]).forEach((decl, index, all) => {
    const type = typeOf(decl);
    const before = all[index - 1];
    const name = decl.bindings
      ? file.text.indexOf('[', decl.specifiers.end)
      : decl.name
        ? (decl.qualifier ?? decl.nameSpan).start
        : decl.declarator.end;
    const end = type ? Math.max(name, decl.specifiers.end) : decl.declarator.start;
    if (!before)
      return (
        type &&
        plan.replace(
          unit,
          { start: decl.specifiers.start, end },
          storage + type + (decl.name || decl.bindings ? ' ' : ''),
        )
      );
    const gap = { start: Math.max(before.declarator.end, before.init?.end ?? 0), end };
    if (type === typeOf(before) && !type) return;
    if (type === typeOf(before) && !/[*&]$|^auto$/.test(type!))
      return plan.replace(unit, { start: decl.declarator.start, end }, '');
    if (parent && body!.parentOf(parent)?.kind === 'loop')
      refuse('the loop declares two kinds of pointer', file.place(decl));
    const indent = file.indentAt(first.statement.start);
    const alone = opensLine(unit, first.statement);
    plan.replace(unit, gap, `;${alone ? `\n${indent}` : ' '}${type ? storage + type : written} `);
  });
}

function declarationsIn(declarations: readonly Decl[]): Decl[] {
  return declarations.flatMap((decl) =>
    decl.kind === 'class' || decl.kind === 'namespace' ? declarationsIn(decl.members) : [decl],
  );
}

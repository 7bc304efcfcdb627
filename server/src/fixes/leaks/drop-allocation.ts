/** Removes a `new` whose object a local loses before anything has looked at it. */
import { refuse, type Plan } from '../../edit/plan';
import { nullWord } from '../../edit/spelling';
import { removeStatement } from '../../edit/statements';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isOpaque } from '../../model/types';
import { isPure } from '../../ownership/uses/mentions';
import type { ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { usesAfter } from '../conditions/later-uses';
import { bodiesRunBy, partsOf } from '../conditions/runs';

/** Whether the local starts with this object, and is set again before any use. */
export function isNeverUsed(body: Body, local: Variable, made: Node): made is ExprOf<'new'> {
  return made.kind === 'new' && local.decl.init?.args[0] === made && usesAfter(body, made, local).length === 0;
}

export function dropAllocation(plan: Plan, body: Body, local: Variable, made: ExprOf<'new'>): void {
  const { unit } = body;
  if (local.decl.type.kind !== 'pointer' || local.decl.type.to.kind === 'auto')
    refuse(`\`${local.name}\` takes its type from the \`new\``, body.place(made));
  checkMakingIsQuiet(body, made);
  const declaration = body.statementOf(local.decl)!;
  const last = declaration.kind === 'declaration' && declaration.declarations.at(-1) === local.decl;
  const next = last ? body.statementAfter(declaration) : undefined;
  const setting = next?.kind === 'expression' && next.expr.kind === 'assign' ? next.expr : undefined;
  if (setting?.op === '=' && body.variableOf(setting.target) === local) {
    plan.overwrite(unit, made, body.text(setting.value.outer ?? setting.value));
    removeStatement(plan, body, next!);
  } else plan.overwrite(unit, made, nullWord(plan, unit));
}

/** Its arguments and constructors do nothing but fill the object in. */
function checkMakingIsQuiet(body: Body, made: ExprOf<'new'>): void {
  const place = body.place(made);
  if (![made.length, ...(made.init?.args ?? [])].every((each) => !each || isPure(body, each)))
    refuse('its arguments do something', place);
  const { classes, others } = partsOf(body.program, body.resolve(made.type, made));
  const constructors = classes.flatMap((cls) => cls.constructors);
  const hidden = constructors.some(({ definition, site }) => !definition && site.decl.form === 'plain');
  if (hidden || others.some(isOpaque)) refuse('a constructor is out of view', place);
  const initializers = classes.flatMap(({ fields }) =>
    fields.flatMap((field) => body.program.initializerOf(field) ?? []),
  );
  const constructing = constructors.flatMap((fn) => body.program.bodyOf(fn) ?? []);
  for (const run of [...bodiesRunBy(body, made), ...constructing, ...initializers]) {
    const act = run.nodes.find((node) => acts(run, node));
    if (act) refuse('making the object does more than fill it in', run.place(act));
  }
}

function acts(body: Body, node: Node): boolean {
  if (node.kind === 'binary') return node.op === '<<' || node.op === '>>';
  if (node.kind !== 'assign') return /^(?:call|update|delete|throw|elided)$/.test(node.kind);
  const { target } = node;
  const own = target.kind === 'name' || (target.kind === 'member' && target.object.kind === 'this');
  const field = own ? body.variableOf(target) : undefined;
  return field?.storage !== 'field' || field.decl.static || field.type.kind === 'reference';
}

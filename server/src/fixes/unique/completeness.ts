/** A `unique_ptr` needs the whole type of its object wherever it may destroy one, where a raw pointer needed only its name. */
import { addPublicMembers, endOfMember } from '../../edit/members';
import { refuse, type Plan } from '../../edit/plan';
import { onlyLooks } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import { isAggregate, specialKindOf } from '../../model/classes';
import type { ClassInfo, Fn, FunctionSite, Unit, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { classOf, describeType } from '../../model/types';
import { assignmentTo, methodCallOn } from '../../ownership/uses/mentions';
import type { Place } from '../../source/source-file';
import { lastPart } from '../../syntax/ast';
import type { Include } from '../../syntax/directives';
import type { Node } from '../../syntax/walk';
import { ownedTypeOf } from './field-hazards';

/**
 * Moves the constructors and the destructor to the class's source file, or else includes the header that has the type.
 * It comes after all other edits, since it moves their text.
 */
export function completeTargets(plan: Plan, program: Program, fields: readonly Variable[]): void {
  const moved = new Set<ClassInfo>();
  for (const field of fields) {
    const sees = sightOf(program, field);
    if (sees(field.unit)) continue;
    const { owner } = field;
    const blind = program
      .usesOf(field)
      .find(({ body, node }) => !sees(body.unit) && body.fn?.role === 'function' && mayDestroy(body, node));
    const specials =
      owner?.methods.filter((fn) => (fn.role !== 'function' || specialKindOf(fn)) && fn.form !== 'delete') ?? [];
    const written = specials.filter((fn) => fn.definition ?? fn.form === 'default');
    const inline = written.filter((fn) => !sees(fn.declarations.at(-1)!.context.unit));
    const implicit = !owner?.destructor || owner.constructors.length === 0;
    if (owner && !blind && inline.length === 0 && !implicit) continue;
    const home = owner && !blind && inline.every(canMoveOut) ? homeOf(owner, sees) : undefined;
    if (home && !moved.has(owner!)) moveOut(plan, owner!, inline, home);
    if (home) moved.add(owner!);
    else includeTarget(plan, program, field, blind?.body.place(blind.node));
  }
}

/** Tells the files in which the type is complete. One that no file defines is taken to be so outside the field's header. */
function sightOf({ includes }: Program, field: Variable): (unit: Unit) => boolean {
  const type = ownedTypeOf(field);
  if (type.kind === 'class') return ({ file }) => includes.sees(file.path, type.cls.unit.file.path);
  const name = type.kind === 'unknown' ? type.name?.split('::').at(-1) : undefined;
  const announced =
    !!name && new RegExp(`\\b(?:class|struct)\\s+${name.replace(/\W/g, '.')}\\s*;`).test(field.unit.file.text);
  return (unit) => !announced || unit !== field.unit;
}

function mayDestroy(body: Body, use: Node): boolean {
  const parent = body.parentOf(use);
  if (parent?.kind === 'index' && parent.object === use) return mayDestroy(body, parent);
  const method = methodCallOn(body, use);
  if (method) return !onlyLooks(method.name);
  const addressed = parent?.kind === 'unary' && parent.op === '&';
  return parent?.kind === 'delete' || addressed || !!assignmentTo(body, use) || callsLibrary(body, parent, 'exchange');
}

function canMoveOut({ declarations, role }: Fn): boolean {
  const { decl, context } = declarations[0]!;
  const constant = /\bconstexpr\b/.test(context.unit.file.slice({ start: decl.start, end: decl.name.start }));
  return declarations.length === 1 && role !== 'function' && decl.templateParameters.length === 0 && !constant;
}

/** A definition of one of the class's methods in a source file that has the whole type: the destructor's, if it can be. */
function homeOf(cls: ClassInfo, sees: (unit: Unit) => boolean): FunctionSite | undefined {
  if (cls.templateParameters.length > 0 || (cls.constructors.length === 0 && isAggregate(cls))) return undefined;
  return [...(cls.destructor ? [cls.destructor] : []), ...cls.methods]
    .flatMap(({ declarations }) => declarations.slice(1))
    .find(({ context: { unit } }) => sees(unit) && /\.c\w*$/i.test(unit.file.path));
}

function moveOut(plan: Plan, cls: ClassInfo, inline: readonly Fn[], { decl, context: { unit } }: FunctionSite): void {
  const qualifier = unit.file.slice({ start: decl.name.start, end: lastPart(decl.name).start });
  const implicit = [...(cls.constructors.length > 0 ? [] : [cls.name]), ...(cls.destructor ? [] : [`~${cls.name}`])];
  if (implicit.length > 0) addPublicMembers(plan, cls, implicit.map((name) => `${name}();`).join('\n'));
  const definitions = [
    ...inline.map((fn) => takeDefinition(plan, fn)),
    ...implicit.map((name) => `${name}() = default;`),
  ];
  const indent = unit.file.indentAt(decl.start);
  const text = definitions.map((each) => `\n\n${indent}${qualifier}${each.replace(/\n(?=.)/g, `\n${indent}`)}`);
  plan.insert(unit, endOfMember(unit, decl), text.join(''));
}

/** Leaves a declaration in the class, and returns the definition from its name on. */
function takeDefinition(plan: Plan, { declarations }: Fn): string {
  const { decl, context } = declarations[0]!;
  const { unit } = context;
  const { file } = unit;
  const after = { start: decl.parameterList.end, end: decl.end };
  const start = after.start + /^(?:\s*(?:noexcept|override|final|throw\s*\(\s*\)))*/.exec(file.slice(after))![0].length;
  const parameters = decl.parameters.map((each) =>
    file.slice({ start: each.specifiers.start, end: Math.max(each.declarator.end, each.specifiers.end) }),
  );
  const exceptions = file.slice({ start: after.start, end: start }).replace(/\s*\b(?:override|final)\b/g, '');
  const end = decl.end + (/^[ \t]*;/.exec(file.text.slice(decl.end, decl.end + 4))?.[0].length ?? 0);
  const rest = plan
    .textOf(unit, { start, end })
    .replace(/\r\n?/g, '\n')
    .replaceAll(`\n${file.indentAt(decl.start)}`, '\n');
  plan.overwrite(unit, { start, end }, ';');
  return `${lastPart(decl.name).text}(${parameters.join(', ')})${exceptions}${rest.replace(/\}\s*;$/, '}')}`;
}

function includeTarget(plan: Plan, { units, includes }: Program, field: Variable, blocking: Place | undefined): void {
  const type = ownedTypeOf(field);
  const { unit, owner, name } = field;
  const header = classOf(type)?.unit.file.path;
  const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);
  const usable = ({ file }: Unit, { path, angled }: Include): boolean =>
    !!header?.endsWith(`/${path}`) &&
    (folderOf(unit.file.path) + path === header ||
      unit.directives.includes.some(
        (own) => own.angled === angled && folderOf(path) !== '' && own.path.split('/')[0] === path.split('/')[0],
      ) ||
      (folderOf(file.path) === folderOf(unit.file.path) && /\.h\w*$/i.test(file.path)));
  const spelled =
    header && !includes.sees(header, unit.file.path)
      ? units.flatMap((each) => each.directives.includes.filter((include) => usable(each, include)))[0]
      : undefined;
  const last = unit.directives.includes.findLast(
    ({ end, conditional }) => end < unit.tree.declarations[0]!.start && !conditional,
  );
  const anchor = last?.end ?? unit.directives.guardEnd;
  if (!spelled || anchor === undefined)
    refuse(
      `\`${describeType(type)}\` is incomplete where \`${owner?.name ?? name}\` is constructed or destroyed`,
      blocking ?? field.place,
    );
  const path = spelled.angled ? `<${spelled.path}>` : `"${spelled.path}"`;
  plan.insert(unit, unit.file.lineAround(anchor).end, `\n#include ${path}`);
}

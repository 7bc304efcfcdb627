/** Rewrites the declared types of fields, locals, parameters and results. */
import type { Body } from '../../model/body';
import type { Context, Variable } from '../../model/entities';
import { describeType, isPointer, isReference, pointersIn } from '../../model/types';
import { append } from '../../source/maps';
import type { Decl, VariableDecl } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { refuse, type Plan } from '../../edit/plan';
import { baseTypeOf } from '../../edit/retype';
import { opensLine } from '../../edit/statements';
import { allocatedType } from './allocations';
import type { Choices } from './choices';
import { isFactoryCall, isNull } from './expressions';
import type { Solution } from './solve';
import type { TypeSpeller, Wanted } from './types';
import { isDeduced } from './views';

interface Site {
  readonly variable: Variable;
  readonly decl: VariableDecl;
  readonly context: Context;
}

export function rewriteDeclarations(plan: Plan, solution: Solution, speller: TypeSpeller): void {
  const { structure } = solution;
  const statements = new Map<string, [Site, string][]>();
  for (const variable of structure.tracked) {
    const { fn, storage } = variable;
    const body = fn && structure.program.bodyOf(fn);
    const choices = body && solution.translations.get(body)?.choices;
    const own = choices?.owns(variable) ?? (structure.owners.has(variable) || solution.settled.has(variable));
    const wanted = { own, elements: structure.holders.has(variable) };
    if (!(wanted.own || wanted.elements || (structure.shared && holdsShared(variable)))) continue;
    if (storage === 'return') rewriteResult(plan, speller, variable, wanted);
    else if (body?.parentOf(variable.decl)?.kind !== 'variable')
      for (const site of sitesOf(variable)) {
        const type = typeFor(plan, speller, site, wanted, body, choices);
        append(statements, `${site.context.unit.file.path} ${site.decl.specifiers.start}`, [site, type]);
        rewriteInitializer(plan, solution, site, wanted);
      }
  }
  for (const changed of statements.values()) rewriteStatement(plan, solution, changed);
}

function holdsShared({ valueType }: Variable): boolean {
  return pointersIn(valueType.kind === 'iterator' ? valueType.element : valueType).some((each) =>
    isPointer(each, 'shared'),
  );
}

function sitesOf(variable: Variable): Site[] {
  const index = variable.fn?.parameters.indexOf(variable) ?? -1;
  if (index < 0)
    return [variable, ...variable.redeclarations].map(({ decl, context }) => ({ variable, decl, context }));
  return variable.fn!.declarations.map(({ decl, context }) => ({ variable, decl: decl.parameters[index]!, context }));
}

function typeFor(
  plan: Plan,
  speller: TypeSpeller,
  site: Site,
  wanted: Wanted,
  body: Body | undefined,
  choices: Choices | undefined,
): string {
  const { variable, decl, context } = site;
  const parent = body?.parentOf(decl);
  const [value] = decl.init?.args ?? [];
  const viewed = wanted.own || wanted.elements;
  if (parent?.kind === 'range-for' && viewed) {
    const changed = !!choices && body!.nodesNamed(decl.name).some((node) => isChanged(body!, choices, node));
    const constant = !changed && (isReference(variable.type) ? !!variable.type.to.const : !wanted.elements);
    return constant ? 'const auto&' : 'auto&';
  }
  if (parent?.kind === 'lambda' && viewed && isDeduced(decl.type)) return 'const auto&';
  if (parent?.kind === 'lambda' && viewed)
    return `const ${speller.spell('to' in decl.type && decl.type.kind === 'reference' ? decl.type.to : decl.type, context, wanted, variable).replace(/^const /, '')}&`;
  if (variable.valueType.kind === 'iterator' && value && variable.storage === 'local') return 'auto';
  if (isDeduced(decl.type)) {
    const { type } = decl;
    if (!viewed && value && speller.structure.shared)
      return type.kind === 'reference' || !type.const ? 'auto' : 'const auto';
    if (type.kind === 'reference') return type.to.const ? 'const auto&' : 'auto&';
    return wanted.elements && type.kind === 'pointer' ? 'auto*' : 'auto';
  }
  const type = speller.spell(decl.type, context, wanted, variable);
  const initial = wanted.own && variable.storage === 'local' && decl.init?.style === 'equals' ? value : undefined;
  if (
    initial &&
    isFactoryCall(speller.structure, body!, initial) &&
    describeType(body!.typeOf(initial)) === describeType(variable.type)
  )
    return 'auto';
  const made = initial && allocatedType(body!, initial);
  const repeated = made && (wanted.elements ? /\*\s*\[\]$/.test(made) : type.endsWith(`unique_ptr<${made}>`));
  return repeated && plan.std >= 2014 ? 'auto' : type;
}

function isChanged(body: Body, choices: Choices, node: Node): boolean {
  const parent = body.parentOf(node)!;
  if (parent.kind === 'member' && !parent.arrow) return isChanged(body, choices, parent);
  const stored =
    parent.kind === 'delete' || (parent.kind === 'assign' && parent.target === node) || !!choices.at(parent);
  return stored || body.transfers.some((each) => each.value === node && choices.takes(body, each));
}

/** A raw pointer does not start null as the `shared_ptr` did, and `NULL` does not suit a `unique_ptr`. */
function rewriteInitializer(plan: Plan, solution: Solution, { variable, decl, context }: Site, wanted: Wanted): void {
  const { unit } = context;
  const [value] = decl.init?.args ?? [];
  if (variable.storage === 'parameter') {
    if (value && wanted.own && isNull(value)) plan.replace(unit, value, 'nullptr');
    else if (value && (wanted.own || solution.structure.shared) && !isNull(value))
      refuse(`\`${variable.name}\` has a default argument`, unit.file.place(value));
  } else if (wanted.own && value && isNull(value) && (variable.storage === 'field' || isPlainlyTyped(decl))) {
    plan.overwrite(unit, { start: decl.declarator.end, end: decl.init!.end }, '');
  } else if (!decl.init && !wanted.own && !wanted.elements && variable.type.kind === 'pointer' && !decl.extern) {
    const loop = variable.fn && solution.structure.program.bodyOf(variable.fn)?.parentOf(decl)?.kind !== 'declaration';
    if (!loop && !decl.static) plan.insert(unit, decl.declarator.end, ' = nullptr');
  }
}

/** Whether the declaration stays whole without its initialiser. */
function isPlainlyTyped(decl: VariableDecl): boolean {
  return decl.type.kind === 'pointer' && !decl.type.const && !decl.extern && !isDeduced(decl.type);
}

function rewriteResult(plan: Plan, speller: TypeSpeller, variable: Variable, wanted: Wanted): void {
  for (const { decl, context } of variable.fn!.declarations) {
    const { unit } = context;
    const type = decl.returnType!;
    if (isDeduced(type)) refuse(`\`${variable.name}\` returns \`auto\``, variable.place);
    const base = baseTypeOf(type);
    const qualifier = /const\s+$/.exec(unit.file.text.slice(Math.max(0, base.start - 12), base.start))?.[0] ?? '';
    const span = { start: base.start - qualifier.length, end: Math.max(type.end, base.end) };
    const joined = /\w/.test(unit.file.text[span.end] ?? '') ? ' ' : '';
    plan.replace(unit, span, speller.spell(type, context, wanted, variable) + joined);
  }
}

/** `Node *left, *right;` stays one declaration where both get one type, and is split where they do not. */
function rewriteStatement(plan: Plan, { structure }: Solution, changed: readonly [Site, string][]): void {
  const [{ decl: first, context, variable }] = changed[0]!;
  const { unit } = context;
  const { file } = unit;
  const body = variable.fn && structure.program.bodyOf(variable.fn);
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
      `;\n\n${file.indentAt(first.specifiers.start)}${changed[0]![1]} `,
    );
  const storage = (written.match(/\b(?:static|extern|mutable|inline|thread_local)\s+/g) ?? []).join('');
  const typeOf = (decl: VariableDecl): string | undefined => changed.find(([site]) => site.decl === decl)?.[1];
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

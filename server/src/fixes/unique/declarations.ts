/** Rewrites the declared types of fields, locals, parameters and results. */
import { retypeVariables, type Retyping } from '../../edit/declarators';
import { refuse, type Plan } from '../../edit/plan';
import { baseTypeOf } from '../../edit/retype';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { describeType, isPointer, isReference, pointersIn } from '../../model/types';
import type { VariableDecl } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { allocatedType } from './allocations';
import type { Choices } from './choices';
import { isFactoryCall, isNull } from './expressions';
import type { Solution } from './solve';
import type { TypeSpeller, Wanted } from './types';
import { isDeduced } from './views';

type Site = Omit<Retyping, 'type'>;

/** Returns the functions whose signatures change. */
export function rewriteDeclarations(plan: Plan, solution: Solution, speller: TypeSpeller): Fn[] {
  const { structure } = solution;
  const signatures = new Set<Fn>();
  const changes: Retyping[] = [];
  for (const variable of structure.tracked) {
    const { fn, storage } = variable;
    const body = fn && structure.program.bodyOf(fn);
    const choices = body && solution.translations.get(body)?.choices;
    const own = choices?.owns(variable) ?? (structure.owners.has(variable) || solution.settled.has(variable));
    const wanted = { own, elements: structure.holders.has(variable) };
    if (!(wanted.own || wanted.elements || (structure.shared && holdsShared(variable)))) continue;
    if (storage === 'return' || fn?.parameters.includes(variable)) signatures.add(fn!);
    if (storage === 'return') rewriteResult(plan, speller, variable, wanted);
    else if (body?.parentOf(variable.decl)?.kind !== 'variable')
      for (const site of sitesOf(variable)) {
        const type = typeFor(speller, site, wanted, body, choices);
        changes.push({ ...site, type });
        rewriteInitializer(plan, solution, site, wanted);
      }
  }
  retypeVariables(plan, structure.program, changes);
  return [...signatures];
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
  return repeated ? 'auto' : type;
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

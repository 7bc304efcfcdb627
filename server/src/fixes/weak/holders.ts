/** Follows a weakened link through the containers, iterators and pairs that hold it, down to each pointer. */
import { addAtStart } from '../../edit/blocks';
import { refuse } from '../../edit/plan';
import { baseTypeOf } from '../../edit/retype';
import { CONTAINER_METHODS, containerMethodDoes, measures, pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import { isVirtual } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { isPointer, pointeeOf, type Type } from '../../model/types';
import { holdsShared } from '../../ownership/cycles/type-graph';
import { slotOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type ExprOf, type StmtOf, type TypeRef } from '../../syntax/ast';
import { allowTemporary, usePointer } from './pointer-uses';
import { translateSearch } from './searches';
import { freeName, weakSpelling } from './spelling';
import type { Weakening } from './weakening';

function carriesLink(type: Type): boolean {
  return (
    holdsShared(type.kind === 'iterator' ? type.element : type) || (type.kind === 'pair' && carriesLink(type.first))
  );
}

/** Translates the use of `expr`, whose type changes with the field's. */
export function follow(weakening: Weakening, body: Body, expr: Expr): void {
  const type = body.typeOf(expr);
  if (!carriesLink(type) || !weakening.claim(expr)) return;
  if (type.kind === 'pointer') return usePointer(weakening, body, expr);
  const parent = body.parentOf(expr);
  switch (parent?.kind) {
    case 'expression':
    case 'loop':
      return;
    case 'index':
    case 'update':
      return follow(weakening, body, parent);
    case 'unary':
      if (parent.op === '*') return follow(weakening, body, parent);
      break;
    case 'binary':
      if (type.kind === 'iterator') return follow(weakening, body, parent);
      break;
    case 'member':
      return followMember(weakening, body, parent, type);
    case 'range-for':
      return followLoop(weakening, body, parent);
    case 'assign':
      if (parent.target === expr) return;
      break;
    case 'call': {
      const target = body.callOf(parent);
      if (
        target.kind === 'method' &&
        type.kind === 'iterator' &&
        slotOf(body, target.receiver.object) === weakening.field
      )
        return;
      if (callsLibrary(body, parent, 'advance', 'position')) return follow(weakening, body, parent);
      if (translateSearch(weakening, body, parent)) return follow(weakening, body, parent);
    }
  }
  followCopy(weakening, body, expr);
}

function followMember(weakening: Weakening, body: Body, member: ExprOf<'member'>, type: Type): void {
  const name = lastPart(member.name).text;
  const call = body.parentOf(member);
  const place = body.place(member);
  if (type.kind === 'iterator' && isPointer(type.element)) {
    if (pointerMethodDoes(name, 'get')) weakening.plan.insert(body.unit, member.name.start, 'lock().');
    else if (!pointerMethodDoes(name, 'reset')) refuse(`a \`weak_ptr\` has no such \`${name}\``, place);
    return;
  }
  if (type.kind !== 'container' || call?.kind !== 'call') return follow(weakening, body, member);
  if (containerMethodDoes(name, 'erase-matches') && translateSearch(weakening, body, call)) return;
  const row = CONTAINER_METHODS.get(name);
  const ranged = row?.does === 'insert' && call.args.filter((arg) => body.typeOf(arg).kind === 'iterator').length > 1;
  const changes = containerMethodDoes(name, 'insert', 'clear', 'resize') || (row?.does === 'erase' && !row.yields);
  if (ranged || !(changes || measures(name) || containerMethodDoes(name, 'element', 'position')))
    refuse(`\`${name}\` cannot be translated for a container of \`weak_ptr\``, place);
  follow(weakening, body, call);
}

function followLoop(weakening: Weakening, body: Body, loop: StmtOf<'range-for'>): void {
  const { plan, program } = weakening;
  const { variable: decl } = loop;
  const variable = body.variableOf(decl)!;
  if (!isPointer(pointeeOf(body.typeOf(loop.range)))) return followVariable(weakening, body, variable);
  const uses = program.usesOf(variable).map(({ node }) => node as Expr);
  const changes = uses.some((use) => {
    const parent = body.parentOf(use);
    const resets = parent?.kind === 'member' && !parent.arrow && pointerMethodDoes(lastPart(parent.name).text, 'reset');
    return resets || (parent?.kind === 'assign' && parent.target === use);
  });
  const base = baseTypeOf(decl.type);
  if (changes || uses.length === 0) return followVariable(weakening, body, variable);
  for (const use of uses) allowTemporary(weakening, body, use);
  const weak = weakening.take(
    body,
    freeName(decl.name, 'weak', (name) => weakening.isTaken(body, name)),
  );
  const written = base.kind === 'named' ? body.text(base.name) : 'auto';
  plan.replace(body.unit, { start: decl.specifiers.start, end: decl.nameSpan.end }, `const auto& ${weak}`);
  // The element of a fixed array may be null, and the loop may count on seeing it.
  const { type } = weakening.field;
  const skip =
    type.kind === 'container' && (type.shape === 'array' || type.name === 'array')
      ? ''
      : `\nif (!${decl.name}) continue;`;
  addAtStart(plan, body, loop.body, [`${written} ${decl.name} = ${weak}.lock();${skip}`]);
}

/** The value goes into a variable or a result, which then holds weak links too. */
function followCopy(weakening: Weakening, body: Body, expr: Expr): void {
  const { program, field } = weakening;
  const transfer = transferOf(body, expr);
  const variable = transfer?.variable;
  if (transfer && (transfer.target ? slotOf(body, transfer.target) : variable) === field) return;
  if (variable?.storage === 'local' && transfer?.how !== 'insert') return followVariable(weakening, body, variable);
  const fn = variable?.storage === 'return' ? variable.fn : undefined;
  const returns = body.nodes.filter((node) => node.kind === 'return' && !body.lambdaAround(node));
  if (!fn || isVirtual(fn) || returns.length > 1 || program.hiddenUseOf(fn))
    refuse(
      `this code needs the elements of \`${field.name}\` as \`shared_ptr\``,
      body.place(body.parentOf(expr) ?? expr),
    );
  if (!weakening.claim(fn)) return;
  for (const { decl, context } of fn.declarations) retype(weakening, decl.returnType!, { context });
  for (const call of program.callsTo(fn)) follow(weakening, call.body, call.node as Expr);
}

function followVariable(weakening: Weakening, body: Body, variable: Variable): void {
  if (!weakening.claim(variable)) return;
  const { decl } = variable;
  retype(weakening, decl.type, variable);
  for (const each of decl.bindings?.map((binding) => body.variableOf(binding)!) ?? [variable])
    for (const use of weakening.program.usesOf(each)) follow(weakening, use.body, use.node as Expr);
}

function retype({ plan, program }: Weakening, type: TypeRef, { context }: Pick<Variable, 'context'>): void {
  const base = baseTypeOf(type);
  if (base.kind === 'auto') return;
  if (base.kind !== 'named') refuse('the type of this copy is not written out', context.unit.file.place(base));
  const { parts } = base.name;
  if (program.resolveType(base, context).kind !== 'iterator')
    return plan.replace(context.unit, base.name, weakSpelling(program, base, context));
  const text = context.unit.file.text.slice(0, parts.at(-1)!.start);
  const name = { ...base.name, parts: parts.slice(0, -1), end: text.replace(/\s*::\s*$/, '').length };
  plan.replace(context.unit, name, weakSpelling(program, { ...base, name }, context));
}

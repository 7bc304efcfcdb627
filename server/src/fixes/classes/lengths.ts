/** How many elements an owned array has, as an expression that any method of its class can evaluate. */
import { innermost } from '../../ir/step';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { testsBefore, type Destroyed } from '../../ownership/classes/destruction';
import { depthOf, isInside, objectOf } from '../../ownership/classes/reach';
import type { Ownership } from '../../ownership/ownership';
import type { Origin } from '../../ownership/provenance';
import type { Expr } from '../../syntax/ast';
import { someNode, walk, type Node } from '../../syntax/walk';

/** C++ text with `@` before each field, where the object's name goes. */
export type Length = string;

export function lengthFor(length: Length, object: string): string {
  return length.replaceAll('@', object);
}

export function fieldsIn(length: Length): string[] {
  return [...length.matchAll(/@(\w+)/g)].map(([, name]) => name!);
}

/** The numbers in the class that index the array, or bound a loop over it. An empty object has them all at zero. */
export function countsOf(program: Program, array: Variable): Variable[] {
  const counts = new Set<Variable>();
  for (const { body, node } of program.usesOf(array)) {
    const element = body.parentOf(node);
    if (element?.kind !== 'index' || element.object !== node) continue;
    const tests = body
      .ancestorsOf(element)
      .flatMap((each) => (each.kind === 'loop' ? (each.condition?.test ?? []) : []));
    for (const root of [element.index, ...tests])
      walk(root, (each) => {
        const count = body.variableOf(each);
        if (
          count?.storage === 'field' &&
          count.owner === array.owner &&
          count.type.kind === 'builtin' &&
          !count.type.const &&
          /int|long|short|unsigned/.test(count.type.name)
        )
          counts.add(count);
      });
  }
  return [...counts];
}

/** A length that holds after each of the allocations, and that nothing changes while the array stays. */
export function commonLength(
  ownership: Ownership,
  field: Variable,
  allocations: readonly Origin[],
): Length | undefined {
  const [first = [], ...others] = allocations.map(({ body, node }) =>
    node.kind === 'new' && node.length && isInside(body, field.owner!) ? lengthsOf(body, node.length, 0) : [],
  );
  const storers = new Set(ownership.slots.storesTo(field).map(({ body }) => body));
  const changesAlone = (name: string): boolean => {
    const count = field.owner!.fields.find((each) => each.name === name);
    return (
      !count ||
      ownership.program
        .usesOf(count)
        .some(({ body, node }) => isWritten(body, node) && !storers.has(body) && body.fn?.role !== 'constructor')
    );
  };
  return first.find((length) => others.every((each) => each.includes(length)) && !fieldsIn(length).some(changesAlone));
}

function isWritten(body: Body, node: Node): boolean {
  const parent = body.parentOf(node);
  if (parent?.kind === 'binary') return parent.op === '>>' && parent.right === node;
  return parent?.kind === 'update' || (parent?.kind === 'assign' && parent.target === node);
}

function lengthsOf(body: Body, expr: Expr, steps: number): Length[] {
  const kept = body.owner!.fields.filter((count) => isSetTo(body, count, expr)).map(({ name }) => `@${name}`);
  const variable = body.variableOf(expr);
  if (expr.kind === 'binary') {
    const side = (each: Expr): Length[] =>
      lengthsOf(body, each, steps).map((text) => (each.outer && text.includes(' ') ? `(${text})` : text));
    return [
      ...kept,
      ...side(expr.left).flatMap((left) => side(expr.right).map((right) => `${left} ${expr.op} ${right}`)),
    ];
  }
  if (variable?.storage === 'field') {
    const changed = body
      .nodesNamed(variable.name)
      .some((use) => use.start > expr.end && isWritten(body, use) && body.variableOf(use) === variable);
    return objectOf(body, expr) === 'this' && !changed ? [`@${variable.name}`, ...kept] : kept;
  }
  const initial = variable?.storage === 'local' && steps < 3 ? variable.decl.init?.args[0] : undefined;
  if (initial && !body.nodesNamed(variable!.name).some((use) => isWritten(body, use)))
    return [...kept, ...lengthsOf(body, initial, steps + 1)];
  return isConstant(body, expr) ? [...kept, body.text(expr)] : kept;
}

/** Whether the function leaves the value of `expr` in the field: by `count = expr`, or `count *= 2` for `count * 2`. */
function isSetTo(body: Body, count: Variable, expr: Expr): boolean {
  const squeezed = (node: Node): string => body.text(node).replace(/\s+|this->/g, '');
  const wanted = squeezed(expr);
  const commutes =
    expr.kind === 'binary' && /^[*+]$/.test(expr.op) && [expr.left, expr.right].every(({ kind }) => kind !== 'binary');
  const spellings = commutes ? [wanted, squeezed(expr.right) + expr.op + squeezed(expr.left)] : [wanted];
  return body.nodesNamed(count.name).some((use) => {
    if (body.variableOf(use) !== count || objectOf(body, use) !== 'this') return false;
    if (use.kind === 'member-init') return use.init.args.some((arg) => squeezed(arg) === wanted);
    const parent = body.parentOf(use);
    if (parent?.kind === 'update') return use.start > expr.end && parent.op === '++' && wanted === `${count.name}+1`;
    if (parent?.kind !== 'assign' || parent.target !== use) return false;
    const [value, op] = [squeezed(parent.value), parent.op.slice(0, -1)];
    if (!op)
      return (
        spellings.includes(value) &&
        (use.start > expr.end || !someNode(expr, (node) => body.variableOf(node) === count))
      );
    return use.start > expr.end && spellings.includes(count.name + op + value);
  });
}

/** A constant that the class's definition can name too. */
function isConstant(body: Body, expr: Expr): boolean {
  const { unit, decl } = body.owner!;
  if (expr.kind === 'literal') return /^\d/.test(body.text(expr)) || body.unit === unit;
  const [entity] = body.entitiesOf(expr);
  if (entity?.kind !== 'variable')
    return (entity?.kind === 'enumerator' || entity?.kind === 'template-parameter') && body.unit === unit;
  const inView = entity.unit === unit ? entity.decl.start < decl.end : body.unit === unit;
  return entity.storage === 'global' && !!entity.type.const && !entity.fn && inView;
}

/** Whether each allocation is made to fit a C string, so that `strlen` tells the length. */
export function holdsString(allocations: readonly Origin[]): boolean {
  return (
    allocations.every(({ body }) => body.decl.kind === 'function' && body.decl.words.has('strcpy')) &&
    allocations.every(
      ({ body, node }) => node.kind === 'new' && node.length?.kind === 'binary' && body.text(node.length.right) === '1',
    )
  );
}

/** The bound of the destructor's loop `for (i = 0; i < bound; …)` over the elements, which are the ones in use. */
export function countFreed(destroyed: Destroyed, depth: number): Length | undefined {
  const steps = destroyed.steps.filter((step) => {
    const { body, node } = innermost(step);
    return node.kind === 'delete' && depthOf(body.typeOf(node.operand)) === depth;
  });
  for (const { body, test, loops } of testsBefore({ ...destroyed, steps })) {
    const loop = body.parentOf(test);
    if (!loops || test.kind !== 'binary' || loop?.kind !== 'loop' || !loop.init || body.owner !== destroyed.field.owner)
      continue;
    const [bound] = lengthsOf(body, test.right, 0);
    if (!bound || !/=\s*0\s*;?$/.test(body.text(loop.init))) continue;
    if (test.op === '<' || test.op === '!=') return bound;
    if (test.op === '<=') return `${bound} + 1`;
  }
  return undefined;
}

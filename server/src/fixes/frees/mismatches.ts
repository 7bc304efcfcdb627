/** Finds pointers of kinds that do not go together, and names out of their scope: the ways a rewrite fails to compile. */
import type { Body } from '../../model/body';
import type { Unit } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { innermostOf, isReference, pointeeOf, withoutReference, type Holding, type Type } from '../../model/types';
import type { Node } from '../../syntax/walk';

/** The kinds that convert to each kind by themselves. */
const SOURCES: Readonly<Record<Holding, readonly Holding[]>> = {
  raw: ['raw'],
  unique: ['unique'],
  shared: ['shared', 'unique'],
  weak: ['weak', 'shared'],
};

/** Only the standard's own pointers count, since a project's may convert in any way. */
function holdingOf(type: Type): Holding | undefined {
  return type.kind === 'pointer' && /^(?:(?:unique|shared|weak)_ptr)?$/.test(type.template ?? '')
    ? type.holding
    : undefined;
}

/** Nothing converts the pointers inside a container, or behind another pointer. */
function differsInside(wanted: Type, given: Type): boolean {
  const nested = wanted.kind === given.kind && (wanted.kind === 'pointer' || wanted.kind === 'container');
  const [a, b] = [wanted, given].map((type) => {
    const inner = pointeeOf(type);
    return inner.kind === 'pair' ? inner.second : inner;
  });
  const [left, right] = [holdingOf(a!), holdingOf(b!)];
  return nested && ((!!left && !!right && left !== right) || differsInside(a!, b!));
}

export function mismatchesIn(body: Body): Node[] {
  const passed = body.transfers.filter(({ value, how, type, site }) => {
    const [wanted, given] = [holdingOf(withoutReference(type)), holdingOf(body.typeOf(value))];
    if (how === 'iterate' || how === 'escape') return false;
    if (differsInside(withoutReference(type), body.typeOf(value))) return true;
    if (!wanted || !given) return false;
    if (isReference(type) && !type.to.const && !type.rvalue)
      return (
        wanted !== given || (value.kind === 'call' && body.callOf(value).kind === 'method' && !isLvalue(body, value))
      );
    const explicit =
      how === 'adopt' ||
      how === 'insert' ||
      (how === 'initialize' && !(site.kind === 'variable' && site.init?.style === 'equals'));
    return !SOURCES[wanted].includes(given) && !(explicit && wanted !== 'raw');
  });
  const used = body.nodes.filter((node) => {
    if (node.kind === 'member') return node.arrow && holdingOf(body.typeOf(node.object)) === 'weak';
    if (node.kind === 'delete') return (holdingOf(body.typeOf(node.operand)) ?? 'raw') !== 'raw';
    if (node.kind !== 'binary' || (node.op !== '==' && node.op !== '!=')) return false;
    const [left, right] = [holdingOf(body.typeOf(node.left)), holdingOf(body.typeOf(node.right))];
    return left === 'weak' || right === 'weak' || (!!left && !!right && left !== right);
  });
  return [...passed.map(({ site }) => site), ...used];
}

/** The names of the types in a file's fields and signatures that lead to no declaration, though the program has one so named. */
export function unknownTypesIn(program: Program, unit: Unit): string[] {
  const { classes, functions, globals } = program.declaredIn(unit);
  const variables = [
    ...classes.flatMap(({ fields }) => fields),
    ...globals,
    ...functions.flatMap((fn) => [fn.result, ...fn.parameters]),
  ];
  const declared = new Set(program.classes.map(({ name }) => name));
  return variables.flatMap(({ type }) => {
    const inner = innermostOf(type);
    return inner.kind === 'unknown' && inner.name && declared.has(inner.name) ? inner.name : [];
  });
}

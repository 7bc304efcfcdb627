/** Finds pointers of kinds that do not go together, which is how a rewrite that missed a use fails to compile. */
import type { Body } from '../model/body';
import { isReference, withoutReference, type Holding, type Type } from '../model/types';
import type { Node } from '../syntax/walk';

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

export function mismatchesIn(body: Body): Node[] {
  const passed = body.transfers.filter(({ value, how, type, site }) => {
    const [wanted, given] = [holdingOf(withoutReference(type)), holdingOf(body.typeOf(value))];
    if (!wanted || !given || how === 'iterate' || how === 'escape') return false;
    if (isReference(type) && !type.to.const && !type.rvalue) return wanted !== given;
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

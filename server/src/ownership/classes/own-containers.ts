/** Raw pointers in a project's own container template, such as `List<Item*>`, that nothing takes out to free. */
import { containerMethodDoes, measures } from '../../library/methods';
import type { Body } from '../../model/body';
import type { ClassInfo, Variable } from '../../model/entities';
import { innermostOf, isOpaque, isPointer } from '../../model/types';
import type { Place } from '../../source/source-file';
import { lastPart, type ExprOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { freeSitesIn } from '../frees';
import type { Ownership } from '../ownership';
import { isInside, objectOf } from './reach';

export function isOwnContainer({ type }: Variable): boolean {
  return type.kind === 'class' && type.args.length === 1 && isPointer(type.args[0]!, 'raw');
}

/** The allocations that the class inserts, if every use of the field is a plain container operation far from any free. */
export function lostInOwnContainer(ownership: Ownership, field: Variable): Place[] {
  const { program, provenance } = ownership;
  const uses = program.usesOf(field);
  const operations = uses.map(({ body, node }) => ({ body, ...operationOn(body, node) }));
  const lost = operations.flatMap(({ body, name, call }) => {
    const value = containerMethodDoes(name, 'insert') && isInside(body, field.owner!) && call?.args.at(-1);
    return value
      ? provenance.originsOf(body, value).filter((each) => each.node.kind === 'new' && each.body === body)
      : [];
  });
  if (lost.length === 0 || field.type.kind !== 'class' || program.hiddenUseOf(field)) return [];
  const plain = operations.every(({ name }) => name === '[]' || containerMethodDoes(name, 'insert') || measures(name));
  const nearFree = uses.some(({ body, node }) => freeSitesIn(body).length > 0 || takesElement(body, node));
  const shared = lost.some(({ node }) => ownership.frees.sitesOfAllocation(field, node).length > 0);
  if (!plain || nearFree || shared || mayFreeElements(ownership, field.type.cls)) return [];
  return lost.map(({ body, node }) => body.place(node));
}

function operationOn(body: Body, use: Node): { name: string; call?: ExprOf<'call'> } {
  const parent = body.parentOf(use);
  const call = parent && body.parentOf(parent);
  if (parent?.kind === 'member' && call?.kind === 'call' && call.callee === parent)
    return { name: lastPart(parent.name).text, call };
  return { name: parent?.kind === 'index' ? '[]' : '' };
}

/** Whether an element is read for more than following it. */
function takesElement(body: Body, use: Node): boolean {
  const element = body.parentOf(use);
  return element?.kind === 'index' && body.parentOf(element)?.kind !== 'member';
}

/** A `delete` that waits for a flag does not count, since no call that could set the flag is among the plain uses. */
function mayFreeElements({ program }: Ownership, container: ClassInfo): boolean {
  const parts = program.classes.filter((cls) => cls === container || cls.outer === container);
  if (container.bases.length > 0 || (container.destructor && !container.destructor.definition)) return true;
  const sites = parts.flatMap(({ methods }) => methods.flatMap((fn) => program.bodyOf(fn) ?? [])).flatMap(freeSitesIn);
  return sites.some(({ body, node, pointer }) => {
    const isFlag = (each: Node): boolean => {
      const type = objectOf(body, each) === 'this' ? body.variableOf(each)?.type : undefined;
      return type?.kind === 'builtin' && type.name === 'bool';
    };
    const flagged = body
      .ancestorsOf(node)
      .some((each) => each.kind === 'if' && each.branches.some(({ test }) => someNode(test, isFlag)));
    return !flagged && !objectOf(body, pointer) && isOpaque(innermostOf(body.typeOf(pointer)));
  });
}

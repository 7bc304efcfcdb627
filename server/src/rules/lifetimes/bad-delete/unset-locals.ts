/** Frees of a local pointer that nothing can have set. */
import type { Variable } from '../../../model/entities';
import { isPointer } from '../../../model/types';
import type { FreeSite } from '../../../ownership/frees';
import { isLoop } from '../../../ownership/uses/execution-order';

/** The local that the site frees, where that is the first mention after its bare declaration. */
export function unsetLocalAt({ body, node, pointer }: FreeSite): Variable | undefined {
  const local = node !== pointer && pointer.kind === 'name' ? body.variableOf(pointer) : undefined;
  if (local?.storage !== 'local' || local.decl.init || !isPointer(local.type, 'raw')) return undefined;
  if (body.parentOf(local.decl)?.kind !== 'declaration' || body.unit.tree.hiddenNames.has(local.name)) return undefined;
  const [first, later] = body.nodesNamed(local.name).filter((each) => body.variableOf(each) === local);
  // A later store may come first in time, by a jump or another round.
  const comesBack = body.ancestorsOf(node).some(isLoop) || body.nodes.some(({ kind }) => kind === 'label');
  const unseen = body.nodes.some(({ kind }) => kind === 'elided') || body.lambdaAround(node);
  return first === pointer && !(later && comesBack) && !unseen ? local : undefined;
}

/** Lists whose nodes are destroyed by recursion, one stack frame a node. */
import type { Body } from '../../model/body';
import type { ClassInfo, Variable } from '../../model/entities';
import { classOf, isPointer, pointersIn } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import { isLoop } from '../uses/execution-order';
import { soundsLikeBackLink, soundsLikeEnclosing, soundsLikeOnwardLink } from '../../model/hints';
import type { Ownership } from '../ownership';
import { isSelfLink } from '../roles';
import { calleeOf, objectOf, reachOf } from './reach';

export interface RecursiveChain {
  readonly link: Variable;
  /** For a raw link: the `delete` in the node's destructor, or the call by which a freeing function calls itself. */
  readonly recursion: { readonly body: Body; readonly node: Expr } | undefined;
}

export function recursiveChain(ownership: Ownership, cls: ClassInfo): RecursiveChain | undefined {
  const links = cls.fields.filter((field) => isSelfLink(field) && pointersIn(field.type).length > 0);
  const forward = links.filter(({ name }) => !soundsLikeBackLink(name));
  if (forward.length === 0 || cls.decl.partial) return undefined;
  const [link, second] = links.filter((field) =>
    isPointer(field.type, 'raw')
      ? recursionOver(ownership, field)
      : /^(?:owning|shared)$/.test(ownership.roleOf(field)),
  );
  if (!link || second || !forward.includes(link) || !isPointer(link.type) || classOf(link.type.to) !== cls)
    return undefined;
  if (link.type.customDeleter || (link.type.holding !== 'raw' && !formsList(ownership, link))) return undefined;
  const recursion = link.type.holding === 'raw' ? recursionOver(ownership, link) : undefined;
  if (recursion?.node.kind === 'call') return { link, recursion };
  return isUnlinkedInLoop(ownership, link) ? undefined : { link, recursion };
}

/** A pointer to one's own class may also be a helper, a wrapped object or an enclosing scope, which stay short. */
function formsList({ program }: Ownership, link: Variable): boolean {
  if (soundsLikeEnclosing(link.name)) return false;
  if (soundsLikeOnwardLink(link.name)) return true;
  const cls = link.owner!;
  return program.usesOf(link).some(({ body, node }) => {
    const outside = body.owner !== cls && objectOf(body, node) !== 'this';
    return outside && body.ancestorsOf(node).some((each) => isLoop(each) || each.kind === 'assign');
  });
}

function recursionOver({ program }: Ownership, link: Variable): RecursiveChain['recursion'] {
  for (const { body, node: use } of program.usesOf(link)) {
    const node = body.parentOf(use);
    const { fn } = body;
    if (!fn || !node || body.ancestorsOf(node).some(isLoop)) continue;
    const object = objectOf(body, use);
    if (node.kind === 'delete' && fn === link.owner!.destructor && object === 'this') return { body, node };
    const freesObject = (): boolean =>
      body.nodes.some((each) => each.kind === 'delete' && body.variableOf(each.operand) === object);
    if (node.kind === 'call' && calleeOf(body, node) === fn && isStatementCall(body, node) && freesObject())
      return body.nodes.some((each) => each.kind === 'assign' && body.variableOf(each.value) === link)
        ? undefined
        : { body, node };
  }
  return undefined;
}

function isStatementCall(body: Body, call: Expr): boolean {
  return body.parentOf(call)?.kind === 'expression';
}

/** Whether some destructor, or one that is out of view, can take the chain apart node by node. */
function isUnlinkedInLoop({ program }: Ownership, link: Variable): boolean {
  const node = link.owner!;
  const holders = program.classes.filter(
    (cls) =>
      cls.destructor &&
      program.canMeet(cls.unit, node.unit) &&
      cls.fields.some(({ type }) => pointersIn(type).some(({ to }) => classOf(to) === node)),
  );
  return holders.some(({ destructor }) => {
    if (!destructor!.definition) return destructor!.form === 'plain';
    const reach = reachOf(program, destructor!);
    const loops = reach.some((body) => body.broken || body.nodes.some(isLoop));
    return loops && program.usesOf(link).some(({ body }) => reach.includes(body));
  });
}

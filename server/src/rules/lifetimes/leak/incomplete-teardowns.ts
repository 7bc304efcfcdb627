/** Destructors that free part of a list or a tree, and leave the rest. */
import { decide } from '../../../analysis/conditions';
import { innermost, type Step } from '../../../ir/step';
import type { Exit } from '../../../analysis/explore';
import type { FunctionFacts } from '../../../analysis/function-facts';
import type { Value } from '../../../analysis/values';
import { allFieldsOf, hasUnknownBase } from '../../../model/classes';
import type { Fn, Variable } from '../../../model/entities';
import { isPointer } from '../../../model/types';
import { soundsLikeObserver } from '../../../model/hints';
import type { Ownership } from '../../../ownership/ownership';
import { isSelfLink, targetOf } from '../../../ownership/roles';

export interface IncompleteTeardown {
  /** `last`: a walk stops one node early. `rest`: nothing follows `link` at all. */
  readonly misses: 'last' | 'rest';
  readonly head: Variable;
  readonly link: Variable;
  readonly free: Step;
}

export function incompleteTeardownsIn(ownership: Ownership, destructor: Fn): IncompleteTeardown[] {
  const heads = (destructor.owner?.fields ?? []).filter(
    (field) => isPointer(field.type, 'raw') && field.type.to.kind === 'class' && !isSelfLink(field),
  );
  return heads.flatMap((head): IncompleteTeardown[] => {
    const node = targetOf(head);
    const links = node ? allFieldsOf(node).filter((field) => isSelfLink(field) && isPointer(field.type, 'raw')) : [];
    const facts = links.length > 0 ? ownership.analyzer.factsOf(destructor) : undefined;
    const free = facts?.frees.find(({ value }) => value.origin === head)?.step;
    if (!facts || !free || hasUnknownBase(node!) || node!.decl.partial) return [];
    const forward = links.filter((link) => !soundsLikeObserver(link.name) && ownership.roleOf(link) === 'owning');
    const ownFrees = node!.destructor ? (ownership.analyzer.factsOf(node!.destructor)?.frees ?? []) : [];
    const unread = forward.find(
      (link) => isNeverFollowed(facts, link) && ownFrees.every(({ value }) => value.origin !== link),
    );
    if (unread) return handsNodeOn(ownership, head) ? [] : [{ misses: 'rest', head, link: unread, free }];
    const [link] = forward;
    return link && forward.length === 1 && stopsEarly(facts, head, link) ? [{ misses: 'last', head, link, free }] : [];
  });
}

/** A guard holds one node until a structure takes it: its pointer is copied to another field, and never follows a link. */
function handsNodeOn({ provenance, slots }: Ownership, guard: Variable): boolean {
  const advances = provenance.receivedBy(guard).some((origin) => origin.kind === 'member');
  return (
    !advances &&
    slots
      .readsOf(guard)
      .some(
        ({ transfer: { variable } }) =>
          variable?.storage === 'field' && variable.owner !== guard.owner && !isSelfLink(variable),
      )
  );
}

function isNeverFollowed({ values, exits, frees }: FunctionFacts, link: Variable): boolean {
  if (exits.length === 0 || values.contents.some(({ origin }) => origin === link)) return false;
  // Another field may be what frees the nodes, or `prev` may be the way along them.
  const others = frees.filter(({ value }) => value.origin && targetOf(value.origin) === targetOf(link));
  const roots = new Set(others.flatMap(({ value }) => (isSelfLink(value.origin!) ? [] : value.origin!)));
  if (roots.size > 1 || others.some(({ value }) => soundsLikeObserver(value.origin!.name))) return false;
  return exits.every(({ state }) => state.did('escape').length === 0);
}

/** Every path that frees a node goes on to one that it knows to be there, and leaves it. */
function stopsEarly({ exits, values }: FunctionFacts, head: Variable, link: Variable): boolean {
  const leavesNode = ({ state }: Exit): boolean | undefined => {
    let node: Value | undefined = values.field(values.this, head).initial;
    const seen = new Set<Value>();
    while (node && !seen.has((node = state.canonical(node))) && state.of(node).freed) {
      seen.add(node);
      node = values.field(node, link).initial;
    }
    if (seen.size === 0) return undefined;
    if (!node || node.kind !== 'content' || seen.has(node) || state.of(node).escaped) return false;
    const frees = state.did('free').filter(({ value }) => !seen.has(state.canonical(value)));
    const after = values.field(node, link).initial;
    const isLast = !!after && state.canonical(after) === values.null;
    return isLast && decide(state, '==', node, values.null) === false && frees.every(({ value }) => !isNode(value));
  };
  const isNode = ({ origin, kind }: Value): boolean =>
    kind === 'opaque' || (!!origin && targetOf(origin) === targetOf(head));
  const verdicts = exits.map(leavesNode);
  return verdicts.includes(true) && !verdicts.includes(false);
}

/** The loop or the statement that does the freeing. */
export function walkOf({ free }: IncompleteTeardown): Step {
  const { body, node } = innermost(free);
  const loop = body.ancestorsOf(node).find((each) => each.kind === 'loop');
  return { body, node: loop?.condition?.test ?? node };
}

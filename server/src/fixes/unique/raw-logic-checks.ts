/** Raw logic is only kept where the structure is sure to be a tree of owners whenever it is destroyed. */
import { refuse } from '../../edit/plan';
import { mayDropElements } from '../../library/methods';
import type { Body } from '../../model/body';
import { isSelfLink } from '../../ownership/roles';
import { slotOf } from '../../ownership/uses/slots';
import type { Solution } from './solve';
import { destinationOf } from './structure';

/** `strict` says that some function hands objects around that no link owns. */
export function checkRawLogic(solution: Solution, strict: boolean): void {
  const { structure, translations } = solution;
  const { ownership, fields, holders, owners } = structure;
  const rawLogic = [...translations].filter(([, translation]) => translation.rawLogic);
  const [first] = rawLogic;
  if (!first) return;
  const giveUp = ([body, { rawLogic: why }] = first): never => refuse(why!.reason, body.place(why!.node));
  if (strict && [...owners].some(({ storage }) => storage === 'local' || storage === 'global')) giveUp();
  if (strict && fields.some((field) => ownership.frees.teardownsOf(field).length === 0)) giveUp();
  for (const field of fields) {
    const foreign = ownership.provenance
      .receivedBy(field)
      .some(({ kind }) => kind === 'address' || kind === 'borrowed' || kind === 'unknown');
    if (foreign) giveUp();
  }
  for (const entry of rawLogic) {
    const [body] = entry;
    const counted = body.transfers.some((each) => {
      const destination = destinationOf(body, each);
      return (
        each.how !== 'initialize' &&
        !!destination &&
        holders.has(destination) &&
        fields.includes(destination) &&
        (isSelfLink(destination) || each.how === 'insert')
      );
    });
    const removes = body.nodes.some((node) => {
      const target = node.kind === 'call' ? body.callOf(node) : undefined;
      return (
        target?.kind === 'method' && mayDropElements(target.name) && holders.has(slotOf(body, target.receiver.object)!)
      );
    });
    const stackNode = body.constructions.some(
      ({ node, type }) =>
        node.kind === 'variable' && structure.isNodePointer({ kind: 'pointer', holding: 'raw', to: type }),
    );
    if (body.fn?.role === 'destructor' || counted || removes || stackNode || leavesDangling(solution, body))
      giveUp(entry);
  }
}

/** Whether an owner is passed to a function that may free its object, and is not set afterwards. */
function leavesDangling({ structure, effects, teardown, translations }: Solution, body: Body): boolean {
  const { choices } = translations.get(body)!;
  return body.transfers.some(({ how, value, variable }) => {
    if (how !== 'argument' || !choices.isOwner(body, value) || choices.owns(variable)) return false;
    const callee = variable!.fn!;
    if (teardown.helpers.has(callee) || callee.role === 'constructor') return false;
    const frees = effects.of(callee).deletes;
    const owner = slotOf(body, value);
    const writes = effects.of(callee).named.has(owner!) && effects.of(callee).writes;
    return (
      frees &&
      structure.tracked.has(variable!) &&
      !writes &&
      !body.transfers.some((each) => each.how === 'assign' && destinationOf(body, each) === owner)
    );
  });
}

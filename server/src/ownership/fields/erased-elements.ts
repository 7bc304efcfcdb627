/** Members that remember one element of a container, and are forgotten when elements are destroyed. */
import { containerMethodDoes, removesElements } from '../../library/methods';
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import { areRelated } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { isPointer, pointersIn } from '../../model/types';
import type { Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { isSelfLink, targetOf } from '../roles';
import { isLoop } from '../uses/execution-order';
import { assignmentTo, bare, isNull, methodCallOn, smartReceiver } from '../uses/mentions';
import { slotOf } from '../uses/slots';
import type { Dangling } from './dangling';
import { isSecondPointer } from './left-aliases';

/** Sampled paths do not know which element a container gives up, so this reads the statements. */
export function aliasesOfErased(ownership: Ownership, fn: Fn): Dangling[] {
  const words = fn.role === 'function' ? fn.definition?.decl.words : undefined;
  const fields = fn.owner?.fields ?? [];
  const containers = fields.filter(
    (field) => words?.has(field.name) && field.type.kind === 'container' && targetOf(field),
  );
  return containers.flatMap((container) => {
    const aliases = fields.filter((field) => {
      const target = isPointer(field.type, 'raw') && !isSelfLink(field) ? targetOf(field) : undefined;
      return !!target && areRelated(target, targetOf(container)!);
    });
    const body = aliases.length > 0 ? ownership.program.bodyOf(fn)! : undefined;
    if (!body || body.broken) return [];
    const smart = pointersIn(container.type).some((each) => isPointer(each, 'unique'));
    const node = smart ? erasure(body, container) : deletion(ownership, body, container, aliases);
    const left = node
      ? aliases.filter((alias) => !words!.has(alias.name) && remembers(ownership, alias, container, smart))
      : [];
    const facts = left.length > 0 ? ownership.analyzer.factsOf(fn) : undefined;
    if (!facts || facts.tooComplex) return [];
    const guards = body.transfers.flatMap(({ how, variable }) =>
      how === 'assign' && variable?.owner && variable.type.kind === 'builtin' ? [variable] : [],
    );
    return left
      .filter((alias) => !facts.written.has(alias))
      .map((variable): Dangling => ({ kind: 'alias', variable, step: { body, node: node! }, plain: true, guards }));
  });
}

/** The call that destroys elements of a container of `unique_ptr`, unless they were taken out first. */
function erasure(body: Body, container: Variable): Node | undefined {
  if (
    body.nodes.some(
      (node) => node.kind === 'call' && (movedOperand(body, node) ?? smartReceiver(body, node, 'release')),
    )
  )
    return undefined;
  const calls = body
    .nodesNamed(container.name)
    .flatMap((node) =>
      node.kind === 'name' || (node.kind === 'member' && node.object.kind === 'this')
        ? (methodCallOn(body, node) ?? [])
        : [],
    );
  return calls.find(({ name }) => removesElements(name))?.call;
}

/** The `delete` of an element, in a function that frees and clears them all, or shows by nulling other aliases that it means to null each. */
function deletion(
  { provenance }: Ownership,
  body: Body,
  container: Variable,
  aliases: readonly Variable[],
): Node | undefined {
  const nulls = (alias: Variable): boolean =>
    body.nodesNamed(alias.name).some((node) => {
      const assignment = assignmentTo(body, node);
      return !!assignment && isNull(assignment.value);
    });
  const clears = body
    .nodesNamed(container.name)
    .some((node) => containerMethodDoes(methodCallOn(body, node)?.name, 'clear'));
  const nullsOthers = aliases.filter(nulls).length > 1;
  const freesAll = (free: Node): boolean => {
    const around = body.ancestorsOf(free);
    return clears && around.some(isLoop) && !around.some(({ kind }) => kind === 'if');
  };
  return body.nodes.find(
    (node) =>
      node.kind === 'delete' &&
      (nullsOthers || freesAll(node)) &&
      provenance
        .originsOf(body, node.operand)
        .some((origin) => origin.kind === 'member' && origin.variable === container),
  );
}

function remembers(ownership: Ownership, alias: Variable, container: Variable, smart: boolean): boolean {
  if (!smart) return isSecondPointer(ownership, alias, container);
  const { slots, program } = ownership;
  const borrows = slots.storesTo(alias).some(({ body, transfer: { value } }) => {
    const source = smartReceiver(body, value, 'get') && slotOf(body, bare(body, value));
    const joins = slots
      .storesTo(container)
      .some((store) => store.body === body && slotOf(body, store.transfer.value) === source);
    return !!source && body.fn?.role === 'function' && (source === container || joins);
  });
  return borrows && !program.hiddenUseOf(alias);
}

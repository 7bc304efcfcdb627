/** Makes a second `shared_ptr` a copy of the first, instead of an owner of its own. */
import type { FaultOf } from '../../analysis/faults';
import { refuse, type Plan } from '../../edit/plan';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { libraryCallName, movedOperand } from '../../model/calls';
import { isOrDerivesFrom, lineageOf } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { transferOf } from '../../model/transfers';
import { classOf, describeType, isPointer, UNKNOWN, type Type, type TypeOf } from '../../model/types';
import { argumentsAt } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Expr } from '../../syntax/ast';
import { isExpression, type Node } from '../../syntax/walk';
import { refillsIn } from '../conditions/changes';

interface Owner {
  readonly text: string;
  readonly to: Type;
}

/** Safe where both owners would have freed the object, and the second is a local, which cannot close a loop. */
export function shareFirstOwner(plan: Plan, fault: FaultOf<'second-owner'>): void {
  const { body, node, inner } = fault.step;
  if (inner || !isExpression(node))
    refuse('the second owner is made in another function, from a raw pointer', body.place(node));
  const { type } = fault.adoption;
  const owner =
    node.kind === 'this' ? ownerOfThis(body, node) : (ownerBehindGet(body, node) ?? firstOwner(fault, node));
  if (!converts(owner.to, type)) refuse('the two owners point to different types', body.place(node));
  const parent = body.parentOf(node)!;
  if (argumentsAt(parent).length > 1) refuse('the second owner has a deleter of its own', body.place(parent));
  const adoption = transferOf(body, node);
  const receiver = adoption?.variable ?? (isExpression(parent) ? transferOf(body, parent)?.variable : undefined);
  plan.safeOnlyIf(receiver?.storage === 'local');
  const target = parent.kind === 'call' ? body.callOf(parent) : undefined;
  if (target?.kind === 'method' && parent.kind === 'call' && !target.receiver.arrow) {
    if (body.parentOf(parent)?.kind !== 'expression')
      refuse('the `reset` is part of a larger expression', body.place(parent));
    const { object } = target.receiver;
    plan.replace(body.unit, { start: (object.outer ?? object).end, end: parent.end }, ` = ${owner.text}`);
  } else {
    const temporary = parent.kind === 'construct' || target?.kind === 'construct';
    const same = describeType(owner.to) === describeType(type.to) && !!owner.to.const === !!type.to.const;
    plan.replace(body.unit, temporary && same ? parent : node, owner.text);
  }
}

function converts(from: Type, { to }: TypeOf<'pointer'>): boolean {
  const [derived, base] = [classOf(from), classOf(to)];
  if (from.const && !to.const) return false;
  return derived && base
    ? isOrDerivesFrom(derived, base)
    : describeType(from) === describeType({ ...to, const: from.const });
}

function ownerOfThis(body: Body, node: Expr): Owner {
  const { owner, fn } = body;
  const base = (owner ? lineageOf(owner) : [])
    .flatMap((cls) => cls.bases)
    .find(({ type }) => type.kind === 'library' && type.name === 'enable_shared_from_this');
  if (base?.type.kind !== 'library' || base.clause.access !== 'public')
    refuse(
      `\`${owner?.name ?? 'the class'}\` does not inherit publicly from \`enable_shared_from_this\``,
      owner?.place,
    );
  if (fn?.role !== 'function')
    refuse('`shared_from_this()` does not work in a constructor or destructor', body.place(node));
  const made = [owner!, ...body.program.derivedFrom(owner!)].flatMap((cls) => body.program.constructionsOf(cls));
  const unshared = made.find(({ body: home, node: site }) =>
    site.kind === 'new' ? isPointer(transferOf(home, site)?.type ?? UNKNOWN, 'raw', 'unique') : false,
  );
  const shared = made.some(
    ({ body: home, node: site }) => isExpression(site) && libraryCallName(home, site) === 'make_shared',
  );
  if (unshared && !shared)
    refuse('no `shared_ptr` owns this object, so `shared_from_this()` would throw', unshared.body.place(unshared.node));
  const text = `${owner!.templateParameters.length > 0 ? 'this->' : ''}shared_from_this()`;
  return { text, to: { ...base.type.args[0]!, const: fn.site.decl.const } };
}

function ownerBehindGet(body: Body, node: Expr): Owner | undefined {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind !== 'method' || !pointerMethodDoes(target.name, 'get') || target.receiver.arrow) return undefined;
  if (!isPointer(target.type, 'shared'))
    refuse('the first owner is a `unique_ptr`, which cannot share', body.place(node));
  return { text: body.text(target.receiver.object), to: target.type.to };
}

/** The local `shared_ptr` that took the object, where it is sure to hold it still. */
function firstOwner({ first, step }: FaultOf<'second-owner'>, node: Expr): Owner {
  const { body } = step;
  const decl =
    first && !first.step.inner
      ? body
          .ancestorsOf(first.step.node)
          .concat(first.step.node)
          .find(({ kind }) => kind === 'variable')
      : undefined;
  const variable = decl && body.variableOf(decl);
  if (!variable || !isPointer(variable.type, 'shared') || !isInScope(body, variable, node))
    refuse(
      'the first owner is not a `shared_ptr` variable that is in scope here',
      body.place(first?.step.node ?? node),
    );
  if ((variable.decl.init?.args.length ?? 0) > 1) refuse('the first owner has a deleter of its own', variable.place);
  const raw = body.variableOf(node);
  const change = [variable, ...(raw ? [raw] : [])].flatMap((each) => changesOf(body, each))[0];
  if (change || raw?.storage === 'field' || raw?.storage === 'global' || !raw)
    refuse('the two pointers may not always hold the same object', body.place(change ?? node));
  return { text: variable.name, to: variable.type.to };
}

function isInScope(body: Body, { decl }: Variable, node: Expr): boolean {
  const block = body.parentOf(body.parentOf(decl)!)!;
  return decl.end <= node.start && contains(block, node) && body.lambdaAround(decl) === body.lambdaAround(node);
}

function changesOf(body: Body, variable: Variable): Node[] {
  const direct = body.program.usesOf(variable).flatMap(({ node }) => {
    const parent = body.parentOf(node)!;
    const changes =
      (parent.kind === 'assign' && parent.target === node) ||
      (parent.kind === 'member' && !parent.arrow && pointerMethodDoes(body.text(parent.name), 'reset', 'swap')) ||
      (parent.kind === 'call' && !!movedOperand(body, parent) && !isLvalue(body, parent));
    return changes ? [parent] : [];
  });
  return [...direct, ...refillsIn(body, variable)];
}

/** Makes a second `shared_ptr` a copy of the first, instead of an owner of its own. */
import type { FaultOf } from '../flow/facts';
import type { Body } from '../model/body';
import { movedOperand } from '../model/calls';
import { isOrDerivesFrom, lineageOf } from '../model/classes';
import type { Variable } from '../model/entities';
import { isLvalue } from '../model/expression-types';
import { classOf, describeType, isPointer, type Type, type TypeOf } from '../model/types';
import { contains } from '../source/span';
import type { Expr } from '../syntax/ast';
import { isExpression, type Node } from '../syntax/walk';
import { refuse, type Plan } from './plan';

interface Owner {
  readonly text: string;
  readonly to: Type;
}

export function shareFirstOwner(plan: Plan, fault: FaultOf<'second-owner'>): void {
  const { body, node, inner } = fault.step;
  if (inner || !isExpression(node))
    refuse('the second owner is made in another function, from a raw pointer', body.place(node));
  const { type } = fault.adoption;
  const owner =
    node.kind === 'this' ? ownerOfThis(body, node) : (ownerBehindGet(body, node) ?? firstOwner(fault, node));
  if (!converts(owner.to, type)) refuse('the two owners point to different types', body.place(node));
  const parent = body.parentOf(node)!;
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
  const text = `${owner!.templateParameters.length > 0 ? 'this->' : ''}shared_from_this()`;
  return { text, to: { ...base.type.args[0]!, const: fn.site.decl.const } };
}

function ownerBehindGet(body: Body, node: Expr): Owner | undefined {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind !== 'method' || target.name !== 'get' || target.receiver.arrow) return undefined;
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
  return body.program.usesOf(variable).flatMap(({ node }) => {
    const parent = body.parentOf(node)!;
    const changes =
      (parent.kind === 'assign' && parent.target === node) ||
      (parent.kind === 'member' && !parent.arrow && /^(?:reset|swap)$/.test(body.text(parent.name))) ||
      (parent.kind === 'call' && !!movedOperand(body, parent) && !isLvalue(body, parent));
    return changes ? [parent] : [];
  });
}

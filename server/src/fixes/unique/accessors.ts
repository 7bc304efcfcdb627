/** Calls to plain getters and setters, and the twin that a getter needs to hand its object over. */
import type { Body } from '../../model/body';
import { isVirtual } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { fieldReturnedBy, fieldSetBy } from '../../edit/accessors';
import { addPublicMembers } from '../../edit/members';
import type { Plan } from '../../edit/plan';
import type { TypeSpeller } from './types';

export interface Access {
  readonly fn: Fn;
  readonly field: Variable;
  /** Absent for a call on `this`. */
  readonly object: Expr | undefined;
}

export function getterAt(body: Body, node: Node): Access | undefined {
  return accessAt(body, node, fieldReturnedBy);
}

export function setterAt(body: Body, node: Node): Access | undefined {
  return accessAt(body, node, fieldSetBy);
}

function accessAt(body: Body, node: Node, fieldOf: typeof fieldSetBy): Access | undefined {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind !== 'function') return undefined;
  const { fn, receiver } = target;
  const field = fieldOf(body.program, fn);
  if (field?.type.kind !== 'pointer' || isVirtual(fn)) return undefined;
  const byReference = [fn.result, ...fn.parameters].some(({ type }) => type.kind === 'reference');
  return byReference ? undefined : { fn, field, object: receiver?.object };
}

/** The name of the method that moves out what the getter only shows: `takeNext` for `getNext`. */
export function takerName({ name, owner }: Fn): string {
  const rest = name.replace(/^get_?(?=.)/i, '');
  const snake = name.includes('_') || owner!.methods.some((each) => /[a-z]_[a-z]/.test(each.name));
  const verb = /^[A-Z]/.test(name) ? 'Take' : 'take';
  const wish = snake ? `${verb}_${rest}` : verb + rest[0]!.toUpperCase() + rest.slice(1);
  return owner!.scope.entries.has(wish) ? `${wish}Pointer` : wish;
}

export function addTaker(plan: Plan, speller: TypeSpeller, { fn, field }: Access): void {
  const type = speller.spell(field.decl.type, field.context, { own: true, elements: false }, field);
  addPublicMembers(plan, field.owner!, `${type} ${takerName(fn)}() { return std::move(${field.name}); }`);
}

/** Getters and setters that do nothing else, so that a call to one is as good as naming the field. */
import type { Body } from '../../model/body';
import { isVirtual } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import type { Expr, Stmt } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { addPublicMembers } from '../members';
import type { Plan } from '../plan';
import type { TypeSpeller } from './types';

export interface Access {
  readonly fn: Fn;
  readonly field: Variable;
  /** Absent for a call on `this`. */
  readonly object: Expr | undefined;
}

export function getterAt(body: Body, node: Node): Access | undefined {
  return accessAt(body, node, 0, (stmt) => (stmt.kind === 'return' ? stmt.value : undefined));
}

export function setterAt(body: Body, node: Node): Access | undefined {
  return accessAt(body, node, 1, (stmt, inner) => {
    const store = stmt.kind === 'expression' && stmt.expr.kind === 'assign' ? stmt.expr : undefined;
    return store?.op === '=' && inner.variableOf(store.value)?.storage === 'parameter' ? store.target : undefined;
  });
}

function accessAt(
  body: Body,
  node: Node,
  arity: number,
  fieldIn: (stmt: Stmt, inner: Body) => Expr | undefined,
): Access | undefined {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind !== 'function' || !target.fn.hasThis || target.fn.parameters.length !== arity) return undefined;
  const { fn, receiver } = target;
  const [stmt, more] = fn.definition?.decl.body!.body ?? [];
  if (!stmt || more || isVirtual(fn) || [fn.result, ...fn.parameters].some(({ type }) => type.kind === 'reference'))
    return undefined;
  const inner = body.program.bodyOf(fn)!;
  const named = fieldIn(stmt, inner);
  const own = named?.kind === 'name' || (named?.kind === 'member' && named.object.kind === 'this');
  const field = own ? inner.variableOf(named) : undefined;
  return field?.storage === 'field' && field.type.kind === 'pointer'
    ? { fn, field, object: receiver?.object }
    : undefined;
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

/** The decisions that a translation consists of, beyond the types of the fields. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { transferOf, type Transfer } from '../../model/transfers';
import { isPointer, isReference, withoutReference } from '../../model/types';
import type { Expr, Stmt, VariableDecl } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Push } from './stand-ins';
import { isMutableReference, type Structure } from './structure';
import { isElement, isView } from './views';

/** A new local that owns an object while raw pointers work on it: one beside a declaration, or the function's spare. */
export type Keeper = VariableDecl | 'spare';

export type Choice =
  /** A local, parameter or result becomes a `unique_ptr`. */
  | { readonly kind: 'own'; readonly at: Variable }
  /** A keeper takes what the store would destroy, or what it gives to a raw pointer. */
  | { readonly kind: 'keep'; readonly at: Node }
  /** A `delete` becomes a `reset()` instead of going. */
  | { readonly kind: 'reset'; readonly at: Expr }
  /** The pointer was moved away, so it is read from its new home. */
  | { readonly kind: 'read'; readonly at: Expr; readonly from: Expr }
  /** The pointer was moved into a container by the call `push`, so it is read from that end of it. */
  | { readonly kind: 'peek'; readonly at: Expr; readonly push: Push }
  /** The pointer is moved away before it is read, so a raw copy of it is made ahead of the statement `before`. */
  | { readonly kind: 'note'; readonly at: Expr; readonly before: Stmt }
  /** The object is handed on by the pointer that owns it. */
  | { readonly kind: 'take'; readonly at: Expr; readonly from: Expr | Keeper };

export class Choices {
  private readonly index = new Map<object, Choice>();

  /** `settled` are the parameters and results of other functions that own. */
  constructor(
    readonly structure: Structure,
    readonly settled: ReadonlySet<Variable>,
    readonly made: readonly Choice[] = [],
  ) {
    for (const choice of made) this.index.set(choice.at, choice);
  }

  with(choice: Choice): Choices {
    return new Choices(this.structure, this.settled, [...this.made, choice]);
  }

  at(subject: object): Choice | undefined {
    return this.index.get(subject);
  }

  owns(variable: Variable | undefined): boolean {
    return !!variable && (this.structure.owners.has(variable) || this.settled.has(variable) || !!this.at(variable));
  }

  /** Whether the expression names a `unique_ptr` after the rewrite. */
  isOwner(body: Body, expr: Expr): boolean {
    if (isElement(this.structure, body, expr)) return true;
    if (expr.kind === 'conditional')
      return isWritten(body, expr) && this.isOwner(body, expr.whenTrue) && this.isOwner(body, expr.whenFalse);
    if (expr.kind === 'name' || expr.kind === 'member') return this.owns(body.variableOf(expr));
    const target = expr.kind === 'call' ? body.callOf(expr) : undefined;
    return target?.kind === 'function' && this.structure.owners.has(target.fn.result);
  }

  /** Whether the call returns a `unique_ptr` by value after the rewrite. */
  yieldsOwner(body: Body, expr: Expr): boolean {
    const target = expr.kind === 'call' ? body.callOf(expr) : undefined;
    return target?.kind === 'function' && this.owns(target.fn.result) && !this.structure.owners.has(target.fn.result);
  }

  /** Whether the destination is a `unique_ptr` of its own, which takes the object over. */
  takes(body: Body, { how, type, variable, target, value }: Transfer): boolean {
    const { structure } = this;
    if (how === 'iterate' || how === 'escape' || withoutReference(type).kind !== 'pointer') return false;
    if (how === 'insert') return isElementStore(structure, body, target!);
    if (target && this.isOwner(body, target)) return true;
    if (!target && variable && structure.holders.has(variable) && !isView(withoutReference(type))) return true;
    if (!target && this.owns(variable)) return !(isReference(type) && structure.owners.has(variable!));
    return !structure.shared && isPointer(type, 'unique', 'shared') && structure.tracks(body, value);
  }
}

function isElementStore(structure: Structure, body: Body, container: Expr): boolean {
  const inner = container.kind === 'index' ? container.object : container;
  return structure.holders.has(body.variableOf(inner)!);
}

/** Whether the code needs the chosen pointer itself, as in `insert(less ? left : right)` with a reference. */
export function isWritten(body: Body, expr: Expr): boolean {
  const parent = body.parentOf(expr);
  if (parent?.kind === 'conditional') return isWritten(body, parent);
  if (parent?.kind === 'delete' || (parent?.kind === 'assign' && parent.target === expr)) return true;
  const { variable, how } = transferOf(body, expr) ?? {};
  return (
    (parent?.kind === 'unary' && parent.op === '&') || (!!variable && how !== 'assign' && isMutableReference(variable))
  );
}

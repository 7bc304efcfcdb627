/** What the parts of a conversion of members share while it runs. */
import type { Plan } from '../../edit/plan';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import type { Type } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { cached } from '../../source/maps';
import type { Expr, Stmt } from '../../syntax/ast';
import { walk, type Node } from '../../syntax/walk';
import { bodiesRunBy } from '../conditions/runs';

export interface Member {
  readonly field: Variable;
  /** The pointer that becomes a `unique_ptr`: the field's own type, or that of its elements. */
  readonly pointer: Type;
  /** Its object is made with `new[]`. */
  readonly array: boolean;
  /** Destroying its object only frees memory, so nothing can tell when that happens. */
  readonly quiet: boolean;
}

export class Conversion {
  readonly program: Program;
  /** The expressions that will be `unique_ptr`s: mentions of the members, or of their elements. */
  readonly owners = new Map<Node, { readonly body: Body; readonly member: Member }>();
  /** Those of them that need no further edit. */
  readonly done = new Set<Node>();
  /** For each function, the statements that have nothing left to do. */
  readonly dropped = new Map<Body, Set<Node>>();
  /** The members that get another object, or none, after they were built. */
  readonly reassigned = new Set<Variable>();
  /** Those that get one while they may still hold another. */
  readonly overwritten = new Set<Variable>();
  /** The work that must wait until all of those expressions are known. */
  readonly afterwards: (() => void)[] = [];
  private readonly users = new Map<Variable, Set<Body>>();

  constructor(
    readonly plan: Plan,
    readonly ownership: Ownership,
    readonly members: readonly Member[],
  ) {
    this.program = ownership.program;
  }

  memberAt(node: Node): Member | undefined {
    return this.owners.get(node)?.member;
  }

  /** The expressions that name the same pointer as this one, in the order of the text. */
  mentionsLike(pointer: Expr): Expr[] {
    const { body, member } = this.owners.get(pointer)!;
    const spelled = (node: Node): string => body.text(node).replace(/\s+|\bthis\s*->/g, '');
    const text = spelled(pointer);
    return body.nodes.filter((node): node is Expr => this.memberAt(node) === member && spelled(node) === text);
  }

  /** Whether the code calls a function that uses the member. */
  callsUser(body: Body, root: Node, { field }: Member): boolean {
    const users = cached(this.users, field, () => new Set(this.program.usesOf(field).map((use) => use.body)));
    return bodiesRunBy(body, root).some((callee) => users.has(callee));
  }

  /** Drops a statement, and with it the need to translate what it mentions. */
  drop(body: Body, stmt: Stmt): void {
    cached(this.dropped, body, () => new Set()).add(stmt);
    walk(stmt, (node) => void this.done.add(node));
  }

  isDropped(body: Body, node: Node): boolean {
    return !!this.dropped.get(body)?.has(node);
  }
}

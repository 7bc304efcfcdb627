/** What the parts of the `weak_ptr` rewrite share while it runs. */
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Plan } from '../../edit/plan';

/** An expression that is now a `weak_ptr` where the code wants a `shared_ptr`. */
export interface Read {
  readonly body: Body;
  readonly expr: Expr;
  /** The null test that it is the subject of, and whether that holds for null. */
  readonly test?: { readonly node: Expr; readonly ifNull: boolean } | undefined;
}

export class Weakening {
  readonly reads: Read[] = [];
  /** The nodes, variables and functions that were translated already. */
  private readonly done = new Set<Node | Variable | Fn>();
  private readonly locals = new Map<Body, Set<string>>();

  constructor(
    readonly plan: Plan,
    readonly program: Program,
    readonly field: Variable,
  ) {}

  /** True the first time only. */
  claim(subject: Node | Variable | Fn): boolean {
    return !this.done.has(subject) && !!this.done.add(subject);
  }

  isTaken(body: Body, name: string): boolean {
    return (
      !!this.locals.get(body)?.has(name) ||
      body.nodesNamed(name).some(({ kind }) => kind === 'name') ||
      body.nodes.some((node) => node.kind === 'variable' && node.name === name) ||
      !!body.fn?.parameters.some((parameter) => parameter.name === name)
    );
  }

  take(body: Body, name: string): string {
    this.locals.set(body, (this.locals.get(body) ?? new Set<string>()).add(name));
    return name;
  }
}

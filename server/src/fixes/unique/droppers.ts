/** The functions that would destroy objects which the original code left alive, and the calls that may run them. */
import type { Body } from '../../model/body';
import type { Fn } from '../../model/entities';
import type { Program } from '../../model/program';
import type { Node } from '../../syntax/walk';
import { indirectUseOf } from '../../edit/signatures';
import { calleesOf, type Effects } from './effects';

export class Droppers {
  readonly functions = new Set<Fn>();
  /** One of them can be reached from a lambda or a function pointer, and so from any call of a callback. */
  private calledBack = false;

  constructor(
    private readonly program: Program,
    private readonly effects: Effects,
  ) {}

  get size(): number {
    return this.functions.size;
  }

  add(fn: Fn): void {
    this.calledBack ||= !this.functions.has(fn) && isCalledBack(this.program, fn);
    this.functions.add(fn);
  }

  /** Whether the node calls a callback that may run one. */
  mayCallBack(body: Body, node: Node): boolean {
    return this.calledBack && node.kind === 'call' && body.callOf(node).kind === 'invoke';
  }

  mayRunIn(fn: Fn): boolean {
    if (this.size === 0) return false;
    return [...this.effects.of(fn).functions].some(
      (each) => this.functions.has(each) || this.callsBack(this.program.bodyOf(each)),
    );
  }

  mayRunFrom(body: Body): boolean {
    return this.size > 0 && (this.callsBack(body) || calleesOf(body).some((callee) => this.mayRunIn(callee)));
  }

  private callsBack(body: Body | undefined): boolean {
    return this.calledBack && !!body?.nodes.some((node) => this.mayCallBack(body, node));
  }
}

function isCalledBack(program: Program, fn: Fn): boolean {
  const callers = new Set([fn]);
  for (const each of callers) {
    if (each.role !== 'function') continue;
    if (each.name === 'operator()' || indirectUseOf(program, each) || program.hiddenUseOf(each)) return true;
    for (const { body, node } of program.callsTo(each)) {
      if (body.lambdaAround(node)) return true;
      if (body.fn) callers.add(body.fn);
    }
  }
  return false;
}

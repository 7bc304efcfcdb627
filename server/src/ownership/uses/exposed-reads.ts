/** The reads that would meet a bad value in a field or global, because nothing before them sets it or rules it out. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { cached } from '../../source/maps';
import type { Expr } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { calleeOf } from '../classes/reach';
import { nodesAfter, precedes } from './execution-order';
import { assignmentTo, isNull } from './mentions';
import { slotAround } from './next-use';

const MAX_CALLER_DEPTH = 2;

export interface Read {
  readonly body: Body;
  readonly node: Expr;
}

/** `guards` are variables by which the code can tell that the pointer is not to be used, such as a flag or a count. */
export function exposedReads(program: Program, pointer: Variable, guards: readonly Variable[]): Read[] {
  return program.usesOf(pointer).flatMap(({ body, node: name }) => {
    if (name.kind === 'member-init') return [];
    const node = slotAround(body, name, pointer);
    const parent = body.parentOf(node);
    if (assignmentTo(body, node) || parent?.kind === 'sizeof' || (parent?.kind === 'unary' && parent.op === '&'))
      return [];
    const safe =
      isSetBefore(body, node, pointer) || isGuarded(body, node, guards) || isGuardedByCallers(body, pointer, guards);
    return safe ? [] : [{ body, node }];
  });
}

/** Whether the function is a helper that is only called under a guard, or after the pointer is set. */
function isGuardedByCallers({ program, fn }: Body, pointer: Variable, guards: readonly Variable[], depth = 0): boolean {
  if (!fn || depth > MAX_CALLER_DEPTH || (fn.owner ? fn.access !== 'private' : !fn.site.decl.static)) return false;
  const calls = program.callsTo(fn).filter(({ body }) => body.fn !== fn);
  return (
    calls.length > 0 &&
    calls.every(
      ({ body, node }) =>
        (node.kind === 'call' && isGuarded(body, node, guards)) ||
        body.nodesNamed(pointer.name).some((each) => {
          const assignment = assignmentTo(body, each);
          return !!assignment && !isNull(assignment.value) && nodesAfter(body, assignment, false).includes(node);
        }) ||
        isGuardedByCallers(body, pointer, guards, depth + 1),
    )
  );
}

/** Whether the function assigns the same pointer on its way to the read. */
function isSetBefore(body: Body, read: Expr, pointer: Variable): boolean {
  return body.nodesNamed(pointer.name).some((other) => {
    if (other.kind === 'member-init') return read.kind === 'name';
    const assignment = assignmentTo(body, other);
    if (!assignment || !precedes(body, assignment, read) || body.text(other) !== body.text(read)) return false;
    return nodesAfter(body, assignment, false).includes(read);
  });
}

function isGuarded(body: Body, read: Expr, guards: readonly Variable[]): boolean {
  if (guards.length === 0) return false;
  const around = body.ancestorsOf(read);
  return guardsIn(body, guards).some(
    ([node, test]) =>
      precedes(body, test, read) && (around.includes(node) || (node.kind === 'if' && decidesFor(body, node, read))),
  );
}

const guarding = new WeakMap<readonly Variable[], Map<Body, [Node, Expr][]>>();

/** The tests that consult one of the guards, each with the statement or expression that makes it. */
function guardsIn(body: Body, guards: readonly Variable[]): [Node, Expr][] {
  return cached(
    cached(guarding, guards, () => new Map()),
    body,
    () =>
      body.nodes.flatMap((node) =>
        testsOf(node).flatMap((test): [Node, Expr][] => (consults(body, test, guards, 1) ? [[node, test]] : [])),
      ),
  );
}

function testsOf(node: Node): readonly Expr[] {
  if (node.kind === 'if') return node.branches.map(({ test }) => test);
  if (node.kind === 'loop' || node.kind === 'switch') return node.condition ? [node.condition.test] : [];
  if (node.kind === 'binary') return node.op === '&&' || node.op === '||' ? [node.left] : [];
  return node.kind === 'conditional' ? [node.test] : [];
}

/** An earlier `if` protects the read when it leaves the function, or sets the pointer. */
function decidesFor(body: Body, statement: Node, read: Expr): boolean {
  const settles = (node: Node): boolean =>
    node.kind === 'return' ||
    node.kind === 'throw' ||
    node.kind === 'call' ||
    (node.kind === 'assign' && body.text(node.target) === body.text(read));
  return someNode(statement, settles) && nodesAfter(body, statement, false).includes(read);
}

function consults(body: Body, root: Node, guards: readonly Variable[], calls: number): boolean {
  return someNode(root, (node) => {
    const fn = calls > 0 ? calleeOf(body, node) : undefined;
    const callee = fn && body.program.bodyOf(fn);
    if (callee) return consults(callee, callee.roots.at(-1)!, guards, calls - 1);
    return guards.includes(body.variableOf(node)!);
  });
}

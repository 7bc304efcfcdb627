/** Which raw fields a class's destructor frees, and what decides whether it does. */
import { innermost, type Step } from '../../ir/step';
import type { Value } from '../../analysis/values';
import type { Body } from '../../model/body';
import { allFieldsOf } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import { cached } from '../../source/maps';
import type { Expr } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { freeSitesIn } from '../frees';
import { isDeleteThis } from '../uses/mentions';
import type { Ownership } from '../ownership';
import { calleeOf, depthOf, objectOf, reachOf } from './reach';

export interface Destroyed {
  readonly field: Variable;
  /** Each leads from the destructor, or a function that it calls, to a freeing expression. */
  readonly steps: Step[];
  /** The `depthOf` each pointer that is freed, which tells an array of pointers from its elements. */
  readonly depths: Set<number>;
}

export interface Test {
  readonly body: Body;
  readonly test: Expr;
  readonly loops: boolean;
}

const destroyedByClass = (): Map<ClassInfo, Destroyed[]> => new Map();

/** In the order of their declarations. */
export function destroyedFields(ownership: Ownership, cls: ClassInfo): readonly Destroyed[] {
  return cached(ownership.once(destroyedByClass), cls, () => findDestroyed(ownership, cls));
}

function findDestroyed(ownership: Ownership, cls: ClassInfo): Destroyed[] {
  const { program, analyzer, provenance } = ownership;
  const { destructor } = cls;
  const fields = destructor?.definition ? allFieldsOf(cls).filter(({ type }) => depthOf(type) > 0) : [];
  if (!destructor || fields.length === 0) return [];
  const found = new Map(fields.map((field): [Variable, Destroyed] => [field, { field, steps: [], depths: new Set() }]));
  for (const { value, step } of analyzer.factsOf(destructor)!.frees) {
    const entry = value.origin && isHeldByThis(value) ? found.get(value.origin) : undefined;
    entry?.steps.push(step);
    entry?.depths.add(depthOf(value.type) || depthOf(entry.field.type));
  }
  // Paths lose sight of pointers that go through a work list.
  const reach = reachOf(program, destructor);
  for (const { body, node, pointer } of reach.flatMap(freeSitesIn)) {
    for (const origin of provenance.originsOf(body, pointer)) {
      const entry = origin.kind === 'member' ? found.get(origin.variable) : undefined;
      // A pointer of unknown type, as in a template, is taken for the field's own.
      const depth = depthOf(body.typeOf(pointer)) || (entry ? depthOf(entry.field.type) : 0);
      if (!entry || entry.depths.has(depth) || !reach.includes(origin.body)) continue;
      if (!namesOwnField(origin.body, origin.node, entry.field) || ownership.roleOf(entry.field) !== 'owning') continue;
      entry.steps.push({ body, node });
      entry.depths.add(depth);
    }
  }
  const freed = [...found.values()].filter(({ steps }) => steps.length > 0);
  return freed.length > 1 ? freed.filter(({ field }) => ownership.roleOf(field) !== 'observing') : freed;
}

function isHeldByThis(value: Value): boolean {
  const address = value.base!;
  return address.root.kind === 'this' || (!address.variable && !!address.root.base && isHeldByThis(address.root));
}

function namesOwnField(body: Body, expr: Expr, field: Variable): boolean {
  return someNode(expr, (node) => body.variableOf(node) === field && objectOf(body, node) === 'this');
}

/** The freeing expression of the first step. */
export function firstFreeOf({ steps }: Destroyed): Step {
  return innermost(steps[0]!);
}

/** The conditions on the way to the frees: those around them, and those of earlier ways out. */
export function testsBefore({ steps }: Destroyed): Test[] {
  const tests: Test[] = [];
  for (const first of steps) {
    for (let step: Step | undefined = first; step; step = step.inner) {
      const { body, node } = step;
      const around = body.ancestorsOf(node);
      for (const each of body.nodes) {
        if (each.kind === 'loop' && each.condition && around.includes(each))
          tests.push({ body, test: each.condition.test, loops: true });
        if (each.kind === 'switch' && around.includes(each))
          tests.push({ body, test: each.condition.test, loops: false });
        if (each.kind === 'if' && (around.includes(each) || (each.end <= node.start && someNode(each, isReturn))))
          tests.push(...each.branches.map(({ test }) => ({ body, test, loops: false })));
      }
    }
  }
  return tests;
}

function isReturn({ kind }: Node): boolean {
  return kind === 'return';
}

/** Whether a flag or a count of users decides on the free, so that two objects may rightly hold one pointer. */
export function isFreedByLastUser(destroyed: Destroyed): boolean {
  const { body: freer, node } = firstFreeOf(destroyed);
  const freesItself = isDeleteThis(node);
  return testsBefore(destroyed).some(
    ({ body, test, loops }) => !loops && ((freesItself && body === freer) || !asksForEmptiness(body, test, 0)),
  );
}

function asksForEmptiness(body: Body, test: Expr, calls: number): boolean {
  const plain = (expr: Expr): boolean => asksForEmptiness(body, expr, calls);
  if (test.kind === 'null' || test.kind === 'literal' || isPointer(body.typeOf(test), 'raw')) return true;
  if (test.kind === 'unary') return test.op === '!' && plain(test.operand);
  if (test.kind === 'binary') {
    const compares = test.op !== '&&' && test.op !== '||' && test.op !== '&';
    return [test.left, test.right].every((side) => plain(side) || (compares && isOwnNumber(body, side)));
  }
  if (test.kind !== 'call') return false;
  const target = body.callOf(test);
  if (target.kind === 'method') return target.type.kind === 'container' && target.type.shape !== 'atomic';
  const callee = calleeOf(body, test);
  const inner = callee && callee.owner === body.owner && calls < 2 ? body.program.bodyOf(callee) : undefined;
  return !!inner?.nodes.every(
    (node) =>
      node.kind !== 'update' &&
      (node.kind !== 'return' || !node.value || asksForEmptiness(inner, node.value, calls + 1)),
  );
}

function isOwnNumber(body: Body, expr: Expr): boolean {
  const type = body.typeOf(expr);
  return objectOf(body, expr) === 'this' && type.kind === 'builtin' && /int|size|long|short|unsigned/.test(type.name);
}

/** Whether the free waits for a count that lies outside the object, as opposed to a flag of its own. */
export function isCountedOutside(destroyed: Destroyed): boolean {
  return testsBefore(destroyed).some(
    ({ body, test, loops }) =>
      !loops &&
      !asksForEmptiness(body, test, 0) &&
      (body.owner !== destroyed.field.owner || someNode(test, ({ kind }) => kind === 'update' || kind === 'call')),
  );
}

/** Whether the free waits for a member that counts its own copies, such as a `shared_ptr`. */
export function isCountedByMember(destroyed: Destroyed): boolean {
  return testsBefore(destroyed).some(
    ({ body, test, loops }) =>
      !loops &&
      someNode(test, (node) => {
        const type = objectOf(body, node) === 'this' ? body.variableOf(node)?.type : undefined;
        return !!type && (type.kind === 'class' || type.kind === 'unknown' || isPointer(type, 'shared'));
      }),
  );
}

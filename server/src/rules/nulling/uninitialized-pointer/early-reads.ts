/** Raw fields that a constructor follows, itself or through methods, before it comes to set them. */
import type { Step } from '../../../ir/step';
import type { Body } from '../../../model/body';
import { lineageOf, overlapsWith, specialMember } from '../../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../../model/entities';
import { isPointer } from '../../../model/types';
import type { ExprOf } from '../../../syntax/ast';
import { someNode, type Node } from '../../../syntax/walk';
import { objectOf } from '../../../ownership/classes/reach';
import { inRunningOrder } from '../../../ownership/uses/execution-order';
import { isFollowed } from '../../../ownership/uses/mentions';
import type { Ownership } from '../../../ownership/ownership';
import { isSetByInitializers } from '../../../ownership/fields/unset-fields';

const MAX_CALL_DEPTH = 4;
/** The nodes whose parts may not run. */
const CHOICE = /^(?:if|switch|loop|range-for|conditional|lambda|sizeof|try)$/;

export interface EarlyRead {
  readonly field: Variable;
  /** It leads from the constructor to the read. */
  readonly step: Step;
}

/** `unsure` ends the search: the field may have been set, or what follows may not run. */
type Outcome = Step | 'unsure' | undefined;

export function earlyReadsIn({ program, analyzer }: Ownership, cls: ClassInfo): EarlyRead[] {
  return cls.fields.flatMap((field) => {
    if (field.decl.init || field.inUnion || !isPointer(field.type, 'raw')) return [];
    for (const constructor of cls.constructors) {
      const body = constructor.definition?.decl.words.has(field.name) && program.bodyOf(constructor);
      const step = body && !isSetByInitializers(body, field) && firstRead(body, field, 0);
      if (step && step !== 'unsure') return [{ field, step }];
    }
    // A copy constructor that hands its work to the assignment has that free the old contents first.
    const copy = specialMember(cls, 'copy-constructor');
    const faults = (copy && analyzer.factsOf(copy)?.faults) ?? [];
    const read = faults.find(({ kind, value, step }) => kind === 'unset-read' && value.key === field && step.inner);
    return read ? [{ field, step: read.step }] : [];
  });
}

function firstRead(body: Body, field: Variable, depth: number): Outcome {
  if (body.broken || depth > MAX_CALL_DEPTH) return 'unsure';
  for (const node of body.roots.flatMap((root) => inRunningOrder(root))) {
    const outcome = outcomeAt(body, node, field, depth);
    if (outcome) return outcome === 'unsure' || mayBeSkipped(body, node) ? 'unsure' : outcome;
  }
  return undefined;
}

function outcomeAt(body: Body, node: Node, field: Variable, depth: number): Outcome {
  if (body.variableOf(node) === field)
    return objectOf(body, node) === 'this' && isFollowed(body, node) ? { body, node } : 'unsure';
  switch (node.kind) {
    case 'call':
      return outcomeOfCall(body, node, field, depth);
    case 'this':
      return body.parentOf(node)?.kind === 'member' ? undefined : 'unsure';
    case 'return':
      return body.ancestorsOf(node).some((each) => asksFlag(body, each)) ? 'unsure' : undefined;
    default:
      return node.kind === 'goto' || node.kind === 'elided' ? 'unsure' : undefined;
  }
}

function outcomeOfCall(body: Body, node: ExprOf<'call'>, field: Variable, depth: number): Outcome {
  const target = body.callOf(node);
  if (target.kind !== 'function' && target.kind !== 'unknown') return undefined;
  if (target.receiver && target.receiver.object.kind !== 'this') return undefined;
  if (target.kind === 'unknown') return 'unsure';
  if (!target.fn.hasThis) return undefined;
  const fn = target.virtual ? overriderIn(field.owner!, target.fn) : target.fn;
  const callee = body.program.bodyOf(fn);
  const inner = callee ? firstRead(callee, field, depth + 1) : 'unsure';
  if (inner === 'unsure') return fn.site.decl.const ? undefined : inner;
  return inner && { body, node, inner };
}

/** While a constructor runs, the object is of that constructor's class. */
function overriderIn(cls: ClassInfo, method: Fn): Fn {
  return (
    lineageOf(cls)
      .flatMap(({ methods }) => methods)
      .find((each) => overlapsWith(each, method)) ?? method
  );
}

function mayBeSkipped(body: Body, node: Node): boolean {
  return body
    .ancestorsOf(node)
    .some((each) => CHOICE.test(each.kind) || (each.kind === 'binary' && (each.op === '&&' || each.op === '||')));
}

/** Whether the statement tests the object's state or a plain argument, either of which may say "not yet". */
function asksFlag(body: Body, statement: Node): boolean {
  const isFlag = (node: Node): boolean => {
    const { storage, valueType } = body.variableOf(node) ?? {};
    const target = node.kind === 'call' ? body.callOf(node) : undefined;
    if (target?.kind === 'function') return target.fn.hasThis && !target.receiver;
    return (
      objectOf(body, node) === 'this' ||
      storage === 'global' ||
      valueType?.kind === 'pointer' ||
      (valueType?.kind === 'builtin' && valueType.name === 'bool')
    );
  };
  return statement.kind === 'if' && statement.branches.some(({ test }) => someNode(test, isFlag));
}

/** The words and related places that rules share, for telling what a path did. */
import { chainOf, innermost, placeOf } from '../flow/facts';
import type { Allocation, Fault, FaultOf, Free, FunctionFacts, Step } from '../flow/facts';
import type { Body } from '../model/body';
import { describeType } from '../model/types';
import type { Place } from '../source/source-file';
import type { Span } from '../source/span';
import { lastPart } from '../syntax/ast';
import type { Related, RuleContext } from './rule';

const MAX_QUOTE = 48;

export function factsIn({ functions, flow }: RuleContext): FunctionFacts[] {
  return functions.flatMap((fn) => flow.factsWithin(fn));
}

export function faultsIn<K extends Fault['kind']>(context: RuleContext, kind: K): FaultOf<K>[] {
  return factsIn(context)
    .flatMap(({ faults }) => faults)
    .filter((fault): fault is FaultOf<K> => fault.kind === kind && fault.step.body.unit === context.unit);
}

/** The code in backticks, on one line, with its arguments left out where it is long. */
export function quote(body: Body, span: Span): string {
  const text = body.text(span).replace(/\s+/g, ' ').replace(/;$/, '');
  if (text.length <= MAX_QUOTE) return `\`${text}\``;
  const short = text.replace(/\(.*\)/, '(…)').replace(/\{.*\}/, '{…}');
  return `\`${short.length <= MAX_QUOTE ? short : `${short.slice(0, MAX_QUOTE)}…`}\``;
}

/** What runs at the step, as the subject of a sentence. */
export function subjectOf({ body, node, inner, atEnd }: Step): string {
  if (inner?.body.fn?.role === 'destructor' && node.kind !== 'delete') return `\`${inner.body.fn.name}\``;
  if (atEnd) return 'The end of this scope';
  if (node.kind === 'call' && (node.callee.kind === 'name' || node.callee.kind === 'member') && inner)
    return `\`${lastPart(node.callee.name).text}()\``;
  return quote(body, node);
}

export function lineOf(step: Step, from: Step): string {
  const { file, start } = placeOf(step);
  const { line } = file.positionAt(start);
  return file === from.body.unit.file ? `line ${line}` : `line ${line} of ${file.path.split(/[\\/]/).at(-1)}`;
}

/** The calls that lead to a step, and then the step itself with `message`. */
export function trail(step: Step | undefined, message: string): Related[] {
  if (!step) return [];
  const chain = chainOf(step);
  const shown = chain.length > 3 ? [chain[0]!, ...chain.slice(-2)] : chain;
  return shown.map((each) => ({
    place: placeOf(each),
    message: each.inner ? `\`${each.inner.body.fn?.displayName ?? 'A lambda'}\` runs here.` : message,
  }));
}

export function allocationTrail(allocation: Allocation | undefined): Related[] {
  return trail(allocation?.step, 'It is allocated here.');
}

export function freeTrail({ how, step }: Free): Related[] {
  return trail(step, how === 'smart' ? 'Its smart pointer frees it here.' : 'It is freed here.');
}

/** "`Node`", "`int` array" or "memory". */
export function objectNoun(allocation: Allocation | undefined): string {
  if (!allocation) return 'object';
  if (allocation.how === 'malloc') return 'memory';
  const name = allocation.type.kind === 'class' ? allocation.type.cls.name : describeType(allocation.type);
  return allocation.how === 'new[]' ? `\`${name}\` array` : `\`${name}\``;
}

/**
 * The frees whose own findings explain a later fault: one that a callee left a pointer behind for, and that of a
 * destructor in a function which copies objects. Nulling a pointer cures nothing where the free is in plain sight.
 */
export function causesOf({ step }: Free): Place[] {
  if (!step.inner) return [];
  const { body } = step;
  const destroys = chainOf(step.inner).some((each) => each.body.fn?.role === 'destructor');
  const copies =
    body.constructions.some(({ style }) => style === 'copy' || style === 'move') ||
    body.transfers.some(({ type, how }) => type.kind === 'class' && how !== 'initialize');
  return destroys && !copies ? [] : [placeOf(innermost(step))];
}

/** The words and related places that rules share, for telling what a path did. */
import type { Allocation, Free } from '../analysis/events';
import type { Fault, FaultOf } from '../analysis/faults';
import type { FunctionFacts } from '../analysis/function-facts';
import { copiesBehind } from '../analysis/witness';
import { chainOf, innermost, placeOf, type Step } from '../ir/step';
import type { Body } from '../model/body';
import { describeType } from '../model/types';
import type { Place } from '../source/source-file';
import type { Span } from '../source/span';
import { lastPart } from '../syntax/ast';
import type { Related, RuleContext, Severity } from './rule';

const MAX_QUOTE = 48;

export function factsIn({ functions, analyzer }: RuleContext): FunctionFacts[] {
  return functions.flatMap((fn) => analyzer.factsWithin(fn));
}

export function faultsIn<K extends Fault['kind']>({ functions, analyzer, unit }: RuleContext, kind: K): FaultOf<K>[] {
  return [...functions.flatMap((fn) => analyzer.faultsOf(fn)), ...analyzer.runFaultsIn(unit)].filter(
    (fault): fault is FaultOf<K> => fault.kind === kind && fault.step.body.unit === unit,
  );
}

/** The faults that a class of this file may be to blame for: those of the file's functions, and of any run. */
export function faultsAround({ functions, analyzer }: RuleContext): Fault[] {
  return [...functions.flatMap((fn) => analyzer.faultsOf(fn)), ...analyzer.faultsOfRuns()];
}

/** Only a fault that rests on no guess is an error. */
export function severityOf({ certainty }: Fault): Severity {
  return certainty === 'certain' ? 'error' : 'warning';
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

export function lineOf(step: Step, from: { readonly body: Pick<Body, 'unit'> }): string {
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
 * The places whose own findings explain a later fault: a class that was copied, a free that a callee left a pointer
 * behind for, and that of a destructor in a function which copies objects. Nulling a pointer cures nothing where the free is in plain sight.
 */
export function causesOf(fault: Fault, step: Step): Place[] {
  return [...copiesBehind(fault).map(({ cls }) => cls.place), ...freesBehind(fault, step)];
}

function freesBehind({ inRun, step: harm }: Fault, step: Step): Place[] {
  const [first, then] = [innermost(step), innermost(harm)];
  const oneCall = first.body === then.body && (step.node === harm.node || !step.inner);
  if (oneCall && first.node.end <= then.node.start) return [];
  if (inRun) return [placeOf(innermost(step))];
  if (!step.inner) return [];
  const { body } = step;
  const destroys = chainOf(step.inner).some((each) => each.body.fn?.role === 'destructor');
  const copies =
    body.constructions.some(({ style }) => style === 'copy' || style === 'move') ||
    body.transfers.some(({ type, how }) => type.kind === 'class' && how !== 'initialize');
  return destroys && !copies ? [] : [placeOf(innermost(step))];
}

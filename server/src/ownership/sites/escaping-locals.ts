/** Addresses of a function's own variables that are still within its caller's reach when it returns. */
import { decide } from '../../analysis/conditions';
import type { Exit } from '../../analysis/explore';
import type { FunctionFacts } from '../../analysis/function-facts';
import type { State } from '../../analysis/state';
import { isLocal, type Value } from '../../analysis/values';
import type { Step } from '../../ir/step';
import { holdingOf, isCompound } from '../../ir/storage';
import { lineageOf } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { soundsLikeAwaitingCallbacks, soundsLikeReferenceType } from '../../model/hints';
import { isPointer, isReference } from '../../model/types';
import { lastPart, type ExprOf } from '../../syntax/ast';
import type { Ownership } from '../ownership';
import { detachedLocalsIn } from '../threads';
import { nodesAfter, precedes } from '../uses/execution-order';
import { anchorsOf, nextUse } from '../uses/next-use';

export interface EscapingLocal {
  readonly local: Variable;
  readonly step: Step;
  /** The field, global or reference parameter that keeps the address; absent where it is returned. */
  readonly holder: Variable | undefined;
  readonly returned: boolean;
  /** A closure holds it. */
  readonly captured?: boolean;
  /** The end of its block, where that comes before the function's. */
  readonly ended?: Step | undefined;
}

export function escapingLocalsIn(ownership: Ownership, facts: FunctionFacts): EscapingLocal[] {
  const fn = facts.body.fn!;
  if (fn.isFragment || (fn.name === 'main' && !fn.owner)) return [];
  const found = new Map<unknown, EscapingLocal>();
  for (const exit of facts.atStake ? facts.exits.filter(({ throws }) => !throws) : []) {
    for (const each of [...returnedLocal(facts, exit), ...storedLocals(ownership, facts, exit)]) {
      if (!found.has(each.step.node)) found.set(each.step.node, each);
    }
  }
  const { body } = facts;
  for (const { local, given } of body.broken ? [] : detachedLocalsIn(body))
    found.set(given, { local, step: { body, node: given }, holder: undefined, returned: false });
  // The names of `auto& [key, value]` are parts of an object that lies elsewhere.
  return [...found.values()].filter(({ local }) => {
    const whole = body.parentOf(local.decl);
    return whole?.kind !== 'variable' || whole.type.kind !== 'reference';
  });
}

function localAt(state: State, address: Value): Variable | undefined {
  const { root } = address;
  const copied = root.kind === 'content' && root.base!.kind === 'variable' ? root.base!.variable : undefined;
  const byValue = copied?.storage === 'parameter' && isLocal(root.base!) && isCompound(copied.type);
  const ended = root.kind === 'dead' && state.of(root).freed?.how === 'scope';
  const variable = isLocal(root) || ended ? root.variable : byValue ? copied : undefined;
  // A container's elements live on where it is moved to.
  if (!variable || (address.container && state.of(root).escaped && variable.type.kind !== 'class')) return undefined;
  const { type } = variable;
  const views = type.kind === 'unknown' || type.kind === 'parameter';
  return mayReferElsewhere(variable) || (views && address !== root) || variable.storage === 'field'
    ? undefined
    : variable;
}

/** An alias that is out of view may stand for a reference, and an `initializer_list` does not hold its elements. */
function mayReferElsewhere({ type, decl }: Variable): boolean {
  if (type.kind === 'pair' && [type.first, type.second].some(isReference)) return true;
  if (type.kind === 'container') return type.name === 'initializer_list';
  if (type.kind !== 'unknown' || decl.type.kind !== 'named') return isReference(type);
  const { parts } = decl.type.name;
  return parts.slice(0, -1).some(({ args }) => args) || soundsLikeReferenceType(parts.at(-1)!.text);
}

function returnedLocal({ body }: FunctionFacts, { state, result, step }: Exit): EscapingLocal[] {
  if (!result || body.lambdaAround(step.node)) return [];
  const { type } = body.fn!.result;
  const points = holdingOf(type) === 'raw';
  const local = points
    ? (localAt(state, state.canonical(result)) ?? soleOwnerOf(state, state.canonical(result).root))
    : undefined;
  return local ? [{ local, step, holder: undefined, returned: true }] : [];
}

/** The by-value `unique_ptr` parameter that still owns the object. */
function soleOwnerOf(state: State, object: Value): Variable | undefined {
  const pointer = object.kind === 'content' ? object.base! : undefined;
  const parameter = pointer?.kind === 'content' && isLocal(pointer.base!) ? pointer.origin : undefined;
  const owns = parameter && isPointer(parameter.type, 'unique') && !parameter.type.customDeleter;
  return owns && state.peek(pointer!) === object ? parameter : undefined;
}

function storedLocals(ownership: Ownership, facts: FunctionFacts, { state, result }: Exit): EscapingLocal[] {
  const cells = state.cells().filter(([address, { holding }]) => holding && !state.of(address.root).freed);
  if (!cells.some(([, { value }]) => localAt(state, value))) return [];
  const reached = new Set(result ? [state.canonical(result).root] : []);
  const isReached = ({ root }: Value): boolean => reached.has(root) || (root.input && !localAt(state, root));
  for (let size = -1; size !== reached.size;) {
    size = reached.size;
    for (const [address, { value }] of cells)
      if (isReached(address) && value.root.kind === 'fresh') reached.add(value.root);
  }
  return cells.flatMap(([address, { value, holding, step }]) => {
    const local = holding === 'raw' && isReached(address) ? localAt(state, value) : undefined;
    if (!local || state.did('remove').some(({ action }) => action.from.container === address.container)) return [];
    if (mayBeReset(state, address, step)) return [];
    const captured = !!state.of(address.root).allocation?.closure;
    const end = state.of(value.root).freed?.step;
    const ended = end?.atEnd && end.node !== facts.body.roots.at(-1) ? end : undefined;
    const holder = captured ? undefined : (address.variable ?? address.root.origin);
    if (holder && leavesOnItsOwn(ownership, local, holder)) return [];
    const handedBack = !!result && address.root === state.canonical(result).root;
    const lent = !handedBack && (holder ? isOnlyLent(ownership, step, holder, ended) : waitsAfter(step));
    if (lent && !(holder && isReadByCaller(ownership, facts.body.fn!, address))) return [];
    return [{ local, step, holder, returned: handedBack, captured, ended }];
  });
}

/** The local's destructor writes the field, and so may take its object off the list that it is on. */
function leavesOnItsOwn({ analyzer }: Ownership, { type }: Variable, holder: Variable): boolean {
  const destructors = type.kind === 'class' ? lineageOf(type.cls).flatMap(({ destructor }) => destructor ?? []) : [];
  return destructors.some((each) => analyzer.factsOf(each)?.written.has(holder) ?? true);
}

/** Whether the path went on to write the same field of an object that may be the same one. */
function mayBeReset(state: State, address: Value, step: Step): boolean {
  const writes = state.did('write');
  return writes.slice(writes.findLastIndex((each) => each.step === step) + 1).some(({ value }) => {
    const alike = value !== address && value.kind === 'field' && value.key === address.key;
    return alike && decide(state, '==', value.base!, address.base!) !== false;
  });
}

/**
 * A function may put a local's address where the functions that it calls next will look, and leave it there unused.
 */
function isOnlyLent({ analyzer }: Ownership, step: Step, holder: Variable, ended: Step | undefined): boolean {
  if (holder.storage === 'parameter') return false;
  // Another thread takes it from there, while this one waits.
  if (holder.type.kind === 'container' && holder.type.shape === 'atomic') return true;
  const readers = new Set<Fn>();
  for (const node of callsAfter(step).filter(({ start }) => !ended || start < ended.node.end)) {
    const target = step.body.callOf(node);
    if (target.kind === 'function' && target.fn !== step.inner?.body.fn) readers.add(target.fn);
  }
  for (const fn of readers) {
    if (!fn.definition || fn.definition.decl.words.has(holder.name)) return true;
    if (readers.size < 200) for (const callee of analyzer.calleesOf(fn)) readers.add(callee);
  }
  return false;
}

/** Whether a caller goes on to read the field or global at the address, before anything sets it anew. */
function isReadByCaller({ program, analyzer }: Ownership, fn: Fn, address: Value): boolean {
  const { variable: holder, root } = address;
  if (!holder || (holder.type.kind === 'container' && holder.type.shape === 'atomic')) return false;
  const position = root.origin && isLocal(root.base!) ? fn.parameters.indexOf(root.origin) : -1;
  if (holder.storage !== 'global' && root.kind !== 'this' && position < 0) return false;
  return program.callsTo(fn).some(({ body, node, args }) => {
    const target = node.kind === 'call' ? body.callOf(node) : undefined;
    if (target?.kind !== 'function' || body.fn === fn || body.broken) return false;
    const object = position < 0 ? target.receiver?.object : args[position];
    const anchor = object ? anchorsOf(body, object)[0] : 'this';
    const use = nextUse(body, nodesAfter(body, node, false), holder, anchor);
    // A function that sets the holder too may read the old address only to put it back.
    const next = use?.site.kind === 'call' ? body.callOf(use.site) : undefined;
    return use?.kind === 'read' && next?.kind === 'function' && !analyzer.factsOf(next.fn)?.written.has(holder);
  });
}

/** A function that waits for its callback to run may let it capture by reference. */
function waitsAfter(step: Step): boolean {
  return callsAfter(step).some(
    ({ callee }) =>
      (callee.kind === 'member' || callee.kind === 'name') && soundsLikeAwaitingCallbacks(lastPart(callee.name).text),
  );
}

/** Those that the step is an operand of are left out: they store the address, and do not use it later. */
function callsAfter({ body, node }: Step): ExprOf<'call'>[] {
  const around = body.ancestorsOf(node);
  return body.nodes.flatMap((each) =>
    each.kind === 'call' && precedes(body, node, each) && !around.includes(each) ? each : [],
  );
}

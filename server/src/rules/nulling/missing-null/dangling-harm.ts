/** Whether any code can meet a pointer that a function leaves dangling. */
import type { Body } from '../../../model/body';
import { hasUnknownBase, isVirtual } from '../../../model/classes';
import type { Fn, Variable } from '../../../model/entities';
import type { CallSite, Program } from '../../../model/program';
import { classOf, isReference } from '../../../model/types';
import type { Place } from '../../../source/source-file';
import type { Dangling } from '../../../ownership/fields/dangling';
import { isLoop, nodesAfter } from '../../../ownership/uses/execution-order';
import { exposedReads, type Read } from '../../../ownership/uses/exposed-reads';
import { assignmentTo, isCallback, isFollowed, isNullTest } from '../../../ownership/uses/mentions';
import { wordsOf } from '../../../model/hints';
import { anchorsOf, nextUse, useByDestructor, type Anchor } from '../../../ownership/uses/next-use';
import { slotOf } from '../../../ownership/uses/slots';

const MAX_CALLER_DEPTH = 4;
const FINAL_ACT = /^(?:destroy|destruct|dispose|free|cleanup|shutdown|tear|teardown|finalize|deinit|uninit|fini|exit)$/;

export interface Harm {
  /** A use that would find the old value. */
  readonly read: Place | undefined;
  /** A call after which nothing sets the pointer. */
  readonly call: Place | undefined;
}

/** The pointer as one function knows it. */
interface Trail {
  readonly fn: Fn;
  readonly pointer: Variable;
  readonly anchor: Anchor | undefined;
}

export function harmOf(program: Program, dangling: Dangling): Harm | undefined {
  const { kind, variable, step, through } = dangling;
  const fn = step.body.fn!;
  const reads = variable.storage === 'parameter' ? undefined : readsAtRisk(program, dangling);
  if (reads?.length === 0) return undefined;
  const outside = reads?.filter(({ body }) => body !== step.body);
  const telling = outside?.find(({ body, node }) => isNullTest(body, node) || body.fn?.role === 'destructor');
  // After a set-up that failed, code that never asks for null does not go on.
  if (dangling.made && reads && !telling) return undefined;
  const read = telling ?? outside?.[0] ?? reads?.[0];
  const harm = { read: read?.body.place(read.node), call: undefined };
  if (fn.role === 'destructor') {
    // A static member outlives the object, and the next one takes it for alive.
    const tested = outside?.find(({ body, node }) => isNullTest(body, node));
    return variable.storage === 'global' && fn.owner && tested
      ? { ...harm, read: tested.body.place(tested.node) }
      : undefined;
  }
  if (kind !== 'held') return callersMayMend(program, fn, variable) ? undefined : harm;
  const trail = { fn, pointer: variable, anchor: through ?? anchorWithin(dangling) };
  const found = new CallerSearch(program, !!dangling.element, !!telling).from(trail, []);
  return found && { read: found.read ?? harm.read, call: found.call };
}

function anchorWithin({ step: { body }, named, variable }: Dangling): Anchor | undefined {
  if (variable.storage === 'global') return undefined;
  const outermost = named && anchorsOf(body, named).at(-1);
  return outermost && outermost !== 'this' && outermost.storage === 'global' ? outermost : 'this';
}

function readsAtRisk(program: Program, { kind, variable, step, guards }: Dangling): Read[] {
  const callers = program.callsTo(step.body.fn!).map(({ body }) => body);
  const flags = kind === 'held' ? callers.flatMap((body) => flagsSetIn(body, variable)) : [];
  const reads = exposedReads(program, variable, [...guards, ...flags]);
  if (kind === 'held') return reads;
  // `back()` on an empty list is its caller's mistake, null or not.
  return reads.filter(({ body, node }) => {
    const member = body.parentOf(node)!;
    if (kind === 'alias') return isNullTest(body, node);
    return !isFollowed(body, node) || guards.length === 0 || !!assignmentTo(body, member);
  });
}

function flagsSetIn(body: Body, pointer: Variable): Variable[] {
  return body.transfers.flatMap(({ variable, how, type }) =>
    how === 'assign' && variable?.owner && variable.owner === pointer.owner && type.kind === 'builtin'
      ? [variable]
      : [],
  );
}

/** A helper whose callers all look after the alias, or are all about to end the object. */
function callersMayMend(program: Program, fn: Fn, alias: Variable, depth = 0): boolean {
  const callers = program.callsTo(fn).filter(({ body }) => body.fn !== fn);
  if (callers.length === 0) return fn.access !== 'public';
  return (
    callers.every(({ body }) => {
      if (!body.fn || body.fn.role === 'destructor') return true;
      if (body.nodesNamed(alias.name).some((node) => !!assignmentTo(body, node))) return true;
      if (body.owner !== fn.owner || !fn.owner) return false;
      if (fn.access !== 'public' && body.nodesNamed(alias.name).length > 0) return true;
      const sets = program.usesOf(alias).filter((use) => assignmentTo(use.body, use.node));
      if (sets.some((use) => use.body.fn && use.body.fn !== fn && body.nodesNamed(use.body.fn.name).length > 0))
        return true;
      return depth < MAX_CALLER_DEPTH && callersMayMend(program, body.fn, alias, depth + 1);
    }) &&
    (fn.access !== 'public' || !/^(?:pop|remove|erase|dequeue|take)$/.test(wordsOf(fn.name)[0] ?? ''))
  );
}

class CallerSearch {
  constructor(
    private readonly program: Program,
    private readonly element: boolean,
    /** Some code tests the pointer for null, or frees it in a destructor. */
    private readonly expectsNull: boolean,
  ) {}

  from(trail: Trail, open: readonly Fn[]): Harm | undefined {
    const { fn } = trail;
    if (fn.role === 'destructor' || fn.name === 'main' || fn.isFragment || open.length > MAX_CALLER_DEPTH)
      return undefined;
    const calls = this.program.callsTo(fn).filter(({ body }) => body.fn !== fn && !open.includes(body.fn!));
    if (calls.length === 0) return this.isEntryPoint(fn) ? { read: undefined, call: undefined } : undefined;
    for (const call of calls) {
      const harm = this.after(call, trail, [...open, fn]);
      if (harm) return { read: harm.read, call: call.body.place(call.node) };
    }
    return undefined;
  }

  /** Whether unseen code may call the function, and go on to use the object. */
  private isEntryPoint(fn: Fn): boolean {
    const mayOverride = isVirtual(fn) || (fn.access === 'protected' && hasUnknownBase(fn.owner!));
    if (fn.access !== 'public' && !mayOverride && !isCallback(this.program, fn)) return false;
    const final = fn.site.decl.consuming || wordsOf(fn.name).some((word) => FINAL_ACT.test(word));
    return final ? this.expectsNull && !this.program.hiddenUseOf(fn) : true;
  }

  private after(call: CallSite, trail: Trail, open: readonly Fn[]): Harm | undefined {
    const { body, node } = call;
    const next = body.fn && !body.broken ? translate(call, trail) : undefined;
    if (!next) return undefined;
    const { pointer, anchor } = next;
    const walksOn = this.element || call.args.some(({ kind }) => kind === 'index') || isLoopVariable(body, anchor);
    const use = nextUse(body, nodesAfter(body, node, !walksOn), pointer, anchor);
    if (use && use.kind !== 'sometimes') return use.kind === 'read' ? { read: use.place, call: undefined } : undefined;
    const home = anchor ?? pointer;
    const source = anchor && anchor !== 'this' ? borrowedFrom(body, anchor) : undefined;
    if (source) return this.from({ ...next, anchor: source }, open);
    if (home === 'this' || (home.storage !== 'local' && !isOwnCopy(home))) {
      return body.fn!.name === 'main' && home !== 'this' ? this.atDeathOf(body, home, pointer) : this.from(next, open);
    }
    return this.atDeathOf(body, home, pointer);
  }

  private atDeathOf(body: Body, holder: Variable, pointer: Variable): Harm | undefined {
    const cls = classOf(holder.type);
    const use = cls && useByDestructor(body, cls, pointer);
    return use?.kind === 'read' ? { read: use.place, call: undefined } : undefined;
  }
}

/** A local pointer or reference is only a view of an object that came from elsewhere. */
function borrowedFrom(body: Body, { storage, type, decl }: Variable): Anchor | undefined {
  const [init] = storage === 'local' && (isReference(type) || type.kind === 'pointer') ? (decl.init?.args ?? []) : [];
  const [source] = init ? anchorsOf(body, init) : [];
  return source && source !== 'this' && source.storage === 'local' ? undefined : source;
}

function isOwnCopy({ storage, type }: Variable): boolean {
  return storage === 'parameter' && !isReference(type) && type.kind !== 'pointer';
}

function isLoopVariable(body: Body, anchor: Anchor | undefined): boolean {
  if (!anchor || anchor === 'this' || anchor.storage !== 'local') return false;
  return body.ancestorsOf(anchor.decl).some(isLoop);
}

/** The callee's pointer in its caller's terms. */
function translate({ body, node, args }: CallSite, { fn, pointer, anchor }: Trail): Trail | undefined {
  const caller = body.fn!;
  if (pointer.storage === 'parameter') {
    const arg = args[fn.parameters.indexOf(pointer)];
    const slot = arg && slotOf(body, arg);
    if (!slot || slot.storage === 'return') return undefined;
    return { fn: caller, pointer: slot, anchor: anchorsOf(body, arg)[1] };
  }
  if (!anchor || (anchor !== 'this' && anchor.storage === 'global')) return { fn: caller, pointer, anchor };
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind !== 'function') return undefined;
  const passed = anchor !== 'this' && anchor.storage === 'parameter';
  if (!passed && !target.receiver) return { fn: caller, pointer, anchor };
  const object = passed ? args[fn.parameters.indexOf(anchor)] : target.receiver!.object;
  const [nearest] = object ? anchorsOf(body, object) : [];
  return nearest && { fn: caller, pointer, anchor: nearest };
}

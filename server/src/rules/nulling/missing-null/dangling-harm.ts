/** Whether any code can meet a pointer that a function leaves dangling. */
import type { Body } from '../../../model/body';
import { hasUnknownBase, isVirtual } from '../../../model/classes';
import type { Fn, Variable } from '../../../model/entities';
import { soundsLikeFinalAct } from '../../../model/hints';
import type { CallSite, Program } from '../../../model/program';
import { classOf, isReference } from '../../../model/types';
import type { Dangling } from '../../../ownership/fields/dangling';
import type { Ownership } from '../../../ownership/ownership';
import { isLoop, nodesAfter } from '../../../ownership/uses/execution-order';
import { exposedReads, type Read } from '../../../ownership/uses/exposed-reads';
import { assignmentTo, isCallback, isFollowed, isNullTest } from '../../../ownership/uses/mentions';
import { anchorsOf, nextUse, useByDestructor, type Anchor } from '../../../ownership/uses/next-use';
import { slotOf } from '../../../ownership/uses/slots';
import { mayReturnUnwritten } from '../../../ownership/uses/unwritten-paths';
import type { Place } from '../../../source/source-file';

const MAX_CALLER_DEPTH = 4;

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
  /** What names the object that has the pointer, and what that is reached from: `b` and `a` for `a.b`. */
  readonly anchor: Anchor | undefined;
  readonly root: Anchor | undefined;
}

export function harmOf(ownership: Ownership, dangling: Dangling): Harm | undefined {
  const { program } = ownership;
  const { kind, variable, step, through } = dangling;
  const fn = step.body.fn!;
  const reads = variable.storage === 'parameter' ? undefined : readsAtRisk(program, dangling);
  if (reads?.length === 0) return undefined;
  const outside = reads?.filter(({ body }) => body !== step.body);
  const telling =
    outside?.find(({ body, node }) => isNullTest(body, node) || isRunByDestructor(body)) ??
    reads?.find(({ body, node }) => isRunByDestructor(body) || (outside!.length > 0 && isNullTest(body, node)));
  // After a set-up that failed, code that never asks for null does not go on.
  if (dangling.made && reads && !outside!.includes(telling!)) return undefined;
  const read = telling ?? outside?.[0] ?? reads?.[0];
  const harm = { read: read?.body.place(read.node), call: undefined };
  if (fn.role === 'destructor') {
    // A static member outlives the object, and the next one takes it for alive.
    const tested = outside?.find(({ body, node }) => isNullTest(body, node));
    return variable.storage === 'global' && fn.owner && tested
      ? { ...harm, read: tested.body.place(tested.node) }
      : undefined;
  }
  if (kind !== 'held') return !isPublicMethod(fn) && callersMayMend(program, fn, variable) ? undefined : harm;
  const anchor = through ?? anchorWithin(dangling);
  const trail = { fn, pointer: variable, anchor, root: anchor };
  const search = new CallerSearch(ownership, dangling, !!telling);
  const found = search.from(trail, []);
  if (found) return { read: found.read ?? harm.read, call: found.call };
  // Anyone may call a public method, whatever the callers in view do after it.
  const ownMember = dangling.plain && variable.storage === 'field' && !through;
  const readAgain = !!telling || !!outside?.length;
  return isPublicMethod(fn) && ownMember && readAgain && search.isEntryPoint(fn) ? harm : undefined;
}

function isPublicMethod({ access, hasThis, role }: Fn): boolean {
  return access === 'public' && hasThis && role === 'function';
}

function isRunByDestructor({ program, fn, owner }: Body): boolean {
  if (!fn || fn.role === 'destructor') return !!fn;
  return !!owner?.destructor && program.callsTo(fn).some(({ body }) => body.fn === owner.destructor);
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
  return callers.every(({ body }) => {
    if (!body.fn || body.fn.role === 'destructor') return true;
    if (body.nodesNamed(alias.name).some((node) => !!assignmentTo(body, node))) return true;
    if (body.owner !== fn.owner || !fn.owner) return false;
    if (fn.access !== 'public' && body.nodesNamed(alias.name).length > 0) return true;
    const sets = program.usesOf(alias).filter((use) => assignmentTo(use.body, use.node));
    if (sets.some((use) => use.body.fn && use.body.fn !== fn && body.nodesNamed(use.body.fn.name).length > 0))
      return true;
    return depth < MAX_CALLER_DEPTH && callersMayMend(program, body.fn, alias, depth + 1);
  });
}

class CallerSearch {
  constructor(
    private readonly ownership: Ownership,
    private readonly dangling: Dangling,
    /** Some code tests the pointer for null, or frees it in a destructor. */
    private readonly expectsNull: boolean,
  ) {}

  from(trail: Trail, open: readonly Fn[]): Harm | undefined {
    const { fn } = trail;
    if (fn.role === 'destructor' || fn.name === 'main' || fn.isFragment || open.length > MAX_CALLER_DEPTH)
      return undefined;
    const calls = this.ownership.program.callsTo(fn).filter(({ body }) => body.fn !== fn && !open.includes(body.fn!));
    if (calls.length === 0)
      return this.isEntryPoint(fn) && !emptiesGivenArray(this.dangling)
        ? { read: undefined, call: undefined }
        : undefined;
    for (const call of calls) {
      const harm = this.after(call, trail, [...open, fn]);
      if (harm) return { read: harm.read, call: call.body.place(call.node) };
    }
    return undefined;
  }

  /** Whether unseen code may call the function, and go on to use the object. */
  isEntryPoint(fn: Fn): boolean {
    const { program } = this.ownership;
    const mayOverride = isVirtual(fn) || (fn.access === 'protected' && hasUnknownBase(fn.owner!));
    if (fn.access !== 'public' && !mayOverride && !isCallback(program, fn)) return false;
    const final = fn.site.decl.consuming || soundsLikeFinalAct(fn.name);
    return final ? this.expectsNull && !program.hiddenUseOf(fn) : true;
  }

  private after(call: CallSite, trail: Trail, open: readonly Fn[]): Harm | undefined {
    const { body, node } = call;
    const next = body.fn && !body.broken ? translate(call, trail) : undefined;
    if (!next) return undefined;
    const { pointer, anchor, root } = next;
    const { element } = this.dangling;
    const walksOn = element || call.args.some(({ kind }) => kind === 'index') || isLoopVariable(body, anchor);
    const later = nodesAfter(body, node, !walksOn);
    const byAnchor = nextUse(body, later, pointer, anchor);
    // A field names a part of every object of its class, so a read only counts if it goes through this object.
    const byRoot = root === anchor || root === 'this' ? byAnchor : nextUse(body, later, pointer, root);
    const use = byRoot?.kind === 'read' ? byAnchor : byRoot;
    // To free the array is not to read its elements.
    if (use?.kind === 'read') return element && use.freesArray ? undefined : { read: use.place, call: undefined };
    if (use && use.kind !== 'sometimes' && (use.kind === 'gone' || !this.mayMissWrite(call, pointer))) return undefined;
    const home = root ?? pointer;
    const source = root && root !== 'this' ? borrowedFrom(body, root) : [];
    if (source.length > 0)
      return this.from({ ...next, anchor: root === anchor ? source[0] : anchor, root: source.at(-1) }, open);
    if (home === 'this' || (home.storage !== 'local' && !isOwnCopy(home))) {
      return body.fn!.name === 'main' && home !== 'this' ? this.atDeathOf(body, home, pointer) : this.from(next, open);
    }
    return this.atDeathOf(body, home, pointer);
  }

  /** Code that asks for null counts on the pointer after every path, an early return or a failure too. */
  private mayMissWrite({ body, node }: CallSite, pointer: Variable): boolean {
    const lasts = (pointer.storage === 'field' || pointer.storage === 'global') && pointer.type.kind === 'pointer';
    const counted = this.expectsNull && lasts && this.dangling.plain;
    return counted && mayReturnUnwritten(this.ownership.analyzer, body.fn!, node, pointer);
  }

  private atDeathOf(body: Body, holder: Variable, pointer: Variable): Harm | undefined {
    const cls = classOf(holder.type);
    const use = cls && useByDestructor(body, cls, pointer);
    return use?.kind === 'read' ? { read: use.place, call: undefined } : undefined;
  }
}

/** A loop over the caller's array is the first half of freeing that array. */
function emptiesGivenArray({ element, variable, step: { body, node } }: Dangling): boolean {
  const given = variable.storage === 'parameter' && variable.valueType.kind === 'pointer';
  return !!element && given && body.ancestorsOf(node).some(isLoop);
}

/** A local pointer or reference is only a view of an object that came from elsewhere. */
function borrowedFrom(body: Body, { storage, type, decl }: Variable): Anchor[] {
  const [init] = storage === 'local' && (isReference(type) || type.kind === 'pointer') ? (decl.init?.args ?? []) : [];
  const anchors = init ? anchorsOf(body, init) : [];
  return anchors.some((each) => each !== 'this' && each.storage === 'local') ? [] : anchors;
}

function isOwnCopy({ storage, type }: Variable): boolean {
  return storage === 'parameter' && !isReference(type) && type.kind !== 'pointer';
}

function isLoopVariable(body: Body, anchor: Anchor | undefined): boolean {
  if (!anchor || anchor === 'this' || anchor.storage !== 'local') return false;
  return body.ancestorsOf(anchor.decl).some(isLoop);
}

/** The callee's pointer in its caller's terms. */
function translate({ body, node, args }: CallSite, trail: Trail): Trail | undefined {
  const { fn, pointer, anchor, root } = trail;
  const caller = body.fn!;
  if (pointer.storage === 'parameter') {
    const arg = args[fn.parameters.indexOf(pointer)];
    const slot = arg && slotOf(body, arg);
    if (!slot || slot.storage === 'return') return undefined;
    const anchors = anchorsOf(body, arg).slice(1);
    return { fn: caller, pointer: slot, anchor: anchors[0], root: anchors.at(-1) };
  }
  if (!root || (root !== 'this' && root.storage === 'global')) return { ...trail, fn: caller };
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind !== 'function') return undefined;
  if (root === 'this' && !target.receiver) return { ...trail, fn: caller };
  const object = root === 'this' ? target.receiver!.object : args[fn.parameters.indexOf(root)];
  const anchors = object ? anchorsOf(body, object) : [];
  return anchors[0] && { fn: caller, pointer, anchor: anchor === root ? anchors[0] : anchor, root: anchors.at(-1) };
}

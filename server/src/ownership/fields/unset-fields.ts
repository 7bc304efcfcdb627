/** Raw pointer fields that an object can begin its life without. */
import { innermost } from '../../ir/step';
import { unboxed } from '../../ir/storage';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { soundsLikeMacro, soundsLikeStarting } from '../../model/hints';
import type { CallSite, Program } from '../../model/program';
import { transferOf } from '../../model/transfers';
import { isPointer, type Type } from '../../model/types';
import type { Place } from '../../source/source-file';
import { lastPart } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { isSelfLink } from '../roles';
import { inRunningOrder, nodesAfter } from '../uses/execution-order';
import { exposedReads, type Read } from '../uses/exposed-reads';
import { assignmentTo, isNull, isNullTest } from '../uses/mentions';
import { anchorsOf, nextUse, useByDestructor, type Anchor } from '../uses/next-use';
import { ExitHeap } from './exit-heap';
import { isOnlySetLazily } from './lazy-fields';

const MAX_FACTORY_DEPTH = 2;

export interface UnsetField {
  readonly field: Variable;
  /** Those that leave it unset. Empty where the compiler writes the constructor. */
  readonly constructors: readonly Fn[];
  /** Creations that do not make up for it. */
  readonly sites: readonly Place[];
  readonly read: Place | undefined;
}

export function unsetFieldsOf(ownership: Ownership, cls: ClassInfo): UnsetField[] {
  const fields = cls.fields.filter(({ decl, type, inUnion }) => !decl.init && !inUnion && holdsRawPointers(type));
  if (fields.length === 0 || cls.decl.key === 'union') return [];
  return fields.flatMap((field) => unsetField(ownership, cls, field) ?? []);
}

function holdsRawPointers(type: Type): boolean {
  const held = type.kind === 'container' && type.shape === 'array' ? type.element : type;
  return isPointer(held, 'raw') && held.to.kind !== 'callable';
}

function unsetField(ownership: Ownership, cls: ClassInfo, field: Variable): UnsetField | undefined {
  const { program } = ownership;
  const makers = [cls, ...heirsInCharge(ownership, field)];
  const written = makers.flatMap((each) => each.constructors.filter(({ form }) => form === 'plain'));
  const constructors = written.filter((fn) => leavesUnset(ownership, fn, field));
  // A macro such as `Q_OBJECT` may hide a constructor, but takes nothing from those in view.
  const generated = cls.constructors.length === 0 && !cls.decl.partial;
  const implicit = generated || cls.constructors.some((fn) => fn.form === 'default' && fn.parameters.length === 0);
  if (constructors.length === 0 && !implicit) return undefined;
  const reads = exposedReads(program, field, isSelfLink(field) ? [] : flagsOf(ownership, field));
  const tested = reads.find(({ body, node }) => isNullTest(body, node) || body.fn?.role === 'destructor');
  // What a macro hides may set the field in time, but a null test shows that nothing has to.
  if (cls.decl.partial && !tested) return undefined;
  const unused = isSelfLink(field) && program.usesOf(field).length === 0;
  // The slots of an array are often filled up to a count.
  if ((reads.length === 0 && !unused) || (field.type.kind === 'container' && !tested && !isSelfLink(field)))
    return undefined;
  const all =
    constructors.length > 0 ? makers.flatMap((each) => program.constructionsOf(each)) : creationsByName(program, cls);
  const runs = ({ body, node }: CallSite): Fn | undefined => body.constructionOf(node)!.constructor;
  const sites = all.filter((site) => {
    const { style, cls: made } = site.body.constructionOf(site.node)!;
    const blank = style === 'default' && made === cls;
    return (blank || constructors.includes(runs(site)!)) && staysUnset(ownership, site, field, !blank, !!tested);
  });
  const blamed = constructors.filter((fn) =>
    all.some((site) => runs(site) === fn)
      ? sites.some((site) => runs(site) === fn)
      : !hasSecondPhase(ownership, field, reads) && mayRunUnseen(ownership, fn, field),
  );
  if ((blamed.length === 0 && sites.length === 0) || program.hiddenUseOf(field)) return undefined;
  const read: Read | undefined = tested ?? reads[0];
  return {
    field,
    constructors: blamed,
    sites: sites.map(({ body, node }) => body.place(node)),
    read: read?.body.place(read.node),
  };
}

/** A base without a constructor, whose destructor reads the field, leaves it to the classes that derive from it. */
function heirsInCharge({ program }: Ownership, field: Variable): ClassInfo[] {
  const base = field.owner!;
  if (base.constructors.length > 0 || base.decl.partial || !base.destructor?.definition?.decl.words.has(field.name))
    return [];
  const body = program.bodyOf(base.destructor)!;
  if (useByDestructor(body, base, field)?.kind !== 'read') return [];
  return program
    .derivedFrom(base)
    .filter(
      (heir) =>
        !heir.decl.partial && heir.bases.some(({ cls }) => cls === base) && program.derivedFrom(heir).length === 0,
    );
}

/** A creation without any initialiser names its class, which spares a search of every function. */
function creationsByName(program: Program, cls: ClassInfo): CallSite[] {
  return program
    .bodiesMentioning(cls.name, cls.unit)
    .flatMap((body) =>
      body.constructions.flatMap(({ cls: made, node, args }) => (made === cls ? [{ body, node, args }] : [])),
    );
}

/** The numbers, flags and objects that change together with the pointer, and so can tell whether it is set. */
function flagsOf({ slots }: Ownership, field: Variable): Variable[] {
  const setters = slots.storesTo(field).filter(({ body, transfer }) => body.fn && !isNull(transfer.value));
  return field.owner!.fields.filter(
    (other) =>
      (unboxed(other.type).kind === 'builtin' || other.type.kind === 'class') &&
      setters.some(({ body }) => body.nodesNamed(other.name).some((node) => isChanged(body, node))),
  );
}

/** A method such as `start` or `open` that sets this and other fields is how the object is meant to be completed. */
function hasSecondPhase({ slots }: Ownership, field: Variable, reads: readonly Read[]): boolean {
  if (isSelfLink(field) || reads.some(({ body }) => body.fn?.role === 'destructor')) return false;
  return slots.storesTo(field).some(({ body, transfer }) => {
    const starts = !!body.fn && soundsLikeStarting(body.fn.name);
    if (reads.some((read) => read.body === body) || (isNull(transfer.value) && !starts)) return false;
    const others = body.transfers.some(
      ({ how, variable }) => how === 'assign' && variable !== field && variable?.owner === field.owner,
    );
    return body.fn?.role === 'function' && (others || starts);
  });
}

function isChanged(body: Body, node: Node): boolean {
  return node.kind === 'member-init' || !!assignmentTo(body, node) || body.parentOf(node)?.kind === 'update';
}

function leavesUnset(ownership: Ownership, constructor: Fn, field: Variable): boolean {
  const { program, analyzer } = ownership;
  const body = program.bodyOf(constructor);
  if (!body || body.broken) return false;
  // `memset(this, …)` and `memcpy(this, …)` set every field.
  if (
    body.nodes.some(
      (node) => node.kind === 'call' && node.args[0]?.kind === 'this' && /^mem/.test(libraryCallName(body, node) ?? ''),
    )
  )
    return false;
  if (isSetByInitializers(body, field)) return false;
  const use = nextUse(body, inRunningOrder(body.roots.at(-1)!), field, 'this');
  if (!use && !body.nodes.some((node) => maySetUnseen(body, node))) return true;
  if (!use || use.kind === 'unknown') return isOnlySetLazily(ownership, field);
  if (field.type.kind === 'container') return false;
  // It is set on some paths. A `switch` is taken to cover all that can happen.
  if (use.kind !== 'read' && body.nodes.some(({ kind }) => kind === 'switch' || kind === 'loop')) return false;
  return analyzer.factsOf(constructor)!.exits.some(({ state, throws }) => {
    const address = state.values.this.parts?.get(field);
    return !throws && !!address && state.peek(address)?.kind === 'unset';
  });
}

/** Whether the constructor names the field among its initialisers, or delegates to another. */
export function isSetByInitializers(body: Body, field: Variable): boolean {
  return body.fn!.site.decl.memberInits.some(
    (init) =>
      body.variableOf(init) === field ||
      [field.owner!, body.owner!].some(
        (cls) => body.entitiesOf(init)[0] === cls || lastPart(init.name).text === cls.name,
      ),
  );
}

/** A macro that no file defines, an unresolved overload or a pointer to a method may set the field. */
function maySetUnseen(body: Body, node: Node): boolean {
  if (node.kind === 'name') return body.parentOf(node)?.kind === 'expression' && body.entitiesOf(node).length === 0;
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind === 'invoke') return true;
  return (
    target?.kind === 'unknown' && !target.receiver && (target.candidates.length > 0 || soundsLikeMacro(target.name))
  );
}

/** A constructor that no code is seen to call: for other code to use, or for a derived class. */
function mayRunUnseen(ownership: Ownership, constructor: Fn, field: Variable): boolean {
  if (constructor.access === 'private') return false;
  const derived = ownership.program.derivedFrom(constructor.owner!);
  if (derived.length === 0) return constructor.access === 'public';
  return derived.some(
    ({ constructors }) => constructors.length === 0 || constructors.some((fn) => leavesUnset(ownership, fn, field)),
  );
}

function staysUnset(
  ownership: Ownership,
  site: CallSite,
  field: Variable,
  constructed: boolean,
  tested: boolean,
): boolean {
  const { body, node } = site;
  if (!body.fn || body.broken) return false;
  const cls = field.owner!;
  if (node.kind === 'member-init') {
    const anchor = body.variableOf(node) ?? 'this';
    return anchor === 'this'
      ? leavesUnset(ownership, body.fn, field)
      : !nextUse(body, nodesAfter(body, node), field, anchor) && tested;
  }
  const anchor = anchorOf(site);
  const use = anchor && nextUse(body, nodesAfter(body, node, false), field, anchor);
  if (node.kind === 'variable') {
    // Static storage starts out as zeroes.
    if (body.variableOf(node)!.storage !== 'local') return false;
    // An object that is assigned as a whole was only a placeholder until then.
    if (body.nodesNamed(node.name).some((each) => assignmentTo(body, each))) return false;
    if (constructed && isOnlySetLazily(ownership, field)) return true;
    return (use ?? useByDestructor(body, cls, field))?.kind === 'read' || (!use && constructed && tested);
  }
  if (node.kind === 'new' && node.length)
    return !use && tested && !isSelfLink(field) && body.nodesNamed(field.name).length === 0;
  if (node.kind === 'new' && node.placement.length > 0) return false;
  if (field.type.kind === 'container')
    return (!use || use.kind === 'read') && body.nodesNamed(field.name).every((each) => !isFilled(body, each));
  if (use?.kind === 'unknown') return false;
  if (constructed && node.kind === 'new' && isWalkedUnset(ownership, field)) return true;
  return (
    outlivesUnset(ownership, body.fn, node, field, 0) ??
    (constructed && (use ? use.kind === 'read' : node.kind === 'new' || tested))
  );
}

/** A link that only constructors set, and that a recursion follows without asking what kind of node it has. */
function isWalkedUnset({ program, slots }: Ownership, link: Variable): boolean {
  if (!isSelfLink(link) || slots.storesTo(link).some(({ body }) => body.fn?.role !== 'constructor')) return false;
  return exposedReads(program, link, link.owner!.fields).some(({ body, node }) => {
    const transfer = transferOf(body, node);
    return transfer?.how === 'argument' && transfer.type.kind === 'pointer' && transfer.variable!.fn === body.fn;
  });
}

/** `n->children[i] = nullptr`, or a `memset` over the array. */
function isFilled(body: Body, node: Node): boolean {
  const parent = body.parentOf(node);
  if (!parent) return true;
  const assignment = parent.kind === 'index' ? assignmentTo(body, parent) : undefined;
  return parent.kind === 'call' || parent.kind === 'range-for' || (!!assignment && isNull(assignment.value));
}

function anchorOf({ body, node }: CallSite): Anchor | undefined {
  const parent = node.kind === 'variable' ? node : body.parentOf(node);
  if (parent?.kind === 'assign') return anchorsOf(body, parent.target)[0];
  return parent?.kind === 'variable' || parent?.kind === 'member-init' ? body.variableOf(parent) : undefined;
}

/** Whether some path reads the unset field, or leaves it where others can. Nothing where no path shows the object. */
function outlivesUnset(
  ownership: Ownership,
  fn: Fn,
  creation: Node,
  field: Variable,
  depth: number,
): boolean | undefined {
  const facts = ownership.analyzer.factsOf(fn);
  if (!facts) return undefined;
  if (facts.faults.some(({ kind, value }) => kind === 'unset-read' && value.key === field)) return true;
  let [seen, returned] = [false, false];
  for (const exit of facts.exits) {
    const { state, result, throws } = exit;
    for (const { value, step } of throws ? [] : state.did('allocate')) {
      if (innermost(step).node !== creation) continue;
      seen = true;
      const address = value.parts?.get(field);
      if (!address || state.peek(address)?.kind !== 'unset' || state.of(value).freed) continue;
      if (new ExitHeap(exit).holdersOf(value).length > 0) return true;
      returned ||= result === value;
    }
  }
  if (!returned) return seen ? false : undefined;
  // A factory's callers may finish the object.
  const callers = ownership.program.callsTo(fn).filter(({ body }) => body.fn && body.fn !== fn);
  if (callers.length === 0 || depth >= MAX_FACTORY_DEPTH) return true;
  return callers.some((call) => {
    const anchor = anchorOf(call);
    const use = anchor && nextUse(call.body, nodesAfter(call.body, call.node, false), field, anchor);
    if (use?.kind === 'unknown') return false;
    return outlivesUnset(ownership, call.body.fn!, creation, field, depth + 1) || use?.kind !== 'written';
  });
}

/** Pointers that still hold a freed object when a function returns. Whether that does harm is another question. */
import { assumptionsOf } from '../../analysis/assumptions';
import { standsAtExit } from '../../analysis/certainty';
import type { Exit } from '../../analysis/explore';
import type { FieldSet } from '../../analysis/field-set';
import type { FunctionFacts } from '../../analysis/function-facts';
import { isInUnion, type Value } from '../../analysis/values';
import { chainOf, innermost, type Step } from '../../ir/step';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { soundsLikeBackLink } from '../../model/hints';
import { describeType, isPointer, pointersIn } from '../../model/types';
import { cached } from '../../source/maps';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { isSelfLink, targetOf } from '../roles';
import { isLoop } from '../uses/execution-order';
import { assignmentTo, bare } from '../uses/mentions';
import { isAlias, slotOf } from '../uses/slots';
import { aliasesOfErased } from './erased-elements';
import { ExitHeap, parameterOf } from './exit-heap';
import { aliasesLeft } from './left-aliases';
import { isSelfLinked } from './owned-fields';
import { freedByCallees, freedInLoops, freedOffPaths } from './wholesale-frees';

export interface Dangling {
  /**
   * `held` is a pointer that the path shows to hold the object. The others are known to hold it at times: the `tail`
   * or `head` of a list, another `alias` of what the structure owns, or a `neighbour`'s link.
   */
  readonly kind: 'held' | 'tail' | 'head' | 'alias' | 'neighbour';
  readonly variable: Variable;
  /** The free, or the call that leads to it. */
  readonly step: Step;
  /** The pointer as the freeing statement names it, if it does. */
  readonly named?: Expr | undefined;
  /** The parameter that the pointer is, or is reached through. */
  readonly through?: Variable | undefined;
  /** It is a member of `this`, a global or a parameter itself, and no part of something that these lead to. */
  readonly plain: boolean;
  readonly element?: boolean;
  /** The function made the object itself, and gave it up again. */
  readonly made?: boolean;
  /** The freed node links to no other, so null can take its place. */
  readonly leaf?: boolean;
  /** What the path changed besides, by which other code may know not to use the pointer. */
  readonly guards: readonly Variable[];
  /** The assignment that takes the object out of its structure. */
  readonly unlink?: Step | undefined;
}

/** One free on one path. */
export interface Freed {
  readonly heap: ExitHeap;
  readonly value: Value;
  readonly step: Step;
}

interface Left {
  readonly dangling: Dangling;
  readonly value: Value;
}

const table = (): Map<Fn, Dangling[]> => new Map();

/** One entry for each path and pointer. What a callee leaves dangling by itself is listed for the callee alone. */
export function danglingAfter(ownership: Ownership, fn: Fn): Dangling[] {
  const shown = allDangling(ownership, fn);
  const erased = aliasesOfErased(ownership, fn).filter(
    ({ variable }) => !shown.some((each) => each.variable === variable),
  );
  return [...shown.filter((each) => !isCalleesFault(ownership, each)), ...erased];
}

function allDangling(ownership: Ownership, fn: Fn): Dangling[] {
  return cached(ownership.once(table), fn, () => {
    const facts = ownership.analyzer.factsOf(fn);
    // `frees` leaves out the objects that the function made itself.
    const { words } = fn.site.decl;
    if (!facts || (facts.frees.length === 0 && !words.has('delete') && !words.has('free'))) return [];
    const paths = facts.exits.flatMap((exit) =>
      isFinal(fn, exit) ? [] : { exit, left: leftBy(ownership, facts, exit) },
    );
    const shown = paths.flatMap(({ exit, left }) =>
      left.flatMap(({ dangling, value }) => {
        const { step, variable } = dangling;
        const isSame = (other: Left): boolean =>
          other.dangling.step.node === step.node && other.dangling.variable === variable;
        const good = paths.filter((other) => !other.left.some(isSame) && runs(other.exit, step, value));
        const assumed = good.map((other) => other.exit.state.path.assumption);
        return standsAtExit(exit.state.path.assumption, step, assumed) ? dangling : [];
      }),
    );
    const unseen = [...freedByCallees(ownership, facts), ...freedInLoops(facts), ...freedOffPaths(facts)].filter(
      ({ step }) => !shown.some((each) => each.step.node === step.node),
    );
    return [...shown, ...unseen];
  });
}

/** An object outlives an exception that its own method throws, but little is known after any other. */
function isFinal({ role }: Fn, { throws, step: { node } }: Exit): boolean {
  return throws && (role !== 'function' || node.kind !== 'throw' || !node.value);
}

function leftBy(ownership: Ownership, { body, written }: FunctionFacts, exit: Exit): Left[] {
  const { state } = exit;
  let heap: ExitHeap | undefined;
  return state.did('free').flatMap(({ value, step }) => {
    // A use inside the function is a fault of its own, which nulling would not mend.
    if (step.body !== body || state.of(value).spoiled) return [];
    const freed = { heap: (heap ??= new ExitHeap(exit)), value: state.canonical(value), step };
    // The path went on to learn that the pointer was null.
    if (freed.value.kind === 'constant') return [];
    const holders = heap.holdersOf(freed.value);
    // A path may guess that a node is the sentinel, which the code rules out in its own way.
    if (holders.some(({ variable }) => isGuessedSentinel(ownership, variable, step))) return [];
    const held = holders.flatMap((address) => heldAt(freed, address, written) ?? []);
    return [...held, ...aliasesLeft(ownership, freed, written)].map((dangling) => ({ dangling, value }));
  });
}

/** Whether the path runs the step with an object that it could free. */
function runs({ state }: Exit, { node }: Step, object: Value): boolean {
  if (state.canonical(object).kind === 'constant') return false;
  return [...assumptionsOf(state.path.assumption), ...state.did('free')].some(({ step }) => step.node === node);
}

function heldAt({ heap, value, step }: Freed, address: Value, written: FieldSet): Dangling | undefined {
  const { state, result } = heap.exit;
  const variable = address.variable ?? address.root.origin;
  if (!variable || isInUnion(address) || variable.storage === 'local' || variable.valueType.const) return undefined;
  if (!pointersIn(variable.valueType).every((each) => isPointer(each, 'raw'))) return undefined;
  if (pointersIn(variable.valueType).length === 0 || isUnlinkedUnseen(heap, address, variable)) return undefined;
  const through = parameterBehind(address);
  // A field of an unknown class has no known readers, and what takes a `const` object apart is there to end it.
  if ((address.kind === 'field' && !address.variable && variable === through) || isConstView(through)) return undefined;
  // Nulling a field of an object that was passed by value would change only the copy.
  if (through?.type.kind === 'class' && parameterOf(address.root)) return undefined;
  // A callback frees the context that it was registered with.
  if (through && through !== variable && describeType(variable.type) === 'void*') return undefined;
  // A pointer is the address of its first element too.
  const indexed = address.kind === 'content' && freedOperands(step).some(({ kind }) => kind === 'index');
  const element = indexed || !!address.container || address.root.base?.container !== undefined;
  // Looking a key up may change a map's size, which says nothing about this entry.
  const isMap = variable.valueType.kind === 'container' && variable.valueType.shape === 'map';
  const counts = heap.writes.filter(([each, cell]) => !cell.holding && !(isMap && each.variable === variable));
  const rearranged = state.did('remove').length + state.did('shuffle').length > 0;
  if (element && (counts.length > 0 || rearranged)) return undefined;
  const named = freedOperands(step).find((operand) => {
    const slot = slotOf(step.body, operand);
    return slot === variable || (element && step.node.kind === 'delete' && !!slot && isAlias(slot));
  });
  // Code that picks the link to mend by a test, such as `n->prev ? … : head`, has paths that the structure rules out.
  const set =
    written.has(variable) ||
    step.body
      .nodesNamed(variable.name)
      .some((node) => variable.storage === 'parameter' && assignmentTo(step.body, node));
  const relinks = set && (element || heap.writes.some(([, cell]) => cell.holding));
  const justStored = value.kind === 'fresh' && address.base?.kind === 'this' && !isSelfLinked(variable);
  if (!named && relinks && !justStored) return undefined;
  // The caller is handed the replacement, to store where the old pointer was.
  if (result && result !== value && step.body.fn!.result.type.kind === 'pointer' && variable.storage === 'parameter')
    return undefined;
  // An output that the function made and gave up again means nothing, as its status or exception says.
  const reports = heap.exit.throws || describeType(step.body.fn!.result.type) !== 'void';
  if (value.kind === 'fresh' && variable.storage === 'parameter' && reports) return undefined;
  if (through && isSetInLaterLoop(step, variable)) return undefined;
  const plain = address.kind === 'variable' || address.base?.kind === 'this' || !!parameterOf(address);
  const guards = counts.flatMap(([each]) => each.variable ?? []);
  const links =
    targetOf(variable)?.fields.filter((field) => isSelfLink(field) && !soundsLikeBackLink(field.name)) ?? [];
  const leaf = links.length > 0 && links.every((link) => heap.initial(value, link) === state.values.null);
  return { kind: 'held', variable, step, named, through, plain, element, made: value.kind === 'fresh', leaf, guards };
}

/** A field for a node that only constructors set, and that the free does not name. */
function isGuessedSentinel({ slots }: Ownership, field: Variable | undefined, step: Step): boolean {
  if (field?.storage !== 'field' || isSelfLink(field) || !isSelfLinked(field) || field.type.kind !== 'pointer')
    return false;
  const stores = slots.storesTo(field);
  const fixed =
    stores.some(({ transfer }) => transfer.value.kind === 'new') &&
    stores.every(({ body }) => body.fn?.role !== 'function');
  return (
    fixed && !chainOf(step).some((each) => freedOperands(each).some((operand) => slotOf(each.body, operand) === field))
  );
}

/** A walk that sets the field of each object may come to this one too. */
function isSetInLaterLoop({ body, node }: Step, field: Variable): boolean {
  const sets = (each: Node): boolean =>
    each.start > node.end && body.variableOf(each) === field && !!assignmentTo(body, each);
  const later = (loop: Node): boolean => isLoop(loop) && loop.start > node.end;
  return (
    field.storage === 'field' &&
    body.nodesNamed(field.name).some((each) => sets(each) && body.ancestorsOf(each).some(later))
  );
}

function isConstView(parameter: Variable | undefined): boolean {
  const type = parameter?.type;
  return (type?.kind === 'pointer' || type?.kind === 'reference') && !!type.to.const;
}

/** `n->prev->next = …` may well write the very link that `n` was read from. */
function isUnlinkedUnseen(heap: ExitHeap, address: Value, variable: Variable): boolean {
  return heap.writes.some(([other, { holding }]) => {
    if (!holding || other === address || other.root.kind === 'fresh') return false;
    return other.kind === 'content' ? !parameterOf(other) : other.variable === variable;
  });
}

function freedOperands({ body, node }: Step): Expr[] {
  const operands = node.kind === 'delete' ? [node.operand] : node.kind === 'call' ? node.args : [];
  return operands.map((operand) => bare(body, operand));
}

function parameterBehind(address: Value): Variable | undefined {
  return parameterOf(address) ?? (address.base && parameterBehind(address.base));
}

function isCalleesFault(ownership: Ownership, { step, variable, named }: Dangling): boolean {
  const free = innermost(step).node;
  for (let inner = step.inner; inner; inner = inner.inner) {
    const { fn }: Body = inner.body;
    if (!fn) continue;
    const faults = ownership.analyzer.factsOf(fn)?.faults ?? [];
    if (faults.some((each) => each.kind === 'use-after-free' && innermost(each.free.step).node === free)) return true;
    // In a recursion the fault lies with the level that frees.
    const own = allDangling(ownership, fn).filter(
      (each) => (fn === step.body.fn ? each.step : innermost(each.step)).node === free,
    );
    if (own.some((each) => (each.variable === variable && !named) || each.variable.storage === 'parameter'))
      return true;
  }
  return false;
}

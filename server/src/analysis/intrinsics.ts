/** The library operations that the machine carries out itself. */
import type { Intrinsic } from '../ir/graph';
import type { Step } from '../ir/step';
import { holdingOf, isCompound, isPlain } from '../ir/storage';
import { isOrDerivesFrom } from '../model/classes';
import { UNKNOWN, type Type, type TypeOf } from '../model/types';
import { isItem } from './arithmetic';
import { handOver } from './borrows';
import { callRoutine, dynamicTypeOf } from './calls';
import { Elements, MAX_ELEMENTS } from './containers';
import { adopt, allocate, free, ownersOf, release } from './lifetime';
import type { Machine } from './machine';
import { escape, escapeContents, forget, forgetGlobals, lend, load, put, relocate, store, use, zero } from './memory';
import { elementAt } from './sequences';
import { addressesIn, type Value } from './values';

/** `type` is that of the container, the smart pointer or the value concerned. Nothing stands for null. */
type Operation = (m: Machine, args: readonly Value[], type: Type, step: Step) => Value | void;

const MAX_BUILT_IN_SUMMARY = 3;

/** An operation on the container that is its first argument. */
function onContainer(act: (elements: Elements, argument: Value, other: () => Elements) => Value | void): Operation {
  return (m, [container, argument], type, step) => {
    const of = (value: Value): Elements => new Elements(m, value, type as TypeOf<'container'>, step);
    return act(of(container!), argument!, () => of(argument!));
  };
}

/** An operation on the container that its first argument, an iterator, points into. */
function atPosition(act: (elements: Elements, position: Value, argument: Value) => Value | void): Operation {
  return (m, [position, argument], type, step) => {
    const container =
      type.kind === 'container' ? type : ({ kind: 'container', shape: 'sequence', name: '', element: type } as const);
    const elements = Elements.around(m, position!, container, step);
    if (elements) return act(elements, position!, argument!);
    for (const each of [position!, argument]) if (each) escape(m, each, step);
    return m.opaque('forgotten');
  };
}

export const INTRINSICS: Readonly<Record<Intrinsic, Operation>> = {
  adopt: (m, [value], type, step) => adopt(m, value!, type as TypeOf<'pointer'>, step),
  release: (m, [value], _, step) => release(m, value!, step),
  lock(m, [object], _, step) {
    const { freed, owner, escaped } = m.state.of(object!);
    m.expiry = freed && { lock: step, free: freed };
    if (freed || object!.kind === 'constant') return m.values.null;
    if (owner && !escaped) return ownersOf(m, object!).length > 0 ? object : m.values.null;
    return m.isTrue(m.values.operation('alive', object!, m.values.null), step) ? object : m.values.null;
  },
  'count-owners'(m, [object]) {
    const { freed, owner, escaped } = m.state.of(object!);
    if (freed || object!.kind === 'constant') return m.values.null;
    return owner && !escaped ? m.values.constant(ownersOf(m, object!).length) : m.opaque();
  },
  'shared-from-this': (m, [object], _, step) => shareFromThis(m, object!, step),
  downcast(m, [object], type, step) {
    const actual = dynamicTypeOf(m, object!);
    if (object!.kind === 'constant') return object;
    if (actual && type.kind === 'class') return isOrDerivesFrom(actual.cls, type.cls) ? object : m.values.null;
    const test = m.values.operation('is a', object!, m.values.text('symbol', m.routines.symbols.ofType(type)));
    return m.isTrue(m.state.canonical(test), step) ? object : m.values.null;
  },
  swap(m, [one, other], type, step) {
    if (one === other) return;
    if (!isCompound(type)) {
      const [first, second] = [load(m, one!, type, step), load(m, other!, type, step)];
      put(m, one!, second, holdingOf(type), step);
      return put(m, other!, first, holdingOf(type), step);
    }
    for (const each of [one!, other!]) use(m, each, step);
    // The pointers in an object are swapped too where no path has read them yet.
    if (type.kind === 'class')
      for (const field of type.cls.fields.filter((each) => holdingOf(each.type)))
        for (const each of [one!, other!]) m.state.read(m.values.field(each, field), field.type);
    const spare = m.values.slot(SPARE, m.frame.depth + 1);
    const follow = type.kind === 'container';
    relocate(m, one!, spare, step, follow);
    relocate(m, other!, one!, step, follow);
    relocate(m, spare, other!, step, follow);
    for (const part of addressesIn(spare)) m.state.reset(part);
  },
  zero: (m, [address], _, step) => zero(m, address!, step),
  'copy-plain'(m, [to, from], _, step) {
    for (const each of [from!, to!]) use(m, each, step);
    const known = addressesIn(from!).flatMap((part) =>
      m.state.cellAt(part) ? [[part, m.state.peek(part)!] as const] : [],
    );
    if (m.state.isZeroed(from!)) zero(m, to!, step);
    else forget(m, to!, step);
    for (const [part, value] of known) put(m, m.state.rebased(part, from!, to!), value, undefined, step);
  },
  copied: (m, [source], type, step) => m.record({ kind: 'copy', type }, source!, step),
  overwrite(m, [pointer], type, step) {
    const region = pointer!.kind === 'element' ? pointer!.base! : pointer!;
    if (isPlain(type)) forget(m, region, step);
    else lend(m, region, step);
  },
  'construct-elements'(m, [first, count], type, step) {
    const limit = m.driver.closed ? MAX_ELEMENTS : MAX_BUILT_IN_SUMMARY;
    if (count!.kind !== 'constant' || count!.number > limit || (isPlain(type) && !m.driver.closed)) return;
    for (let index = 0; index < count!.number; index++)
      callRoutine(
        m,
        m.routines.special('default', type),
        elementAt(m, first!, m.values.constant(index)),
        [],
        undefined,
        step,
      );
  },
  // No allocation fails in the machine, so the old block is always gone.
  reallocate(m, [old], _, step) {
    escapeContents(m, old!, step);
    free(m, old!, 'free', UNKNOWN, step);
    return allocate(m, { how: 'malloc', type: UNKNOWN, step });
  },
  // The result lies at an unknown place in the text, so whatever keeps the result keeps the text.
  inside(m, [text, sought], _, step) {
    if (text!.kind === 'constant') return m.opaque();
    const found = m.state.canonical(m.values.operation('finds', text!, sought!));
    if (m.isTrue(found, step)) return elementAt(m, text!, m.opaque());
    // Code that keeps the result in place of the text may know that the search succeeds.
    m.restOn('unforeseen', step);
    return m.values.null;
  },

  // A run knows whether the value can be one that is not listed.
  unlisted: (m, _, __, step) => (m.driver.closed ? undefined : m.restOn('unforeseen', step)),
  'unknown-call'(m, _, __, step) {
    m.state.path.unknownCalls++;
    // In a whole program, what is out of view is a library, which does not know the program's globals.
    forgetGlobals(m, step, ({ value }) => !m.driver.closed || !!m.state.of(value.root).freed);
    return m.opaque();
  },
  'may-fail': () => undefined,
  // A variable whose value would be pointless to pass is passed by reference.
  'pass-variable'(m, [variable], type, step) {
    const value = load(m, variable!, type, step);
    if (value.root.kind === 'dead') handOver(m, [value], false, step);
    const pointless = value.kind === 'constant' || value.kind === 'unset' || !!m.state.of(value).freed;
    if (pointless) forget(m, variable!, step);
    else escape(m, value, step);
  },
  elided(m, _, __, step) {
    for (let frame: Machine['frame'] | undefined = m.frame; frame; frame = frame.caller)
      for (const value of [frame.self, ...frame.slots]) if (value) escape(m, value, step);
    forgetGlobals(m, step);
    return m.opaque('forgotten');
  },
  'first-time'(m, [variable], _, step) {
    const guard = m.values.field(variable!, 'initialised');
    if (!m.driver.closed || m.state.cellAt(guard)) return;
    store(m, guard, { value: m.values.one, holding: undefined, step, moved: false });
    return m.values.one;
  },
  create: onContainer((elements) => elements.create()),
  insert: atPosition((elements, position, scratch) => elements.insert(position, scratch)),
  'insert-key': onContainer((elements, scratch) => elements.insertKey(scratch)),
  obtain: onContainer((elements, key) => elements.obtain(key)),
  'find-key': onContainer((elements, key) => elements.find(key)),
  'has-key': onContainer((elements, key) => elements.has(key)),
  splice(m, [target, source, position, first, last], type, step) {
    const of = (container: Value): Elements => new Elements(m, container, type as TypeOf<'container'>, step);
    of(target!).splice(position!, of(source!), first!, last!);
  },
  'end-of': atPosition((elements) => elements.end),
  erase: atPosition((elements, position) => elements.erase(position)),
  'erase-range': atPosition((elements, first, last) => elements.eraseRange(first, last)),
  clear: onContainer((elements) => elements.clear()),
  resize: onContainer((elements, size) => elements.resize(size)),
  reserve: onContainer((elements, room) => elements.reserve(room)),
  'copy-elements': onContainer((elements, _, source) => elements.copyFrom(source())),
  'move-elements': onContainer((elements, _, source) => elements.moveFrom(source())),
  reorder: (m, args, type, step) =>
    (isItem(args[0]!) && m.state.of(args[0]!.base!).sequence ? REORDER : INTRINSICS.overwrite)(m, args, type, step),
};

const REORDER = atPosition((elements) => elements.reorder());
const SPARE = { variable: undefined, type: UNKNOWN };

/** `shared_from_this()` on an object: wrong where this path knows that no `shared_ptr` owns it. */
export function shareFromThis(m: Machine, object: Value, step: Step): void {
  const { owner, allocation, escaped, spoiled } = m.state.of(object);
  let outermost = m.frame;
  while (outermost.caller) outermost = outermost.caller;
  const { source } = outermost.graph.routine;
  const unfinished = object.kind === 'this' && source.kind === 'function' && source.fn.role !== 'function';
  const byValue = object.kind !== 'fresh' && !!dynamicTypeOf(m, object);
  const unshared = byValue || (!escaped && (unfinished ? !owner : !!allocation && owner?.type.holding !== 'shared'));
  if (unshared && !spoiled) m.report({ kind: 'unshared-this', value: object, step, allocation });
  else if (object.input) m.record({ kind: 'shared-from-this' }, object, step);
}

/** What the library's containers do. Where not all elements are known, the size is a symbol and the rest forgotten. */
import { CAPACITY, ITEMS, SIZE } from '../ir/graph';
import type { Step } from '../ir/step';
import { hasFixedSize, holdingOf, isCompound, isOwner, isPlain, unboxed } from '../ir/storage';
import { containerModel } from '../library/types';
import { INT, type Type, type TypeOf } from '../model/types';
import { isItem, plus, positionOf } from './arithmetic';
import { changeContainer } from './borrows';
import { callRoutine } from './calls';
import { compared, decide } from './conditions';
import type { Change } from './events';
import { destroy } from './lifetime';
import type { Machine } from './machine';
import { arrange, clear, escape, escapeContents, forget, put, relocate, use, zero } from './memory';
import { elementAt, loseOrder } from './sequences';
import { addressesIn, isLocal, type Value } from './values';

type Container = TypeOf<'container'>;

/** Beyond this many, elements are not told apart. */
export const MAX_ELEMENTS = 256;
const MAX_ELEMENTS_IN_SUMMARY = 12;

/** One container at one step. */
export class Elements {
  readonly items: Value;
  private readonly each: Type;

  constructor(
    private readonly m: Machine,
    private readonly container: Value,
    private readonly type: Container,
    private readonly step: Step,
  ) {
    use(m, container, step);
    this.items = m.values.field(container, ITEMS);
    this.each = unboxed(type.element);
  }

  /** The container that an iterator points into. */
  static around(m: Machine, position: Value, type: Container, step: Step): Elements | undefined {
    use(m, position, step);
    return isItem(position) ? new Elements(m, position.container!, type, step) : undefined;
  }

  private get sequence(): readonly Value[] | undefined {
    return this.m.state.of(this.items).sequence;
  }

  private get size(): Value {
    return this.m.state.read(this.m.values.field(this.container, SIZE), INT);
  }

  get end(): Value {
    return elementAt(this.m, this.items, this.size);
  }

  /** Numbers in a container matter only to a run. */
  create(): void {
    const { m } = this;
    if (m.driver.closed || !isPlain(this.each)) this.arrange([]);
    else this.resizeTo(m.values.null);
  }

  /** Moves the element that was built at `scratch` in before `position`. */
  insert(position: Value, scratch: Value | undefined): Value {
    const { m, items } = this;
    const { state, values } = m;
    const index = positionOf(state, position);
    this.change(position, 'insert');
    if ((this.sequence?.length ?? 0) >= this.capacity) loseOrder(m, items);
    const { sequence, size } = this;
    let added: Value;
    if (sequence) {
      const token = values.constant(Math.max(-1, ...sequence.map(({ number }) => number)) + 1);
      this.arrange(sequence.toSpliced(Math.max(index.number, 0), 0, token));
      added = values.element(items, token);
    } else {
      if (index !== size) this.disorder();
      this.resizeTo(plus(state, size, 1));
      added = values.element(items, index);
    }
    if (scratch) this.fill(added, scratch);
    return added;
  }

  insertKey(scratch: Value): Value {
    const { m } = this;
    const address = this.keyOf(scratch);
    const key = isCompound(this.keyType) ? m.opaque() : m.state.read(address, this.keyType);
    const found = containerModel(this.type.name)?.duplicates ? undefined : this.search(key);
    if (!found) return this.fill(this.addKey(key), scratch);
    destroy(m, scratch, this.each, this.step);
    clear(m, this.step, addressesIn(scratch));
    return found;
  }

  /** The element of this key, or the end. */
  find(key: Value): Value {
    return this.search(key) ?? (this.sequence ? this.end : this.placeOf(key));
  }

  /** Where the elements are not known, either answer is a guess. */
  has(key: Value): Value {
    const { m } = this;
    if (this.search(key)) return m.values.one;
    return this.sequence ? m.values.null : m.opaque('forgotten');
  }

  /** Takes over the elements of `source` from `first` up to `last`. The pointers to them stay right. */
  splice(position: Value, source: Elements, first: Value, last: Value): void {
    const { m } = this;
    const [from, to] = [first, last].map(
      (each) => source.sequence && each.base === source.items && positionOf(m.state, each),
    );
    if (!from || !to || !this.sequence || from.kind !== 'constant' || to.kind !== 'constant') {
      for (const each of [source, this]) {
        each.disorder();
        if (source.items !== this.items) each.resizeTo(m.opaque('forgotten'));
      }
      return;
    }
    for (const token of source.sequence!.slice(from.number, to.number)) {
      const element = m.values.element(source.items, token);
      if (element === position) return;
      this.insert(position, element);
      if (source.sequence) source.arrange(source.sequence.filter((each) => each !== token));
      else source.resizeTo(plus(m.state, source.size, -1));
    }
  }

  /** The element of this key, which gets a default value if it is new. */
  obtain(key: Value): Value {
    const { m, step } = this;
    const found = this.search(key);
    if (found) return found;
    if (!this.sequence) {
      this.resizeTo(this.someSize());
      if (m.state.of(key.root).allocation) escape(m, key, step, false);
      if (isOwner(this.keyType)) put(m, this.keyOf(this.placeOf(key)), key, holdingOf(this.keyType), step);
      return this.placeOf(key);
    }
    const added = this.addKey(key);
    this.build(added, 'default');
    put(m, this.keyOf(added), key, holdingOf(this.keyType), step);
    return added;
  }

  /** Returns the position that follows. */
  erase(position: Value): Value {
    const { m, items, step, sequence, size } = this;
    if (sequence && !sequence.includes(position.key as Value)) return position;
    this.change(position, 'erase');
    if (sequence) {
      const index = sequence.indexOf(position.key as Value);
      this.arrange(sequence.toSpliced(index, 1));
      this.dispose(position);
      return elementAt(m, items, m.values.constant(index));
    }
    this.noteRemoval(position);
    const index = positionOf(m.state, position);
    if (m.state.cellAt(position) || position.parts || position.initial) destroy(m, position, this.each, step);
    this.resizeTo(plus(m.state, size, -1));
    if (index === this.size) forget(m, position, step);
    else this.disorder();
    return position.key === index ? position : m.values.element(items, index);
  }

  eraseRange(first: Value, last: Value): Value {
    const { m, sequence, items } = this;
    const [from, to] = [first, last].map((each) => (each.base === items ? positionOf(m.state, each) : m.opaque())) as [
      Value,
      Value,
    ];
    if (from === to) return last;
    if (sequence && to.kind === 'constant') {
      for (const token of sequence.slice(from.number, to.number)) this.erase(m.values.element(items, token));
      return last;
    }
    if (from === m.values.null && to === this.size) this.clear();
    else {
      if (first.base === items) this.change(first, 'erase');
      this.disorder();
      this.resizeTo(m.opaque('forgotten'));
    }
    return m.values.element(items, from);
  }

  clear(): void {
    const { m, items, sequence } = this;
    this.change(this.end, 'clear');
    if (sequence) {
      this.arrange([]);
      for (const token of sequence) this.dispose(m.values.element(items, token));
      return;
    }
    if (this.size !== m.values.null) this.noteRemoval(m.values.element(items, m.values.null));
    this.disorder();
    this.create();
  }

  resize(size: Value): void {
    const { m, items, sequence } = this;
    if (sequence && size.kind === 'constant' && size.number <= this.capacity) {
      for (const token of sequence.slice(size.number)) this.erase(m.values.element(items, token));
      for (let count = sequence.length; count < size.number; count++)
        this.build(this.insert(this.end, undefined), 'default');
      return;
    }
    const empty = this.size === m.values.null;
    if (decide(m.state, '<', this.size, size) !== false) this.change(m.values.element(items, size), 'reserve');
    this.disorder();
    if (empty && !isCompound(this.each)) zero(m, items, this.step);
    this.resizeTo(size);
  }

  /** Null asks for no more room than is needed. */
  reserve(room: Value): void {
    const { m } = this;
    const capacity = m.values.field(this.container, CAPACITY);
    const old = m.state.cellAt(capacity)?.value;
    if (room === m.values.null) forget(m, capacity, this.step);
    else if (old && decide(m.state, '<', old, room) === false) return;
    this.change(m.values.element(this.items, room), 'reserve');
    if (room !== m.values.null) put(m, capacity, room, undefined, this.step);
  }

  private change(position: Value, change: Change): void {
    changeContainer(this.m, position, change, this.type, this.step);
  }

  copyFrom(source: Elements): void {
    const { m, step, items } = this;
    if (hasFixedSize(this.type)) {
      const known = [...(source.items.parts?.values() ?? [])].filter((each) => m.state.peek(each) ?? each.parts);
      forget(m, items, step);
      for (const each of known) this.build(m.values.element(items, each.key as Value), 'copy', each);
    } else if (source.sequence) {
      this.arrange(source.sequence);
      for (const token of source.sequence)
        this.build(m.values.element(items, token), 'copy', m.values.element(source.items, token));
    } else {
      escapeContents(m, source.items, step);
      forget(m, items, step);
      this.resizeTo(source.size);
    }
  }

  /** The elements stay where they are, so the pointers to them stay right. */
  moveFrom(source: Elements): void {
    const { m, step } = this;
    if (!source.sequence) escapeContents(m, source.items, step);
    this.resizeTo(source.size);
    relocate(m, source.items, this.items, step, true);
    if (!this.sequence) forget(m, source.items, step);
    source.create();
  }

  /** Which element comes where is not followed, and the path rests on the order that it had. */
  reorder(): void {
    const { m, sequence, step } = this;
    if (!sequence || isPlain(this.each)) return this.disorder();
    if (sequence.length > 1) m.restOn('forgotten', step);
  }

  private get capacity(): number {
    return this.m.driver.closed ? MAX_ELEMENTS : MAX_ELEMENTS_IN_SUMMARY;
  }

  private get keyType(): Type {
    const { each, type } = this;
    return type.shape === 'map' && each.kind === 'pair' ? unboxed(each.first) : each;
  }

  private keyOf(element: Value): Value {
    return this.type.shape === 'map' ? this.m.values.field(element, 'first') : element;
  }

  /** Where a container that is not known has the key, if it has it. */
  private placeOf(key: Value): Value {
    const { values } = this.m;
    return values.element(this.items, values.operation('place of', key, values.null));
  }

  private search(key: Value): Value | undefined {
    const { m, items, step } = this;
    // A key that was read from an element finds that element.
    const source = key.kind === 'content' ? (this.type.shape === 'map' ? key.base!.base : key.base) : undefined;
    if (source?.base === items && m.state.peek(this.keyOf(source)) === key && !this.sequence) return source;
    if (isCompound(this.keyType) && this.sequence?.length) loseOrder(m, items);
    for (const token of this.sequence ?? []) {
      const element = m.values.element(items, token);
      const held = m.state.read(this.keyOf(element), this.keyType);
      const guess = !m.driver.closed && decide(m.state, '==', held, key) === undefined;
      if (!m.test(compared(m.state, '==', held, key, true), step, token)) continue;
      // Code that does not look first may know that its keys differ.
      if (guess) m.restOn('unforeseen', step);
      return element;
    }
    return undefined;
  }

  private addKey(key: Value): Value {
    const { m, sequence, items } = this;
    if (!sequence) {
      this.change(this.placeOf(key), 'insert');
      this.resizeTo(this.someSize());
      return this.placeOf(key);
    }
    const follows = (token: Value): boolean =>
      !!decide(m.state, '<', key, m.state.read(this.keyOf(m.values.element(items, token)), this.keyType));
    const next = containerModel(this.type.name)?.layout === 'hashed' ? undefined : sequence.find(follows);
    return this.insert(next ? m.values.element(items, next) : this.end, undefined);
  }

  private fill(element: Value, scratch: Value): Value {
    const { m, step } = this;
    if (!this.sequence) forget(m, element, step);
    relocate(m, scratch, element, step, true);
    m.state.reset(scratch);
    // What a function's own container holds at an unknown place can be taken out unseen.
    if (!this.sequence && !this.container.input) escapeContents(m, element, step);
    return element;
  }

  private build(element: Value, special: 'default' | 'copy', source?: Value): void {
    const { m, each, step } = this;
    if (special === 'default') zero(m, element, step);
    if (special === 'copy' || isCompound(each))
      callRoutine(m, m.routines.special(special, each), element, source ? [source] : [], undefined, step);
  }

  private dispose(element: Value): void {
    const { m, step } = this;
    destroy(m, element, this.each, step);
    const parts = addressesIn(element);
    clear(m, step, parts);
    for (const part of parts) m.state.reset(part);
  }

  private noteRemoval(element: Value): void {
    const { m, each, type } = this;
    const mapped = type.shape === 'map' && each.kind === 'pair';
    const [address, held] = mapped ? [m.values.field(element, 'second'), each.second] : [element, each];
    if (holdingOf(held) !== 'raw' || isLocal(element)) return;
    m.record({ kind: 'remove', from: address }, m.state.read(address, held), this.step);
    m.sign(address);
  }

  private disorder(): void {
    const { m, items, step } = this;
    if (this.sequence) return loseOrder(m, items);
    if (!isPlain(this.each)) m.record({ kind: 'shuffle' }, this.container, step);
    forget(m, items, step);
  }

  private arrange(sequence: readonly Value[]): void {
    arrange(this.m, this.items, sequence, this.step);
    this.resizeTo(this.m.values.constant(sequence.length));
  }

  /** The size once a key is in, which may have been there before. */
  private someSize(): Value {
    const size = this.m.opaque('forgotten');
    this.m.state.change(size).low = 1;
    return size;
  }

  private resizeTo(size: Value): void {
    put(this.m, this.m.values.field(this.container, SIZE), size, undefined, this.step);
  }
}

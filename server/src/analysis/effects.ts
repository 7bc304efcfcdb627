/**
 * What a routine may do on any path, itself or through its callees: an escape analysis that ignores the order of
 * instructions. It stands in for the calls that the machine does not follow.
 */
import {
  ITEMS,
  RESULT_SLOT,
  SIZE,
  type FieldKey,
  type Graph,
  type Instruction,
  type Intrinsic,
  type Operand,
} from '../ir/graph';
import { slotUnder } from '../ir/operands';
import type { Routine, Routines } from '../ir/routines';
import { holdingOf, isObject, mayLeadToObjects, needsDestruction } from '../ir/storage';
import { hasVirtualDestructor } from '../model/classes';
import { isOpaque, isReference, pointeeOf, type Type } from '../model/types';
import { cached } from '../source/maps';
import { visitComponents } from './components';
import { FieldSet } from './field-set';

/** The masks have two bits for `this` and for each parameter: the object that it points to, and what that leads to. */
export interface Effects {
  /** Stored, freed, or given to unknown code. */
  keeps: number;
  /** Given to unknown code, which may change any of it. */
  exposes: number;
  /** Written other than through a named field. */
  overwrites: number;
  frees: number;
  returns: number;
  /** The fields and globals that it may write. */
  fields: FieldSet;
  /** It may write memory other than its own variables. */
  writes: boolean;
  allocates: boolean;
  /** It may allocate, free, or store a pointer outside its own variables. */
  movesPointers: boolean;
  /** It may run code that is out of view. */
  unknown: boolean;
}

/** The parameters from this one on share their bits. */
const LAST = 14;
const WHOLES = 0x15555555;

/** Position 0 is `this`. */
export const itself = (position: number): number => 1 << (2 * Math.min(position, LAST));
export const contentsOf = (position: number): number => itself(position) << 1;
const deepened = (mask: number): number => (mask & ~WHOLES) | ((mask & WHOLES) << 1);

/** A routine, or all that a virtual call of it may run. */
interface Node {
  readonly routine: Routine;
  readonly virtual: boolean;
  readonly effects: Effects;
  readonly callers: Node[];
  done: boolean;
}

export class EffectTable {
  private readonly nodes = [new Map<Routine, Node>(), new Map<Routine, Node>()] as const;
  private readonly numbers = new Map<FieldKey, number>();
  private readonly none = new FieldSet(this.numbers);

  constructor(private readonly routines: Routines) {}

  of(routine: Routine, virtual: boolean): Effects {
    const node = this.node(routine, virtual);
    if (!node.done) {
      const successors = new Map<Node, Node[]>();
      const next = (each: Node): Node[] => cached(successors, each, () => this.calleesOf(each));
      visitComponents(
        node,
        next,
        ({ done }) => done,
        (component) => this.solve(component, next),
      );
    }
    return node.effects;
  }

  /** The routines whose effects rest on those of the given ones. */
  dependentsOf(changed: Iterable<Routine>): Routine[] {
    const found = new Set([...changed].flatMap((routine) => this.nodes[0].get(routine) ?? []));
    for (const { callers } of found) for (const caller of callers) found.add(caller);
    return [...found].map(({ routine }) => routine);
  }

  private node(routine: Routine, virtual: boolean): Node {
    return cached(this.nodes[virtual ? 1 : 0], routine, () => {
      const masks = { keeps: 0, exposes: 0, overwrites: 0, frees: 0, returns: 0 };
      const flags = { writes: false, allocates: false, movesPointers: false, unknown: false };
      return { routine, virtual, effects: { ...masks, fields: this.none, ...flags }, callers: [], done: false };
    });
  }

  /** The destructor that an instruction may run, with those of derived classes. */
  private destructorOf(type: Type): Node | undefined {
    let inner = type;
    while (
      inner.kind === 'container' ||
      inner.kind === 'pair' ||
      (inner.kind === 'pointer' && inner.holding === 'unique')
    )
      inner = inner.kind === 'pair' ? inner.second : pointeeOf(inner);
    if (inner.kind !== 'class') return undefined;
    const open = hasVirtualDestructor(inner.cls);
    return open || needsDestruction(inner) ? this.node(this.routines.special('destroy', inner), open) : undefined;
  }

  private calleeOf(instruction: Instruction): Node | undefined {
    if (instruction.op === 'free') return this.destructorOf(instruction.type);
    if (instruction.op === 'destroy') {
      const { type } = instruction;
      return type.kind === 'class' ? this.node(this.routines.special('destroy', type), false) : this.destructorOf(type);
    }
    if (instruction.op !== 'call' || !('routine' in instruction.callee)) return undefined;
    return this.node(instruction.callee.routine, instruction.callee.kind === 'virtual');
  }

  private calleesOf({ routine, virtual }: Node): Node[] {
    if (virtual) return this.routines.targetsOf(routine).map((each) => this.node(each, false));
    const found = new Set<Node>();
    for (const { instructions } of this.routines.graphOf(routine)?.blocks ?? []) {
      for (const instruction of instructions) {
        const callee = this.calleeOf(instruction);
        if (callee) found.add(callee);
      }
    }
    return [...found];
  }

  private solve(component: readonly Node[], next: (node: Node) => readonly Node[]): void {
    const fields = new FieldSet(this.numbers);
    const below = new Set<FieldSet>();
    for (const node of component) {
      for (const callee of next(node)) {
        if (callee.done) below.add(callee.effects.fields);
        callee.callers.push(node);
      }
    }
    for (const each of below) fields.addAll(each);
    const waiting = new Set(component.toReversed());
    for (const node of waiting) {
      waiting.delete(node);
      const { effects, routine } = node;
      const before = fingerprint(effects);
      const graph = node.virtual ? undefined : this.routines.graphOf(routine);
      if (node.virtual) for (const target of next(node)) join(effects, target.effects);
      else if (graph) new Scan(graph, effects, fields, (each) => this.calleeOf(each)?.effects).run();
      else declare(effects, routine);
      if (fingerprint(effects) !== before) for (const caller of node.callers) waiting.add(caller);
    }
    for (const node of component) {
      node.effects.fields = fields;
      node.done = true;
    }
  }
}

function fingerprint(effects: Effects): number {
  const { keeps, exposes, overwrites, frees, returns, writes, allocates, movesPointers, unknown } = effects;
  return keeps + exposes + overwrites + frees + returns + +writes + +allocates + +movesPointers + +unknown;
}

function joinFlags(effects: Effects, other: Effects): void {
  effects.allocates ||= other.allocates;
  effects.movesPointers ||= other.movesPointers;
  effects.unknown ||= other.unknown;
}

function join(effects: Effects, other: Effects): void {
  for (const mask of ['keeps', 'exposes', 'overwrites', 'frees', 'returns'] as const) effects[mask] |= other[mask];
  effects.writes ||= other.writes;
  joinFlags(effects, other);
}

/** A declaration still says something: numbers are not kept, and a `const` method changes nothing. */
function declare(effects: Effects, { source, parameters, result }: Routine): void {
  const fn = source.kind === 'function' ? source.fn : undefined;
  parameters.forEach((type, index) => {
    const plain = !mayLeadToObjects(isReference(type) ? type.to : type);
    if (!plain) effects.keeps |= itself(index + 1) | contentsOf(index + 1);
    if (isReference(type) ? !type.to.const : !plain) effects.exposes |= itself(index + 1);
  });
  const observes = !!fn?.declarations[0]!.decl.const && !mayLeadToObjects(isReference(result) ? result.to : result);
  // An object whose constructor is given no pointer has nobody to join.
  const alone = fn?.role === 'destructor' || (fn?.role === 'constructor' && effects.keeps === 0);
  if (!observes) effects.keeps |= contentsOf(0) | (alone ? 0 : itself(0));
  if (!observes) effects.exposes |= itself(0);
  effects.unknown = effects.writes = !observes || effects.exposes !== 0;
}

const CHANGES_CONTAINER = new Set<Intrinsic>([
  'create',
  'insert',
  'insert-key',
  'obtain',
  'erase',
  'erase-range',
  'clear',
  'resize',
  'copy-elements',
  'move-elements',
  'reorder',
  'zero',
  'copy-plain',
  'overwrite',
  'construct-elements',
  'swap',
]);

/** One pass after another over a graph, until what its variables may hold stops growing. */
class Scan {
  /** For each register: what it may point into, what the local memory that it points to may hold, and by which field. */
  private readonly values: number[] = [];
  private readonly boxes: number[] = [];
  private readonly keys: (FieldKey | undefined)[] = [];
  private readonly slots: number[];
  private grew = false;

  constructor(
    private readonly graph: Graph,
    private readonly effects: Effects,
    private readonly fields: FieldSet,
    private readonly calleeOf: (instruction: Instruction) => Effects | undefined,
  ) {
    const count = graph.routine.parameters.length;
    this.slots = graph.slots.map((_, index) => (index > RESULT_SLOT && index <= count ? itself(index) : 0));
  }

  run(): void {
    const looping = this.graph.blocks.some(({ loopEnd }) => loopEnd >= 0);
    do {
      this.grew = false;
      for (const { instructions } of this.graph.blocks) for (const each of instructions) this.scan(each);
    } while (this.grew && looping);
    this.effects.returns |= this.slots[RESULT_SLOT]!;
  }

  private valueOf(operand: Operand): number {
    switch (operand.kind) {
      case 'register':
        return this.values[operand.index] ?? 0;
      case 'this':
        return itself(0);
      case 'field':
        return this.valueOf(operand.object);
      case 'element':
        return this.valueOf(operand.base);
      default:
        return 0;
    }
  }

  private boxOf(operand: Operand): number {
    if (operand.kind === 'field') return this.boxOf(operand.object);
    if (operand.kind === 'element') return this.boxOf(operand.base);
    return operand.kind === 'slot'
      ? this.slots[operand.index]!
      : operand.kind === 'register'
        ? (this.boxes[operand.index] ?? 0)
        : 0;
  }

  /** All that can be reached from the operand, but for what it points to itself. */
  private behind(operand: Operand): number {
    const box = this.boxOf(operand);
    return deepened(this.valueOf(operand)) | box | deepened(box);
  }

  /** The field or global that the address lies in. */
  private keyOf(operand: Operand): FieldKey | undefined {
    if (operand.kind === 'global') return operand.variable;
    if (operand.kind === 'element') return this.keyOf(operand.base);
    if (operand.kind === 'register') return this.keys[operand.index];
    if (operand.kind !== 'field') return undefined;
    const { key } = operand;
    return key === ITEMS || key === SIZE || key === 'first' || key === 'second' ? this.keyOf(operand.object) : key;
  }

  private give(register: number, value: number, box: number, key?: FieldKey): void {
    this.values[register] = value;
    this.boxes[register] = box;
    this.keys[register] = key;
  }

  /** The address gets something that leads to `mask`. */
  private write(address: Operand, mask: number, pointer: boolean): void {
    const { effects } = this;
    const slot = slotUnder(address);
    if (slot !== undefined) {
      this.grew ||= (mask & ~this.slots[slot]!) !== 0;
      this.slots[slot]! |= mask;
      return;
    }
    const key = this.keyOf(address);
    if (key) this.fields.add(key);
    else effects.overwrites |= this.valueOf(address);
    effects.keeps |= mask;
    effects.writes = true;
    effects.movesPointers ||= pointer;
  }

  private expose(operand: Operand, kept: boolean): void {
    const { effects } = this;
    const [value, behind] = [this.valueOf(operand), this.behind(operand)];
    const key = operand.kind === 'register' ? undefined : this.keyOf(operand);
    effects.keeps |= (kept ? value : 0) | behind;
    effects.exposes |= (key ? deepened(value) : value) | this.boxOf(operand);
    if (slotUnder(operand) === undefined && key) this.fields.add(key);
    effects.writes ||= value !== 0 || !!key;
  }

  private scan(instruction: Instruction): void {
    const { effects } = this;
    switch (instruction.op) {
      case 'load': {
        const { address, type, to } = instruction;
        if (!holdingOf(type) && !isOpaque(type)) return this.give(to, 0, 0);
        const box = this.boxOf(address);
        const whole = address.kind === 'slot' && address.index <= this.graph.routine.parameters.length;
        return this.give(to, deepened(this.valueOf(address)) | box, whole ? 0 : box & WHOLES);
      }
      case 'store': {
        const { address, value, type } = instruction;
        // A reference to a field is written through unseen.
        const key = isReference(type) && !type.to.const && value.kind !== 'register' && this.keyOf(value);
        if (key && slotUnder(value) === undefined) this.fields.add(key);
        return this.write(address, this.valueOf(value) | this.boxOf(value), !!holdingOf(type));
      }
      case 'set': {
        const { to, value } = instruction;
        const [old, box] = [this.values[to] ?? 0, this.boxes[to] ?? 0];
        return this.give(to, old | this.valueOf(value), box | this.boxOf(value), this.keyOf(value));
      }
      case 'settle':
        this.values.length = this.boxes.length = this.keys.length = 0;
        return;
      case 'allocate':
        effects.allocates = effects.movesPointers = true;
        return this.give(instruction.to, 0, 0);
      case 'free':
        effects.frees |= this.valueOf(instruction.value);
        effects.keeps |= this.valueOf(instruction.value) | this.behind(instruction.value);
        effects.movesPointers = effects.writes = true;
        return;
      case 'destroy': {
        const callee = instruction.type.kind === 'class' ? this.calleeOf(instruction) : undefined;
        if (callee) return void this.apply(callee, [instruction.address]);
        effects.keeps |= this.behind(instruction.address);
        effects.movesPointers = true;
        return;
      }
      case 'escape':
      case 'lend':
        return this.expose(instruction.value, instruction.op === 'escape');
      case 'havoc':
        return this.write(instruction.value, 0, false);
      case 'call':
        return this.scanCall(instruction);
    }
  }

  private scanCall(instruction: Instruction & { op: 'call' }): void {
    const { callee, self, args, into, to } = instruction;
    const { effects } = this;
    if ('routine' in callee) {
      const returned = this.apply(this.calleeOf(instruction)!, [self, ...args]);
      if (into) this.write(into, returned, false);
      const leads = isObject(callee.routine.result) || mayLeadToObjects(callee.routine.result);
      return this.give(to, leads ? returned : 0, 0);
    }
    const [first, second] = args;
    if (callee.kind === 'closure' || callee.name === 'unknown-call' || callee.name === 'elided') {
      effects.unknown = true;
      for (const each of [self, ...args]) if (each) this.expose(each, each !== self);
      if (callee.kind !== 'closure' && callee.name === 'elided') effects.keeps = effects.exposes = WHOLES * 3;
      return this.give(to, 0, 0);
    }
    if (callee.name === 'adopt' || callee.name === 'reallocate') {
      effects.keeps |= this.valueOf(first!) | this.behind(first!);
      effects.frees |= this.valueOf(first!);
      effects.movesPointers = true;
    } else if (callee.name === 'pass-variable') {
      effects.keeps |= this.behind(first!);
      effects.exposes |= this.behind(first!);
    } else if (CHANGES_CONTAINER.has(callee.name)) {
      const pointers = mayLeadToObjects(callee.type.kind === 'container' ? callee.type.element : callee.type);
      const given =
        second && pointers ? (this.valueOf(second) * Number(callee.name === 'obtain')) | this.behind(second) : 0;
      this.write(first!, given, pointers);
      if (callee.name === 'swap' || callee.name === 'move-elements') this.write(second!, this.behind(first!), pointers);
    }
    this.give(to, first ? this.valueOf(first) : 0, first ? this.boxOf(first) : 0, first && this.keyOf(first));
  }

  /** Takes in a callee's effects on its arguments, and returns what its result may lead to. */
  private apply(callee: Effects, args: readonly (Operand | undefined)[]): number {
    const { effects } = this;
    let returned = 0;
    let local = true;
    args.forEach((arg, position) => {
      if (!arg) return;
      const [whole, contents] = [itself(position), contentsOf(position)];
      const [value, behind] = [this.valueOf(arg), this.behind(arg)];
      const mapped = (mask: number): number =>
        (mask & whole ? value | this.boxOf(arg) : 0) | (mask & contents ? behind : 0);
      const key = arg.kind === 'register' || slotUnder(arg) !== undefined ? undefined : this.keyOf(arg);
      const inside = key ? whole : 0;
      if (key && (callee.exposes | callee.overwrites) & whole) this.fields.add(key);
      // Whoever keeps a member's address does not own the object around it.
      effects.keeps |= mapped(callee.keeps & ~inside) | (callee.keeps & inside ? behind : 0);
      effects.exposes |= mapped(callee.exposes & ~inside);
      effects.overwrites |= mapped(callee.overwrites & ~inside);
      effects.frees |= mapped(callee.frees);
      returned |= mapped(callee.returns);
      local &&= value === 0 && !key;
    });
    effects.writes ||= callee.writes && (!local || callee.unknown || args.every((arg) => !arg));
    joinFlags(effects, callee);
    return returned;
  }
}

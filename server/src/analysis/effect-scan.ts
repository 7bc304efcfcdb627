/** Works out the effects of one graph, given those of its callees. */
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
import { holdingOf, isObject, mayLeadToObjects } from '../ir/storage';
import { isText } from '../model/library-types';
import { isOpaque, isReference } from '../model/types';
import { ENDS_BORROWS } from './borrows';
import { contentsOf, deepened, itself, joinFlags, WHOLES, type Effects } from './effects';
import type { FieldSet } from './field-set';
import { countsDown } from './reference-counts';

const CHANGES_CONTAINER = new Set<Intrinsic>([
  'create',
  'insert',
  'insert-key',
  'obtain',
  'erase',
  'splice',
  'erase-range',
  'clear',
  'resize',
  'reserve',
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
export class Scan {
  /** For each register: what it may point into, what the local memory that it points to may hold, and by which field. */
  private readonly values: number[] = [];
  private readonly boxes: number[] = [];
  private readonly keys: (FieldKey | undefined)[] = [];
  private readonly slots: number[];
  private grew = false;
  /** The objects with a number that it takes one off, which it may free only as their last holder. */
  private counted = 0;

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
        effects.resizes ||= isText(type) && slotUnder(address) === undefined;
        if (countsDown(instruction)) this.counted |= this.valueOf(address);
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
        effects.frees |= this.valueOf(instruction.value) & ~this.counted;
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
      effects.resizes ||= ENDS_BORROWS.has(callee.name) && slotUnder(first!) === undefined;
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
      const written = arg.kind === 'register' ? this.keyOf(arg) : key;
      if (written && (callee.exposes | callee.overwrites) & whole) this.fields.add(written);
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

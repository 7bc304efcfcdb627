/** Builds one graph: its blocks and registers, and the stack of objects that each way out of a scope must destroy. */
import type { Body } from '../model/body';
import type { Variable } from '../model/entities';
import { pointeeOf, substitute, UNKNOWN, type Type } from '../model/types';
import type { Expr } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import type {
  Allocator,
  Block,
  Callee,
  Deallocator,
  Graph,
  Instruction,
  Intrinsic,
  Operand,
  Slot,
  Terminator,
} from './graph';
import { slotUnder, THIS } from './operands';
import { inReversePostorder } from './order';
import type { Routine, Routines } from './routines';
import type { Step } from './step';
import { isOwner, needsDestruction, unboxed } from './storage';

/** A variable or temporary that is alive, or a `try` that is open. */
export interface Cleanup {
  readonly outer: Cleanup | undefined;
  readonly address: Operand | undefined;
  readonly type: Type;
  /** The address is that of an object under construction. */
  readonly unfinished?: true;
  /** Where an exception goes from here. */
  landing: Block | undefined;
}

/** Where `break` or `continue` leads. */
export interface Exit {
  readonly target: Block;
  readonly cleanups: Cleanup | undefined;
}

const UNFINISHED: Terminator = { op: 'stop', step: undefined };

export class Builder {
  /** The body that steps name, and the same with the template arguments put in. A compiler's member has neither. */
  source!: Body;
  body!: Body;
  /** The code lies in a `try` whose `catch (...)` frees something. */
  cleansUp = false;
  cleanups: Cleanup | undefined;
  readonly slots: Slot[] = [];
  /** Finds the object that `this` means. In a lambda, the closure holds it. */
  self = (): Operand => THIS;
  /** How to find the variables that are not plain slots: captures, bindings, and a local that is built as the result. */
  readonly aliases = new Map<Variable, () => Operand>();
  private readonly addresses = new Map<Variable, Operand>();
  private readonly callees = new Set<Routine>();
  private readonly started: Block[] = [];
  private current = this.newBlock();
  private registers = 0;
  private pending = false;
  private size = 0;
  private lastStep: Step | undefined;

  constructor(
    readonly routines: Routines,
    readonly routine: Routine,
  ) {
    this.start(this.current);
  }

  /** Lowers some code of another body, such as a field's initialiser. */
  inBody(body: Body, lower: () => void, bindings = this.routine.bindings): void {
    const outer = [this.source, this.body] as const;
    [this.source, this.body] = [body, this.routines.typed(body, bindings)];
    lower();
    [this.source, this.body] = outer;
  }

  at(node: Node, atEnd?: boolean): Step {
    const last = this.lastStep;
    return last?.node === node && last.atEnd === atEnd ? last : (this.lastStep = { body: this.source, node, atEnd });
  }

  typeOf(expr: Expr): Type {
    return unboxed(this.body.typeOf(expr));
  }

  /** The variable that a node names or declares: the same for every instance of a template. */
  variableOf(node: Node): Variable | undefined {
    const variable = this.body.variableOf(node);
    return this.body === this.source || !variable?.fn ? variable : (this.source.variableOf(variable.decl) ?? variable);
  }

  typeOfVariable(variable: Variable): Type {
    return unboxed(substitute(variable.type, this.body.bindings));
  }

  slot(type: Type, variable?: Variable): Operand {
    const address: Operand = { kind: 'slot', index: this.slots.push({ variable, type }) - 1 };
    if (variable) this.addresses.set(variable, address);
    return address;
  }

  addressOf(variable: Variable): Operand {
    const alias = this.aliases.get(variable);
    if (alias) return alias();
    if (variable.storage === 'global') return { kind: 'global', variable };
    return this.addresses.get(variable) ?? this.slot(this.typeOfVariable(variable), variable);
  }

  /** From here on, every way out of the scope ends the variable at this address. */
  own(address: Operand, type: Type): void {
    this.cleanups = { outer: this.cleanups, address, type, landing: undefined };
  }

  /** Lowers the construction of a new object. An exception on the way gives its memory back. */
  whileBuilding(object: Operand, lower: () => void): void {
    const unfinished: Cleanup = {
      outer: this.cleanups,
      address: object,
      type: UNKNOWN,
      landing: undefined,
      unfinished: true,
    };
    this.cleanups = unfinished;
    lower();
    // The temporaries of the arguments live on.
    const later: Cleanup[] = [];
    for (let each = this.cleanups; each !== unfinished; each = each.outer!) later.unshift(each);
    this.cleanups = unfinished.outer;
    for (const { address, type } of later) this.own(address!, type);
  }

  openTry(dispatch: Block): void {
    this.cleanups = { outer: this.cleanups, address: undefined, type: UNKNOWN, landing: dispatch };
  }

  /** Ends what was begun since `until`. Where the function is left, its plain variables need no instruction. */
  unwindTo(until: Cleanup | undefined, step: Step | undefined, leaving = false): void {
    for (let each = this.cleanups; each && each !== until; each = each.outer) {
      if (!each.address) continue;
      this.destroy(each.address, each.type, step);
      if (!leaving) this.mark('end', each.address, step);
    }
  }

  /** Lowers a scope or a full expression, and ends what it began. */
  scoped(step: () => Step | undefined, lower: () => void): void {
    const outer = this.cleanups;
    lower();
    if (this.cleanups !== outer) this.unwindTo(outer, step());
    this.cleanups = outer;
  }

  /** The block that an exception thrown here goes to; nothing where it simply leaves the function. */
  landing(): Block | undefined {
    return this.landingOf(this.cleanups);
  }

  /** Whether a `try` of this function is open. */
  get guarded(): boolean {
    let each = this.cleanups;
    while (each?.address) each = each.outer;
    return !!each;
  }

  emit(instruction: Instruction): void {
    this.current.instructions.push(instruction);
    this.pending = true;
    this.size++;
  }

  load(address: Operand, type: Type, step: Step | undefined): Operand {
    const index = this.registers++;
    this.emit({ op: 'load', to: index, address, type, step });
    return { kind: 'register', index };
  }

  store(address: Operand, value: Operand, type: Type, step: Step | undefined, moved = false): void {
    if (isOwner(type)) this.involve(pointeeOf(type));
    this.emit({ op: 'store', address, value, type, moved, step });
  }

  /** A register for a value that several branches set. */
  register(): Operand & { readonly kind: 'register' } {
    return { kind: 'register', index: this.registers++ } as Operand & { kind: 'register' };
  }

  set(register: Operand & { readonly kind: 'register' }, value: Operand): void {
    this.emit({ op: 'set', to: register.index, value, step: undefined });
  }

  /** Works the value out once, where it is needed several times. */
  fixed(value: Operand): Operand {
    if (value.kind === 'register' || value.kind === 'constant' || value.kind === 'slot' || value.kind === 'this')
      return value;
    const register = this.register();
    this.set(register, value);
    return register;
  }

  allocate(how: Allocator, type: Type, step: Step, closure?: Routine): Operand {
    const index = this.registers++;
    if (closure) this.callees.add(closure);
    this.emit({ op: 'allocate', to: index, how, type, closure, step });
    return { kind: 'register', index };
  }

  free(value: Operand, how: Deallocator, type: Type, step: Step | undefined): void {
    this.involve(type);
    this.emit({ op: 'free', value, how, type, step });
  }

  /** A slot that lives until the end of the full expression. */
  temporary(type: Type, initialize: (address: Operand) => void): Operand {
    const address = this.slot(type);
    initialize(address);
    this.own(address, type);
    return address;
  }

  /** Says that the slot is a temporary by the rules of the language, so that a borrow of it ends with it. */
  materialize(address: Operand): Operand {
    const slot = address.kind === 'slot' ? this.slots[address.index]! : undefined;
    if (slot && !slot.variable) slot.materialized = true;
    return address;
  }

  /** Lowers a full expression that gives an address. A temporary which that lies in lives on, to the end of the scope. */
  extending(step: Step, lower: () => Operand): void {
    const outer = this.cleanups;
    const index = slotUnder(lower());
    let kept: Cleanup | undefined;
    for (let each = this.cleanups; each && each !== outer; each = each.outer) {
      if (index !== undefined && slotUnder(each.address!) === index) kept = each;
      else {
        this.destroy(each.address!, each.type, step);
        this.mark('end', each.address!, step);
      }
    }
    this.cleanups = outer;
    if (kept) this.own(kept.address!, kept.type);
  }

  destroy(address: Operand, type: Type, step: Step | undefined): void {
    if (!needsDestruction(type)) return;
    this.involve(type);
    this.emit({ op: 'destroy', address, type, step });
  }

  /** Notes the destructors that may run when a value of the type dies. */
  involve(type: Type): void {
    if (type.kind === 'class' && needsDestruction(type)) this.callees.add(this.routines.special('destroy', type));
    else if (type.kind === 'pair') for (const part of [type.first, type.second]) this.involve(part);
    else if (type.kind === 'container' || isOwner(type)) this.involve(pointeeOf(type));
  }

  mark(op: 'use' | 'escape' | 'lend' | 'havoc' | 'end', value: Operand, step: Step | undefined): void {
    const idle = value.kind === 'constant' || value.kind === 'unknown' || value.kind === 'text';
    if (!idle && (op !== 'use' || slotUnder(value) === undefined)) this.emit({ op, value, step });
  }

  run(routine: Routine, self: Operand | undefined, args: readonly Operand[], step?: Step, into?: Operand): Operand {
    return this.call({ kind: 'direct', routine }, self, args, step, into);
  }

  call(callee: Callee, self: Operand | undefined, args: readonly Operand[], step?: Step, into?: Operand): Operand {
    const index = this.registers++;
    if ('routine' in callee) this.callees.add(callee.routine);
    const throws =
      callee.kind !== 'intrinsic' || ((callee.name === 'unknown-call' || callee.name === 'may-fail') && this.guarded);
    this.emit({ op: 'call', to: index, callee, self, args, into, unwind: throws ? this.landing() : undefined, step });
    return { kind: 'register', index };
  }

  intrinsic(name: Intrinsic, type: Type, args: readonly Operand[], step: Step | undefined): Operand {
    if (type.kind === 'container') this.involve(type);
    return this.call({ kind: 'intrinsic', name, type }, undefined, args, step);
  }

  /** Marks a place where an exception may start that no code in view throws, if a `try` here provides for it. */
  mayFail(given: readonly Operand[], step: Step | undefined): void {
    if (this.cleansUp) this.intrinsic('may-fail', UNKNOWN, given, step);
  }

  /** Ends a full expression. */
  settle(step: Step | undefined): void {
    if (this.pending || this.registers > 0) this.emit({ op: 'settle', step });
    this.pending = false;
    this.registers = 0;
  }

  newBlock(registers = 0): Block {
    return { index: Infinity, instructions: [], terminator: UNFINISHED, registers, loopEnd: -1 };
  }

  /** A block in the middle of an expression, which keeps the registers that are set so far. */
  innerBlock(): Block {
    return this.newBlock(this.registers);
  }

  start(block: Block): void {
    block.index = this.started.push(block) - 1;
    this.current = block;
    this.registers = block.registers;
    this.pending = false;
  }

  /** Ends the current block. What follows, up to the next `start`, cannot be reached. */
  finish(terminator: Terminator): void {
    this.current.terminator = terminator;
    this.current = this.newBlock();
  }

  jump(target: Block, step?: Step): void {
    this.finish({ op: 'jump', target, step });
  }

  /** Falls through into the block. */
  enter(block: Block): void {
    this.jump(block);
    this.start(block);
  }

  branch(test: Operand, whenTrue: Block, whenFalse: Block, step: Step | undefined, loop = false): void {
    if (test.kind === 'constant') this.jump(test.number ? whenTrue : whenFalse, step);
    else this.finish({ op: 'branch', test, whenTrue, whenFalse, loop, step });
  }

  /** Lowers code that runs only where the value is not zero. */
  when(test: Operand, step: Step | undefined, lower: () => void): void {
    const [then, after] = [this.innerBlock(), this.innerBlock()];
    this.branch(test, then, after, step);
    this.start(then);
    this.scoped(() => step, lower);
    this.enter(after);
  }

  build(): Graph {
    const { routine, slots, size } = this;
    return { routine, blocks: inReversePostorder(this.started[0]!), slots, callees: [...this.callees], size };
  }

  private landingOf(cleanup: Cleanup | undefined): Block | undefined {
    let each = cleanup;
    while (each?.address && !each.landing && !each.unfinished && !needsDestruction(each.type)) each = each.outer;
    if (!each || each.landing) return each?.landing;
    const { address, type, outer, unfinished } = each;
    const step = this.lastStep;
    const block = (each.landing = liesInConstruction(each) ? this.innerBlock() : this.newBlock());
    const target = this.landingOf(outer);
    block.instructions.push(
      unfinished ? { op: 'escape', value: address!, step } : { op: 'destroy', address: address!, type, step },
    );
    block.terminator = target ? { op: 'jump', target, step: undefined } : { op: 'unwind', step: undefined };
    return block;
  }
}

/** The address of an object that is being built is in a register, which has to last until that is given back. */
function liesInConstruction(cleanup: Cleanup | undefined): boolean {
  return !!cleanup && (!!cleanup.unfinished || liesInConstruction(cleanup.outer));
}

/** The effects of every routine, solved callees first, and recursive groups together. */
import type { FieldKey, Instruction } from '../ir/graph';
import type { Routine, Routines } from '../ir/routines';
import { mayLeadToObjects, needsDestruction } from '../ir/storage';
import { hasVirtualDestructor } from '../model/classes';
import { isReference, partTypesOf, pointeeOf, type Type } from '../model/types';
import { cached } from '../source/maps';
import { visitComponents } from './components';
import { Scan } from './effect-scan';
import { contentsOf, itself, joinFlags, type Effects } from './effects';
import { FieldSet } from './field-set';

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
      const flags = { writes: false, allocates: false, resizes: false, movesPointers: false, unknown: false };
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
      inner =
        inner.kind === 'pair' ? (partTypesOf(inner).findLast(needsDestruction) ?? inner.second) : pointeeOf(inner);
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
  const { keeps, exposes, overwrites, frees, returns, writes, allocates, resizes, movesPointers, unknown } = effects;
  return keeps + exposes + overwrites + frees + returns + +writes + +allocates + +resizes + +movesPointers + +unknown;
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

/** Says what each object of a path is, and gives it a label that it keeps from step to step. */
import type { Allocation } from '../../analysis/events';
import type { Snapshot } from '../../analysis/recording';
import type { State } from '../../analysis/state';
import type { Value } from '../../analysis/values';
import { isObject } from '../../ir/storage';
import type { Variable } from '../../model/entities';
import { describeType, isPointer, pointeeOf } from '../../model/types';
import { cached } from '../../source/maps';
import type { TraceObject } from './model';

export class ObjectDescriber {
  private readonly labels = new Map<string, string>();
  private readonly counts = new Map<string, number>();
  private readonly contents = new Map<string, string>();

  /** `ownClass` is that of the function which the path starts in. */
  constructor(private readonly ownClass: string | undefined) {}

  describe({ state, frame }: Snapshot, id: string, root: Value, lost: boolean): TraceObject {
    const original = root.twinOf ?? root;
    const { allocation, freed } = state.of(root);
    const buffer = original !== original.root;
    const type = buffer ? 'elements' : this.typeOf(root, allocation);
    const given = givenByValue(original);
    const variable =
      given ??
      (original.root.kind === 'variable' ? (original.root.variable ?? parameterAt(state, original.root)) : undefined);
    const storage = given
      ? 'local'
      : buffer || original.kind !== 'variable'
        ? 'heap'
        : original.input
          ? 'static'
          : 'local';
    const isGone = freed || (storage === 'local' && !frame);
    const label = cached(this.labels, id, () => {
      if (buffer) return `old contents${original.variable ? ` of ${original.variable.name}` : ''}`;
      if (storage !== 'heap') return variable ? `${type} ${variable.name}` : `temporary ${type}`;
      return root.kind === 'this'
        ? `this ${type}`
        : `${type} ${this.counts.set(type, (this.counts.get(type) ?? 0) + 1).get(type)}`;
    });
    const content = contentOf(state, root) ?? this.contents.get(id);
    if (content) this.contents.set(id, content);
    return {
      id,
      type,
      label,
      storage,
      state: isGone ? 'freed' : lost ? 'leaked' : 'alive',
      ...(content && { content }),
    };
  }

  private typeOf(root: Value, allocation: Allocation | undefined): string {
    if (allocation?.closure) return 'lambda';
    if (root.kind === 'this') return this.ownClass ?? 'object';
    const type =
      allocation?.type ??
      (root.kind === 'content' && (isPointer(root.type) || !isObject(root.type)) ? pointeeOf(root.type) : root.type);
    if (type.kind === 'unknown' && !type.name) return allocation ? 'block' : 'object';
    const name =
      type.kind === 'class'
        ? type.cls.name
        : type.kind === 'container' && type.shape !== 'array'
          ? type.name
          : describeType({ ...type, const: false });
    return allocation?.how === 'new[]' ? `${name} array` : name;
  }
}

/** The parameter that takes this temporary by value. */
export function parameterAt(state: State, temporary: Value): Variable | undefined {
  const slots = state
    .cells()
    .filter(([{ variable }, { value }]) => value === temporary && variable?.storage === 'parameter');
  return slots.map(([{ variable }]) => variable!).find(({ type }) => isObject(type));
}

/** The parameter that this object is, where the function is followed without its caller. */
function givenByValue({ kind, base }: Value): Variable | undefined {
  const parameter = kind === 'content' && base === base!.root ? base!.variable : undefined;
  return parameter?.storage === 'parameter' && isObject(parameter.type) && !isPointer(parameter.type)
    ? parameter
    : undefined;
}

function contentOf(state: State, object: Value): string | undefined {
  for (const part of object.parts?.values() ?? []) {
    const cell = part.kind === 'field' && typeof part.key === 'object' ? state.cellAt(part) : undefined;
    const { kind, number, key } = cell?.value ?? {};
    if (cell && !cell.holding && (kind === 'constant' || (kind === 'text' && key !== '')))
      return `${part.variable!.name} = ${kind === 'text' ? `"${(key as string).replace(/(?<=^.{12}).+/s, '…')}"` : number}`;
  }
  return undefined;
}

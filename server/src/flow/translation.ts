/** Restates a callee's values in the terms of its caller, as they stood just before the call. */
import type { Variable } from '../model/entities';
import { arithmetic } from './conditions';
import type { Run } from './run';
import type { FieldKey, Value } from './values';

export interface Binding {
  readonly self: Value | undefined;
  readonly parameters: readonly Variable[];
  readonly args: readonly Value[];
  /** For a lambda: the address of a variable that it captured. */
  readonly captured?: (variable: Variable) => Value;
}

export class Translation {
  private readonly known = new Map<Value, Value>();

  constructor(
    private readonly run: Run,
    private readonly binding: Binding,
  ) {}

  of(value: Value): Value {
    let translated = this.known.get(value);
    if (!translated) this.known.set(value, (translated = this.translate(value)));
    return this.run.state.canonical(translated);
  }

  private translate(value: Value): Value {
    const { values, state } = this.run;
    const { self, captured } = this.binding;
    switch (value.kind) {
      case 'constant':
        return values.constant(value.number);
      case 'this':
        return self ?? values.opaque();
      case 'variable': {
        const variable = value.variable!;
        if (variable.storage === 'global') return values.variable(variable);
        return value.input && captured ? captured(variable) : values.opaque();
      }
      case 'field':
        return values.field(this.objectOf(value), value.key as FieldKey);
      case 'element': {
        const [array, index] = [this.objectOf(value), this.of(value.key as Value)];
        // An array that counts from one is held by a pointer to before its start.
        const offset = array.kind === 'element' ? (array.key as Value) : undefined;
        if (offset?.kind !== 'constant' || offset.number >= 0) return values.element(array, index);
        return values.element(array.base!, arithmetic(state, '+', index, offset));
      }
      case 'content': {
        const address = value.base!;
        const position = address.kind === 'variable' ? this.binding.parameters.indexOf(address.variable!) : -1;
        if (position >= 0) return (value.number === 0 && this.binding.args[position]) || values.opaque();
        if (value.number === 0) return state.read(this.of(address), value.type);
        return values.content(this.of(address), values.nextEpoch(), value.type);
      }
      case 'operation': {
        const operands = value.operands!.map((operand) => this.of(operand));
        if (operands.length === 2) return arithmetic(state, value.key as string, operands[0]!, operands[1]!);
        return values.operation(value.key as string, operands);
      }
      case 'fresh':
        return values.fresh();
      case 'unset':
        return values.unset(value.variable!);
      default:
        return values.opaque();
    }
  }

  /** Null has no parts: only an outcome that does not fit the call asks for them. */
  private objectOf(part: Value): Value {
    const object = this.of(part.base!);
    return object.kind === 'constant' ? this.run.values.opaque() : object;
  }
}

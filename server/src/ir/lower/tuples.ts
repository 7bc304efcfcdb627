/** Lowers tuples and variants. Both are chains of pairs, and a variant has an optional for each alternative. */
import type { FunctionModel } from '../../library/functions';
import { VARIANT_METHODS } from '../../library/methods';
import { callsLibrary } from '../../model/calls';
import { onlyLike, partNamedBy } from '../../model/library-results';
import { isReference, partTypesOf, pointeeOf, type Type, type TypeOf } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, field, item, NULL, operation, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { holdingOf, unboxed } from '../storage';
import { append, filled } from './containers';
import { assignInto } from './copies';
import { addressOf, at, plain, valueOf, type Lowered } from './expressions';
import { initialize, initializeWith, isMovable, type Arguments } from './objects';
import { passToUnknown } from './unknown-calls';

type Pair = TypeOf<'pair'>;

/** The address of a part of a pair or a tuple, or of the optional for an alternative. */
export function partAt(whole: Operand, { form }: Pair, index: number): Operand {
  if (!form) return field(whole, index === 0 ? 'first' : 'second');
  let link = whole;
  for (let count = 0; count < index; count++) link = field(link, 'second');
  return field(link, 'first');
}

/** Whether one can be copied to the other part by part. */
export function haveSameParts(type: Pair, given: Type): boolean {
  return given.kind === 'pair' && given.form === type.form && partTypesOf(given).length === partTypesOf(type).length;
}

/** Builds a tuple or a variant from anything but another of its kind. */
export function constructChain(b: Builder, to: Operand, type: Pair, args: readonly Expr[], node: Node): void {
  const parts = partTypesOf(type);
  const chosen = type.form === 'variant' && args.length === 1 ? alternativeFor(type, b.typeOf(args[0]!)) : undefined;
  if (chosen !== undefined) {
    const fill = (scratch: Operand): void => initialize(b, scratch, unboxed(pointeeOf(parts[chosen]!)), args[0]!);
    constructVariant(b, to, type, chosen, fill, b.at(node));
  } else if (type.form === 'tuple' && args.length === parts.length) {
    args.forEach((arg, index) => initialize(b, partAt(to, type, index), unboxed(parts[index]!), arg));
  } else {
    passToUnknown(b, args);
    b.mark('havoc', to, b.at(node));
  }
}

export function constructVariant(
  b: Builder,
  to: Operand,
  type: Pair,
  chosen: number,
  fill: (scratch: Operand) => void,
  step: Step | undefined,
): void {
  const parts = partTypesOf(type) as TypeOf<'container'>[];
  parts.forEach((part, index) => b.intrinsic('create', part, [partAt(to, type, index)], step));
  append(b, partAt(to, type, chosen), parts[chosen]!, fill, step);
}

/** The model does not tell one kind of number from another, so it cannot choose between two. */
function alternativeFor(type: Pair, given: Type): number | undefined {
  const alternatives = partTypesOf(type).map(pointeeOf);
  const numbers = alternatives.filter(({ kind }) => kind === 'builtin' || kind === 'unknown');
  return given.kind === 'builtin' && numbers.length > 1 ? undefined : onlyLike(alternatives, given);
}

/** `get`, `get_if` and `holds_alternative`. */
export function lowerPart(
  b: Builder,
  call: ExprOf<'call'>,
  { returns }: FunctionModel & { does: 'part' },
): Lowered | undefined {
  const part = partNamedBy(b.body, call);
  if (!part) return undefined;
  const step = b.at(call);
  const whole = b.fixed(returns === 'pointer' ? valueOf(b, call.args[0]!) : addressOf(b, call.args[0]!));
  const address = partAt(whole, part.whole, part.index);
  if (part.whole.form !== 'variant') return at(isReference(part.type) ? b.load(address, part.type, step) : address);
  if (returns === 'reference') return at(item(address, NULL));
  if (returns === 'presence') return plain(filled(b, address, step));
  const pointer = b.register();
  b.set(pointer, NULL);
  b.when(whole, step, () => b.when(filled(b, address, step), step, () => b.set(pointer, item(address, NULL))));
  return plain(pointer);
}

export function callVariantMethod(
  b: Builder,
  call: ExprOf<'call'>,
  name: string,
  variant: Operand,
  type: Pair,
): Lowered | undefined {
  const step = b.at(call);
  const does = VARIANT_METHODS.get(name)?.does;
  const parts = partTypesOf(type);
  if (does === 'index') {
    const weights = parts.map((_, index) =>
      operation('*', filled(b, partAt(variant, type, index), step), constant(index)),
    );
    return plain(weights.reduce((sum, weight) => operation('+', sum, weight)));
  }
  const part = does && partNamedBy(b.body, call, type);
  if (!part) return undefined;
  parts.forEach((each, index) => b.intrinsic('clear', each, [partAt(variant, type, index)], step));
  const init: Arguments = { style: 'parens', args: call.args };
  const fill = (scratch: Operand): void => initializeWith(b, scratch, part.type, init, call);
  return plain(append(b, partAt(variant, type, part.index), parts[part.index] as TypeOf<'container'>, fill, step));
}

/** `std::tie(a, b) = …`, if that is what the assignment is. */
export function assignTied(b: Builder, { target, value }: ExprOf<'assign'>): Lowered | undefined {
  if (target.kind !== 'call' || !callsLibrary(b.body, target, 'tie')) return undefined;
  const step = b.at(b.source.parentOf(target)!);
  const types = target.args.map((arg) => b.typeOf(arg));
  const given = b.typeOf(value);
  const parts = given.kind === 'pair' && given.form !== 'variant' ? partTypesOf(given) : [];
  const whole = given.kind === 'pair' && parts.length === types.length ? b.fixed(addressOf(b, value)) : undefined;
  if (!whole) passToUnknown(b, [value]);
  const move = isMovable(b, value);
  target.args.forEach((arg, index) => {
    const [address, type, part] = [addressOf(b, arg), types[index]!, parts[index]];
    if (!whole || !part) return b.mark('escape', address, step);
    const source = partAt(whole, given as Pair, index);
    if (part.kind === type.kind && holdingOf(part) === holdingOf(type))
      return assignInto(b, address, source, type, move, step);
    b.mark('lend', source, step);
    b.mark('lend', address, step);
  });
  return at(b.fixed(UNKNOWN_VALUE));
}

/** Lowers what builds the library's containers, and finds their parts. An iterator is the address of an element. */
import { INT, isOpaque, type TypeOf } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Builder } from '../builder';
import { SIZE, type Operand } from '../graph';
import { constant, field, item, NULL, operation, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { isArray, isCompound, isPlain, unboxed } from '../storage';
import { valueOf } from './expressions';
import { initializeFrom, listOf, type Arguments } from './objects';
import { passToUnknown } from './unknown-calls';

type Container = TypeOf<'container'>;

export function endOf(b: Builder, container: Operand, step: Step | undefined): Operand {
  return item(container, sizeOf(b, container, step));
}

export function filled(b: Builder, container: Operand, step: Step | undefined): Operand {
  return operation('!=', sizeOf(b, container, step), NULL);
}

export function sizeOf(b: Builder, container: Operand, step: Step | undefined): Operand {
  return b.load(field(container, SIZE), INT, step);
}

export function isKeyed({ shape }: Container): boolean {
  return shape === 'set' || shape === 'map';
}

export function constructContainer(b: Builder, to: Operand, type: Container, init: Arguments, node: Node): void {
  const { args, style } = init;
  const step = b.at(node);
  const only = args.length === 1 ? args[0]! : undefined;
  const given = only && b.typeOf(only);
  const nested = given?.kind === 'container' && style === 'braces' && type.element.kind === 'container';
  if (only && given?.kind === 'container' && given.shape === type.shape && !nested)
    return initializeFrom(b, to, type, only, node);
  const text =
    only?.kind === 'literal' && only.string && isArray(type) && /^"([ !#-[\]-~]{0,64})"$/.exec(b.source.text(only));
  if (text) {
    b.intrinsic('zero', type, [to], step);
    return [...text[1]!].forEach((each, index) =>
      b.store(item(to, constant(index)), constant(each.charCodeAt(0)), unboxed(type.element), step),
    );
  }
  if (only?.kind === 'list' && style !== 'braces') return listOf(b, to, type, only.items, node);
  if (style === 'braces') return listOf(b, to, type, args, node);
  if (type.shape === 'optional' && only) {
    const none = only.kind === 'name' && b.body.entitiesOf(only).length === 0;
    if (none || !isOpaque(given!) || isOpaque(type.element)) return listOf(b, to, type, none ? [] : args, node);
  }
  const counted = style === 'parens' && type.shape === 'sequence' && b.typeOf(args[0]!).kind === 'builtin';
  if (counted && args.slice(1).every((arg) => arg.kind === 'null' || (arg.kind === 'literal' && arg.value === 0))) {
    b.intrinsic('create', type, [to], step);
    return void b.intrinsic('resize', type, [to, valueOf(b, args[0]!)], step);
  }
  passToUnknown(b, counted ? args.slice(1) : args);
  b.mark('havoc', to, step);
  if (counted) b.store(field(to, SIZE), valueOf(b, args[0]!), INT, step);
}

/** Adds the element that `fill` builds. It is built first, since its arguments may lie in the container. */
export function append(
  b: Builder,
  container: Operand,
  type: Container,
  fill: (scratch: Operand) => void,
  step: Step | undefined,
  position: () => Operand = () => endOf(b, container, step),
): Operand {
  const scratch = b.slot(unboxed(type.element));
  fill(scratch);
  return isKeyed(type)
    ? b.intrinsic('insert-key', type, [container, scratch], step)
    : b.intrinsic('insert', type, [position(), scratch], step);
}

/** The element of a map, which is added if the key is new. */
export function elementByKey(b: Builder, container: Operand, type: Container, key: Expr, step: Step): Operand {
  return b.intrinsic('obtain', type, [container, keyOf(b, key)], step);
}

export function keyOf(b: Builder, key: Expr): Operand {
  if (!isCompound(b.typeOf(key)) || b.typeOf(key).kind === 'container') return valueOf(b, key);
  passToUnknown(b, isPlain(b.typeOf(key)) ? [] : [key]);
  return UNKNOWN_VALUE;
}

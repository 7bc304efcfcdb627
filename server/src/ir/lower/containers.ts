/** Lowers what builds, reads and changes the library's containers. An iterator is the address of an element. */
import { ADAPTORS, CONTAINER_METHODS, type ContainerMethod, type End } from '../../library/methods';
import { INT, isOpaque, type Type, type TypeOf } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Builder } from '../builder';
import { SIZE, type Operand } from '../graph';
import { constant, element, field, item, NULL, ONE, operation, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { hasFixedSize, isCompound, isPlain, unboxed, isArray } from '../storage';
import { eraseMatches } from './algorithms';
import { addressOf, at, build, discard, negated, plain, valueOf, type Lowered } from './expressions';
import { initialize, initializeFrom, initializeWith, listOf, type Arguments } from './objects';
import { passToUnknown } from './unknown-calls';

type Container = TypeOf<'container'>;

export function endOf(b: Builder, container: Operand, step: Step): Operand {
  return item(container, sizeOf(b, container, step));
}

export function filled(b: Builder, container: Operand, step: Step): Operand {
  return operation('!=', sizeOf(b, container, step), NULL);
}

function sizeOf(b: Builder, container: Operand, step: Step): Operand {
  return b.load(field(container, SIZE), INT, step);
}

function isKeyed({ shape }: Container): boolean {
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
  step: Step,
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

function keyOf(b: Builder, key: Expr): Operand {
  if (!isCompound(b.typeOf(key)) || b.typeOf(key).kind === 'container') return valueOf(b, key);
  passToUnknown(b, isPlain(b.typeOf(key)) ? [] : [key]);
  return UNKNOWN_VALUE;
}

/** Nothing where the table has no row that fits the call. */
export function callContainerMethod(
  b: Builder,
  call: ExprOf<'call'>,
  name: string,
  container: Operand,
  type: Container,
  into: Operand | undefined,
): Lowered | undefined {
  const method = CONTAINER_METHODS.get(name);
  const step = b.at(call);
  const [first, second] = call.args;
  const find = (key: Expr): Operand => b.intrinsic('find-key', type, [container, keyOf(b, key)], step);
  const whole = (does: 'clear' | 'resize' | 'swap', ...args: Operand[]): Lowered =>
    plain(b.intrinsic(does, type, [container, ...args], step));
  switch (method?.does) {
    case 'insert':
      return insert(b, call, method, container, type, into);
    case 'erase': {
      if (!first) return plain(b.intrinsic('erase', type, [endAt(b, container, type, method.at, step)], step));
      if (second) return plain(b.intrinsic('erase-range', type, [valueOf(b, first), valueOf(b, second)], step));
      const byKey = isKeyed(type) && b.typeOf(first).kind !== 'iterator';
      const position = byKey ? find(first) : valueOf(b, first);
      const next = b.intrinsic('erase', type, [method.at === 'after' ? element(position, ONE) : position], step);
      return plain(byKey ? UNKNOWN_VALUE : next);
    }
    case 'erase-matches':
      return first && plain(eraseMatches(b, container, type, first, method.by, step));
    case 'element':
      if (!first) return at(endAt(b, container, type, method.at, step));
      return at(type.shape === 'map' ? field(find(first), 'second') : item(container, valueOf(b, first)));
    case 'position':
      if (method.at === 'key') return first && plain(find(first));
      if (method.at === 'end') return plain(endOf(b, container, step));
      if (method.at !== 'unknown') return plain(item(container, method.at === 'begin' ? NULL : constant(-1)));
      for (const arg of call.args) discard(b, arg);
      return plain(item(container, UNKNOWN_VALUE));
    case 'size':
      return plain(sizeOf(b, container, step));
    case 'empty':
      return plain(negated(sizeOf(b, container, step)));
    case 'filled':
      return plain(filled(b, container, step));
    case 'count':
      if (!first || !isKeyed(type)) return first ? undefined : plain(sizeOf(b, container, step));
      return plain(operation('!=', find(first), endOf(b, container, step)));
    case 'clear':
      return whole('clear');
    case 'resize':
      return first && !second ? whole('resize', valueOf(b, first)) : undefined;
    case 'swap':
      return first && whole('swap', addressOf(b, first));
    case 'reorder':
      for (const arg of call.args) discard(b, arg);
      return plain(b.intrinsic('reorder', type.element, [item(container, NULL)], step));
    case 'nothing':
      for (const arg of call.args) discard(b, arg);
      return plain(UNKNOWN_VALUE);
    default:
      return undefined;
  }
}

/** The element at one end. */
function endAt(b: Builder, container: Operand, type: Container, end: End | 'after' | undefined, step: Step): Operand {
  const side = end === 'exit' ? ADAPTORS.get(type.name) : end;
  if (side === 'greatest') b.intrinsic('reorder', type.element, [item(container, NULL)], step);
  if (side === 'front') return item(container, NULL);
  return item(container, hasFixedSize(type) ? UNKNOWN_VALUE : operation('-', sizeOf(b, container, step), ONE));
}

function insert(
  b: Builder,
  call: ExprOf<'call'>,
  { at: end, builds, replaces }: ContainerMethod & { does: 'insert' },
  container: Operand,
  type: Container,
  into: Operand | undefined,
): Lowered | undefined {
  const step = b.at(call);
  const each: Type = unboxed(type.element);
  const positioned = call.args[0] && b.typeOf(call.args[0]).kind === 'iterator' && (!end || end === 'after');
  const args = call.args.slice(Number(positioned));
  const [value] = args;
  const listed = positioned && value?.kind === 'list' && !isCompound(each);
  if (replaces || listed || (!builds && (args.length !== 1 || b.typeOf(value!).kind === 'iterator'))) return undefined;
  if (!positioned && !end && type.shape === 'sequence' && !ADAPTORS.has(type.name)) return undefined;
  if (type.shape === 'optional') b.intrinsic('clear', type, [container], step);
  const given = positioned ? b.fixed(valueOf(b, call.args[0]!)) : undefined;
  const position = (): Operand => {
    if (given) return end === 'after' ? element(given, ONE) : given;
    return end === 'front' ? item(container, NULL) : endOf(b, container, step);
  };
  const fill = (scratch: Operand): void =>
    builds
      ? initializeWith(b, scratch, each, { style: 'parens', args }, call)
      : initialize(b, scratch, each, value!, call);
  const added = append(b, container, type, fill, step, position);
  const result = b.typeOf(call);
  if (result.kind !== 'pair' || !isKeyed(type)) return builds && end ? at(added) : plain(added);
  return build(b, result, into, call, (address) => {
    b.store(field(address, 'first'), added, result.first, step);
    b.store(field(address, 'second'), UNKNOWN_VALUE, result.second, step);
  });
}

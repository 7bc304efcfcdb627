/** Lowers the methods of smart pointers, atomics and strings, by their rows in `library/methods.ts`. */
import { ATOMIC_METHODS, POINTER_METHODS, pointerMethodDoes, TEXT_METHODS } from '../../library/methods';
import { typeIs } from '../../library/types';
import type { CallTarget } from '../../model/calls';
import { isView } from '../../model/library-types';
import type { Type, TypeOf } from '../../model/types';
import type { ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { element, INPUT, NULL, ONE, operation, UNKNOWN_VALUE } from '../operands';
import { isOwner } from '../storage';
import { callContainerMethod } from './container-methods';
import { replaceOwned } from './copies';
import { addressOf, at, build, discard, negated, objectOf, plain, type Lowered } from './expressions';
import { borrow } from './library-functions';
import { convert, takeOwned, withDeleter } from './objects';
import { callVariantMethod } from './tuples';
import { passToUnknown } from './unknown-calls';
import { elementsOf } from './views';

export function callLibraryMethod(
  b: Builder,
  call: ExprOf<'call'>,
  { name, receiver, type }: CallTarget & { kind: 'method' },
  into: Operand | undefined,
): Lowered {
  const step = b.at(call);
  const atomic = type.kind === 'container' && type.shape === 'atomic';
  const object = b.fixed(objectOf(b, receiver.object, receiver.arrow, step));
  const known = atomic
    ? atomicMethod(b, call, name, object, type.element)
    : type.kind === 'pointer'
      ? pointerMethod(b, call, name, object, type, into)
      : type.kind === 'container'
        ? callContainerMethod(b, call, name, object, type, into)
        : type.kind === 'pair' && type.form === 'variant'
          ? callVariantMethod(b, call, name, object, type)
          : type.kind === 'reference' && pointerMethodDoes(name, 'get')
            ? at(b.load(object, type, step))
            : type.kind === 'library' && typeIs(type.name, 'text', 'view', 'stream')
              ? textMethod(b, call, name, object, type)
              : undefined;
  if (known) return known;
  passToUnknown(b, call.args);
  b.mark('use', object, step);
  b.mark('lend', object, step);
  return plain(UNKNOWN_VALUE);
}

function pointerMethod(
  b: Builder,
  call: ExprOf<'call'>,
  name: string,
  pointer: Operand,
  type: TypeOf<'pointer'>,
  into: Operand | undefined,
): Lowered | undefined {
  const step = b.at(call);
  const [first, second] = call.args;
  const held = (): Operand => b.load(pointer, type, step);
  switch (POINTER_METHODS.get(name)?.does) {
    case 'get':
      return plain(held());
    case 'reset': {
      const value = second ? withDeleter(b, call.args, step) : first ? takeOwned(b, first, type) : NULL;
      replaceOwned(b, pointer, b.fixed(value), type, step);
      return plain(NULL);
    }
    case 'release': {
      const value = held();
      b.store(pointer, NULL, type, step);
      if (!type.customDeleter) b.intrinsic('release', type, [value], step);
      return plain(value);
    }
    case 'lock':
      return build(b, b.typeOf(call), into, call, (address, locked) =>
        b.store(address, b.intrinsic('lock', type, [held()], step), locked, step),
      );
    case 'expired':
      return plain(negated(b.intrinsic('lock', type, [held()], step)));
    case 'swap':
      return first && plain(b.intrinsic('swap', type, [pointer, addressOf(b, first)], step));
    case 'order':
      if (first) discard(b, first);
      return plain(UNKNOWN_VALUE);
    case 'count':
      return plain(b.intrinsic('count-owners', type, [held()], step));
    default:
      return undefined;
  }
}

function atomicMethod(b: Builder, call: ExprOf<'call'>, name: string, cell: Operand, type: Type): Lowered | undefined {
  const step = b.at(call);
  const [first, second] = call.args;
  const does = ATOMIC_METHODS.get(name)?.does;
  if (isOwner(type)) return undefined;
  if (does === 'load') return plain(b.load(cell, type, step));
  if ((does === 'store' || does === 'exchange') && first) {
    const value = b.fixed(convert(b, first, type));
    const old = b.load(cell, type, step);
    b.store(cell, value, type, step);
    return plain(old);
  }
  if ((does === '+' || does === '-') && first && type.kind !== 'pointer') {
    const amount = b.fixed(convert(b, first, type));
    const old = b.load(cell, type, step);
    b.store(cell, operation(does, old, amount), type, step);
    return plain(old);
  }
  if (does !== 'compare-exchange' || !first || !second) return undefined;
  const expected = addressOf(b, first);
  const desired = b.fixed(convert(b, second, type));
  const result = b.register();
  const [succeeds, fails, after] = [b.innerBlock(), b.innerBlock(), b.innerBlock()];
  b.branch(UNKNOWN_VALUE, succeeds, fails, step);
  b.start(succeeds);
  b.store(cell, desired, type, step);
  b.set(result, ONE);
  b.jump(after);
  b.start(fails);
  // Another thread came first.
  for (const each of [cell, expected]) b.mark('havoc', each, step);
  b.set(result, NULL);
  b.enter(after);
  return plain(result);
}

/** Neither a string nor a stream keeps an argument. */
function textMethod(b: Builder, call: ExprOf<'call'>, name: string, text: Operand, type: TypeOf<'library'>): Lowered {
  const step = b.at(call);
  const stream = typeIs(type.name, 'stream');
  const does = TEXT_METHODS.get(name)?.does;
  const args = call.args.map((arg, index) => borrow(b, arg, index === 0 && does === 'fill', INPUT));
  if (stream) return plain(INPUT);
  const view = isView(type);
  const value = (): Operand => (view ? UNKNOWN_VALUE : b.load(text, type, step));
  const first = (): Operand => b.fixed(elementsOf(b, text, type, step));
  if (view && (does === 'query' || does === 'fill')) b.mark('use', first(), step);
  switch (does) {
    case 'length':
      return plain(operation('length', value()));
    case 'empty':
      return plain(negated(operation('length', value())));
    case 'characters':
      return plain(first());
    case 'position':
    case 'element': {
      const place = element(first(), name.endsWith('begin') || name === 'front' ? NULL : (args[0] ?? UNKNOWN_VALUE));
      // The characters may be written through it.
      if (!view && !type.const) b.mark('havoc', text, step);
      return does === 'element' ? at(place) : plain(place);
    }
    case 'part':
    case 'query':
      if (view && does === 'part') return plain(element(first(), args[0] ?? NULL));
      return plain(args.reduce((query, arg) => operation(name, query, arg), value()));
    case 'change':
      if (view) return plain(UNKNOWN_VALUE);
      b.store(text, UNKNOWN_VALUE, type, step);
      return plain(UNKNOWN_VALUE);
    default:
      b.mark('use', text, step);
      if (!view && does !== 'text') b.mark('havoc', text, step);
      return plain(UNKNOWN_VALUE);
  }
}

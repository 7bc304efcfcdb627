/** Lowers the methods of containers, by their rows in `library/methods.ts`. */
import { CONTAINER_METHODS, type ContainerMethod } from '../../library/methods';
import { containerModel } from '../../library/types';
import { isLvalue } from '../../model/expression-types';
import type { Type, TypeOf } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, element, field, item, NULL, ONE, operation, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { hasFixedSize, isCompound, unboxed } from '../storage';
import { eraseMatches } from './algorithms';
import { append, constructContainer, endOf, filled, isKeyed, keyOf, sizeOf } from './containers';
import { assignInto, copyInto } from './copies';
import { addressOf, at, build, discard, negated, plain, valueOf, type Lowered } from './expressions';
import { initialize, initializeWith, isMovable } from './objects';
import { passToUnknown } from './unknown-calls';

type Container = TypeOf<'container'>;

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
  const whole = (does: 'clear' | 'resize' | 'reserve' | 'swap', ...args: Operand[]): Lowered =>
    plain(b.intrinsic(does, type, [container, ...args], step));
  switch (method?.does) {
    case 'insert':
      return (method.present ? insertUnlessPresent : insert)(b, call, method, container, type, into);
    case 'erase':
      return erase(b, call, method, container, type, into);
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
    case 'data':
      return plain(item(container, NULL));
    case 'element-or':
      return first && elementOr(b, call, first, container, type, into);
    case 'size':
      return plain(sizeOf(b, container, step));
    case 'empty':
      return plain(negated(sizeOf(b, container, step)));
    case 'filled':
      return plain(filled(b, container, step));
    case 'count':
      if (!first || !isKeyed(type)) return first ? undefined : plain(sizeOf(b, container, step));
      if (containerModel(type.name)?.duplicates) {
        discard(b, first);
        return plain(UNKNOWN_VALUE);
      }
      return plain(operation('!=', find(first), endOf(b, container, step)));
    case 'clear':
      return whole('clear');
    case 'resize':
      return first && !second ? whole('resize', valueOf(b, first)) : undefined;
    case 'assign': {
      if (!first) return undefined;
      const init = { style: 'parens', args: call.args } as const;
      const source = b.temporary(type, (address) => constructContainer(b, address, type, init, call));
      assignInto(b, container, source, type, true, step);
      return plain(NULL);
    }
    case 'fill':
      passToUnknown(b, call.args);
      return plain(b.intrinsic('overwrite', type.element, [item(container, NULL)], step));
    case 'splice': {
      if (!first || !second) return undefined;
      const [position, source] = [b.fixed(valueOf(b, first)), b.fixed(addressOf(b, second))];
      const [from, to] = call.args.slice(2).map((arg) => b.fixed(valueOf(b, arg)));
      const range = from ? [from, to ?? element(from, ONE)] : [item(source, NULL), endOf(b, source, step)];
      return plain(b.intrinsic('splice', type, [container, source, position, ...range], step));
    }
    case 'swap':
      return first && whole('swap', addressOf(b, first));
    case 'reorder':
      passToUnknown(b, call.args);
      return plain(b.intrinsic('reorder', type.element, [item(container, NULL)], step));
    case 'reserve':
      return whole('reserve', first ? valueOf(b, first) : NULL);
    case 'room':
      for (const arg of call.args) discard(b, arg);
      return plain(UNKNOWN_VALUE);
    default:
      return undefined;
  }
}

/** The element at one end. */
function endAt(b: Builder, container: Operand, type: Container, end: string | undefined, step: Step): Operand {
  const side = end === 'exit' ? containerModel(type.name)?.givesOut : end;
  if (side === 'greatest') b.intrinsic('reorder', type.element, [item(container, NULL)], step);
  if (side === 'front') return item(container, NULL);
  return item(container, hasFixedSize(type) ? UNKNOWN_VALUE : operation('-', sizeOf(b, container, step), ONE));
}

function insert(
  b: Builder,
  call: ExprOf<'call'>,
  { at: end, builds }: ContainerMethod & { does: 'insert' },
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
  if (listed || (!builds && (args.length !== 1 || b.typeOf(value!).kind === 'iterator'))) return undefined;
  if (!positioned && !end && type.shape === 'sequence' && !containerModel(type.name)?.givesOut) return undefined;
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
  if (!isKeyed(type)) {
    const added = append(b, container, type, fill, step, position);
    return isLvalue(b.body, call) ? at(added) : plain(added);
  }
  const before = sizeOf(b, container, step);
  const added = append(b, container, type, fill, step);
  return insertion(b, call, added, operation('!=', sizeOf(b, container, step), before), into);
}

/** `insert_or_assign` and `try_emplace`. */
function insertUnlessPresent(
  b: Builder,
  call: ExprOf<'call'>,
  { present }: ContainerMethod & { does: 'insert' },
  container: Operand,
  type: Container,
  into: Operand | undefined,
): Lowered | undefined {
  const step = b.at(call);
  const [key, ...args] = call.args;
  if (!key || type.element.kind !== 'pair' || b.typeOf(key).kind === 'iterator') return undefined;
  const [keyType, mapped] = [unboxed(type.element.first), unboxed(type.element.second)];
  const held = b.temporary(keyType, (address) => initialize(b, address, keyType, key));
  const sought = isCompound(keyType) ? UNKNOWN_VALUE : b.load(held, keyType, step);
  const make = (address: Operand): void => initializeWith(b, address, mapped, { style: 'parens', args }, call);
  const value = present === 'assigns' ? b.temporary(mapped, make) : undefined;
  const has = b.intrinsic('has-key', type, [container, sought], step);
  const position = b.register();
  b.when(has, step, () => {
    b.set(position, b.intrinsic('find-key', type, [container, sought], step));
    if (value) assignInto(b, field(position, 'second'), value, mapped, true, step);
    else for (const arg of args) discard(b, arg);
  });
  const fill = (scratch: Operand): void => {
    copyInto(b, field(scratch, 'first'), keyType, held, keyType, true, step);
    if (value) copyInto(b, field(scratch, 'second'), mapped, value, mapped, true, step);
    else make(field(scratch, 'second'));
  };
  b.when(negated(has), step, () => b.set(position, append(b, container, type, fill, step)));
  return insertion(b, call, position, negated(has), into);
}

/** What an insertion by key returns. */
function insertion(
  b: Builder,
  call: ExprOf<'call'>,
  position: Operand,
  isNew: Operand,
  into: Operand | undefined,
): Lowered {
  const result = b.typeOf(call);
  if (result.kind !== 'pair') return plain(position);
  return build(b, result, into, call, (address) => {
    b.store(field(address, 'first'), position, result.first, b.at(call));
    b.store(field(address, 'second'), isNew, result.second, b.at(call));
  });
}

function erase(
  b: Builder,
  call: ExprOf<'call'>,
  { at: end, yields }: ContainerMethod & { does: 'erase' },
  container: Operand,
  type: Container,
  into: Operand | undefined,
): Lowered | undefined {
  const step = b.at(call);
  const [first, second] = call.args;
  const given = (arg: Expr): Operand =>
    end === 'after' && arg === first ? element(valueOf(b, arg), ONE) : valueOf(b, arg);
  if (first && second) return plain(b.intrinsic('erase-range', type, [given(first), given(second)], step));
  const byKey = !!first && isKeyed(type) && b.typeOf(first).kind !== 'iterator';
  if (byKey && containerModel(type.name)?.duplicates && !yields) return undefined;
  const position = b.fixed(
    !first
      ? endAt(b, container, type, end, step)
      : byKey
        ? b.intrinsic('find-key', type, [container, keyOf(b, first)], step)
        : end === 'index'
          ? item(container, given(first))
          : given(first),
  );
  const each = unboxed(type.element);
  const drop = (): Operand => b.intrinsic('erase', type, [position], step);
  if (yields === 'element')
    return build(b, each, into, call, (address) => {
      copyInto(b, address, each, position, each, true, step);
      drop();
    });
  // The element lives on in a node, which is not followed.
  if (yields) b.mark('lend', position, step);
  if (!byKey && !yields) return plain(drop());
  const before = sizeOf(b, container, step);
  drop();
  return plain(yields ? UNKNOWN_VALUE : operation('-', before, sizeOf(b, container, step)));
}

function elementOr(
  b: Builder,
  call: ExprOf<'call'>,
  fallback: Expr,
  optional: Operand,
  type: Container,
  into: Operand | undefined,
): Lowered {
  const step = b.at(call);
  const each = unboxed(type.element);
  const move = call.callee.kind === 'member' && !call.callee.arrow && isMovable(b, call.callee.object);
  const spare = b.temporary(each, (address) => initialize(b, address, each, fallback));
  return build(b, each, into, call, (address) => {
    const has = b.fixed(filled(b, optional, step));
    b.when(has, step, () => copyInto(b, address, each, item(optional, NULL), each, move, step));
    b.when(negated(has), step, () => copyInto(b, address, each, spare, each, true, step));
  });
}

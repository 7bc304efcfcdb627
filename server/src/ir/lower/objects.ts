/** Lowers initialisation: which constructor, conversion, copy or move gives a place its first value. */
import { typeIs } from '../../library/types';
import { isAggregate, isOrDerivesFrom, lineageOf } from '../../model/classes';
import type { ClassInfo, Fn } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { isText, isView } from '../../model/library-types';
import { chooseOverload } from '../../model/overloads';
import {
  isOpaque,
  isPointer,
  isReference,
  pointeeOf,
  UNKNOWN,
  withoutReference,
  type Type,
  type TypeOf,
} from '../../model/types';
import { lastPart, type Expr, type Initializer } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, field, item, NULL, operation, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { hasFixedSize, isArray, isCompound, isObject, isOwner, partType, unboxed } from '../storage';
import { argumentsFor, invoke, takesOwnership } from './calls';
import { declaredLength, isWhole } from './constants';
import { append, constructContainer } from './containers';
import { copyInto, takeFrom, transferOwner } from './copies';
import { addressOf, at, discard, evaluate, placeOf, read, valueOf } from './expressions';
import { borrow } from './library-functions';
import { bindResult } from './lifetime-bounds';
import { initializeArray, initializeParts } from './members';
import { constructChain, constructVariant, haveSameParts } from './tuples';
import { passToUnknown, wayOf } from './unknown-calls';
import { EMPTY_VIEW, readView, viewOf } from './views';

export type Arguments = Pick<Initializer, 'style' | 'args'>;

/** Whether the expression's object is about to end, so that it is moved from. */
export function isMovable(b: Builder, expr: Expr): boolean {
  return !isLvalue(b.body, expr) && !b.typeOf(expr).const;
}

/** Initialises as a declaration or a `new` does, with or without an initialiser. */
export function initializeWith(b: Builder, to: Operand, declared: Type, init: Arguments | undefined, node: Node): void {
  const type = unboxed(declared);
  const step = b.at(node);
  if (!init) {
    const variable = node.kind === 'variable' ? b.variableOf(node) : undefined;
    return initializeArray(b, to, type, variable && declaredLength(b, variable), step);
  }
  const { args, style } = init;
  const [first, second] = args;
  if (!first) return initializeDefault(b, to, type, true, step);
  if (style === 'equals') return initialize(b, to, type, first, node);
  if (type.kind === 'class') return construct(b, to, type, init, node);
  if (type.kind === 'container') return constructContainer(b, to, type, init, node);
  if (!second) return initialize(b, to, type, first, node);
  if (type.kind === 'pair' && type.form) return constructChain(b, to, type, args, node);
  if (type.kind === 'pair' && args.length === 2) {
    initialize(b, field(to, 'first'), unboxed(type.first), first, node);
    return initialize(b, field(to, 'second'), unboxed(type.second), second, node);
  }
  if (isView(type)) {
    const start = b.fixed(viewOf(b, first));
    discard(b, second);
    return b.store(to, start, type, step);
  }
  if (type.kind === 'library' && typeIs(type.name, 'text', 'stream')) args.forEach((arg) => borrow(b, arg));
  else if (isPointer(type)) return b.store(to, withDeleter(b, args, step), { ...type, customDeleter: true }, step);
  else passToUnknown(b, args);
  b.mark('havoc', to, step);
}

/** The pointer of `(p, deleter)` or `(owner, part)`. Nothing is known of when it is freed. */
export function withDeleter(b: Builder, args: readonly Expr[], step: Step): Operand {
  const pointer = args.findLast((arg) => isPointer(b.typeOf(arg), 'raw')) ?? args[0]!;
  const value = b.fixed(valueOf(b, pointer));
  b.mark('escape', value, step);
  passToUnknown(
    b,
    args.filter((arg) => arg !== pointer),
  );
  return value;
}

/** The written one. */
export function defaultConstructorOf({ constructors }: ClassInfo): Fn | undefined {
  return constructors.find((each) => each.requiredParameterCount === 0 && each.form === 'plain');
}

/** With `zeroed` it is value initialisation, as in `T()`. */
export function initializeDefault(b: Builder, to: Operand, type: Type, zeroed: boolean, step: Step | undefined): void {
  if (type.kind === 'class') {
    const own = defaultConstructorOf(type.cls);
    if (zeroed && !own) b.intrinsic('zero', type, [to], step);
    const routine = own ? b.routines.of(own, type) : b.routines.special('default', type);
    b.run(routine, to, own ? argumentsFor(b, routine, own, [], step) : [], step);
  } else if (type.kind === 'pair' && type.form === 'variant') {
    constructVariant(b, to, type, 0, (first) => initializeDefault(b, first, pointeeOf(type.first), true, step), step);
  } else if (type.kind === 'pair') {
    for (const key of ['first', 'second'] as const)
      initializeDefault(b, field(to, key), unboxed(type[key]), true, step);
  } else if (type.kind === 'container') {
    if (!hasFixedSize(type)) b.intrinsic('create', type, [to], step);
    else if (zeroed || isOwner(type.element)) b.intrinsic('zero', type, [to], step);
  } else if (type.kind === 'library') {
    b.store(to, typeIs(type.name, 'text', 'view') ? EMPTY_VIEW : UNKNOWN_VALUE, type, step);
  } else if (isOwner(type) || isPointer(type, 'weak') || (zeroed && type.kind !== 'unknown')) {
    b.store(to, NULL, type, step);
  }
}

/** Initialises from one expression, as `=`, an argument or a `return` does. */
export function initialize(b: Builder, to: Operand, type: Type, value: Expr, node: Node = value): void {
  const step = b.at(node);
  if (value.kind === 'list' && !isReference(type))
    return initializeWith(b, to, type, { style: 'braces', args: value.items }, value);
  if (isReference(type)) return b.store(to, bindReference(b, value, unboxed(type.to)), type, step);
  if (type.kind === 'class') return construct(b, to, type, { style: 'equals', args: [value] }, node);
  if (type.kind === 'container') return constructContainer(b, to, type, { style: 'equals', args: [value] }, node);
  if (type.kind === 'pair' && type.form && !haveSameParts(type, b.typeOf(value)))
    return constructChain(b, to, type, [value], node);
  if (type.kind === 'pair' || (isOwner(type) && isSameOwner(type, b.typeOf(value))))
    return initializeFrom(b, to, type, value, node);
  b.store(to, isOwner(type) ? takeOwned(b, value, type) : convert(b, value, type), type, step);
}

/** A new object of the very type is built in place. Any other is copied or moved. */
export function initializeFrom(
  b: Builder,
  to: Operand,
  type: Type,
  value: Expr,
  node: Node,
  move = isMovable(b, value),
): void {
  const given = b.typeOf(value);
  const same = type.kind === 'class' ? given.kind === 'class' && given.cls === type.cls : given.kind === type.kind;
  const source = evaluate(b, value, same && type.kind !== 'pair' ? to : undefined);
  if (source.operand === to) return;
  if (source.place) return copyInto(b, to, type, source.operand, given, move, b.at(node));
  if (isOwner(type)) return b.store(to, source.operand, type, b.at(node));
  b.mark('havoc', to, b.at(node));
}

/** A local that is returned by name is moved. */
export function returnObject(b: Builder, to: Operand, value: Expr): void {
  const { result } = b.routine;
  const local = value.kind === 'name' ? b.variableOf(value) : undefined;
  const own = local && local.storage !== 'field' && local.storage !== 'global' && !isReference(local.type);
  const given = b.typeOf(value);
  if (own && isObject(given) && given.kind === result.kind && (result.kind !== 'class' || isCopyOf(result, given)))
    initializeFrom(b, to, result, value, value, true);
  else initialize(b, to, result, value);
}

function isSameOwner(type: Type, given: Type): boolean {
  return type.kind === 'callable' ? given.kind === 'callable' : isPointer(type) && isPointer(given, type.holding);
}

function isCopyOf({ cls }: TypeOf<'class'>, given: Type): boolean {
  return given.kind === 'class' && isOrDerivesFrom(given.cls, cls);
}

/** The pointer that a smart pointer or a `std::function` of this type gets from the expression. `first` runs before a move does. */
export function takeOwned(b: Builder, value: Expr, type: Type, first?: () => void): Operand {
  if (value.kind === 'list') return value.items[0] ? takeOwned(b, value.items[0], type) : NULL;
  const given = b.typeOf(value);
  const step = b.at(value);
  if (given.kind === 'class' || isOpaque(given)) {
    passToUnknown(b, [value]);
    return UNKNOWN_VALUE;
  }
  const source = evaluate(b, value);
  if (isOwner(given) && source.place) first?.();
  const taken = b.fixed(
    isOwner(given) && source.place
      ? takeFrom(b, source.operand, given, isMovable(b, value), step)
      : read(b, source, given, step),
  );
  const from: Type = isArray(given) ? { kind: 'pointer', holding: 'raw', to: given.element } : given;
  if (type.kind === 'pointer' && from.kind === 'pointer' && from.holding !== type.holding)
    transferOwner(b, taken, type, from, step);
  return taken;
}

/** The address that a reference to `wanted` binds to: the expression's own, or a converted temporary's. */
export function bindReference(b: Builder, value: Expr, wanted: Type): Operand {
  if (value.kind === 'list' && value.items.length === 1 && !isObject(wanted) && !isText(wanted))
    return bindReference(b, value.items[0]!, wanted);
  const given = b.typeOf(value);
  if (given.kind === 'reference' && wanted.kind !== 'reference') return valueOf(b, value);
  const converts =
    value.kind === 'list' ||
    (wanted.kind === 'class'
      ? !isOpaque(given) && !isCopyOf(wanted, given)
      : wanted.kind === 'pointer'
        ? !isOpaque(given) && !isPointer(given, wanted.holding)
        : !isOpaque(wanted) && !isOpaque(given) && (given.kind !== wanted.kind || isView(given) !== isView(wanted)));
  if (converts) {
    const temporary = b.temporary(wanted, (address) => initialize(b, address, wanted, value));
    // A class may derive from what is wanted, or convert to a reference, in a way that is out of view.
    return wanted.const && isText(wanted) && (isPointer(given, 'raw') || isArray(given))
      ? b.materialize(temporary)
      : temporary;
  }
  const address = addressOf(b, value);
  // An unknown class may be made from the pointer, and keep it.
  if (wanted.kind === 'unknown' && isPointer(given)) b.mark('escape', b.load(address, given, b.at(value)), b.at(value));
  return address;
}

/** The expression as a number or a raw pointer of this type. */
export function convert(b: Builder, value: Expr, type: Type): Operand {
  if (value.kind === 'list') {
    if (isView(type)) return value.items[0] ? viewOf(b, value.items[0]) : EMPTY_VIEW;
    if (value.items.length === 1 && !isOpaque(type)) return convert(b, value.items[0]!, type);
    passToUnknown(b, value.items);
    return value.items.length === 0 && !isOpaque(type) ? NULL : UNKNOWN_VALUE;
  }
  const given = b.typeOf(value);
  const step = b.at(value);
  if (type.kind === 'reference' && given.kind !== 'reference') return addressOf(b, value);
  const conversion = given.kind === 'class' && !isOpaque(type) ? conversionOf(given, type) : undefined;
  if (conversion) {
    const routine = b.routines.of(conversion, given);
    const self = b.fixed(addressOf(b, value));
    const result = invoke(b, { kind: 'direct', routine }, self, [], step);
    const converted = read(b, bindResult(b, conversion, self, [], result, routine.result, step), type, step);
    return isText(type) && !isText(withoutReference(routine.result)) ? UNKNOWN_VALUE : converted;
  }
  if (isView(type)) return viewOf(b, value);
  if (isView(given)) return readView(b, value);
  if ((isCompound(given) && !isArray(given)) || (isOwner(given) && isOpaque(type) && isMovable(b, value))) {
    passToUnknown(b, [value]);
    return UNKNOWN_VALUE;
  }
  if (type.kind === 'library' && (isPointer(given, 'raw') || isArray(given))) {
    const characters = b.fixed(valueOf(b, value));
    b.mark(typeIs(type.name, 'text', 'stream') ? 'use' : 'escape', characters, step);
    return operation('string', characters);
  }
  const result = valueOf(b, value);
  const holdsAddress = isPointer(given) || isArray(given) || given.kind === 'callable';
  if (type.kind === 'builtin' && type.name === 'bool' && given.kind !== 'unknown') return operation('!=', result, NULL);
  if (type.kind === 'builtin' && !isWhole(type.name) && result.kind !== 'symbol') return operation('fraction', result);
  // A class that is not known may own the pointer, and a number hides it.
  if (!holdsAddress || (!isOpaque(type) && type.kind !== 'builtin' && type.kind !== 'library')) return result;
  const hidden = b.fixed(result);
  if (type.kind !== 'parameter') b.mark('escape', hidden, step);
  return hidden;
}

function conversionOf({ cls }: TypeOf<'class'>, wanted: Type): Fn | undefined {
  const all = lineageOf(cls).flatMap(({ methods }) => methods.filter(({ name }) => /^operator \w/.test(name)));
  const truth = wanted.kind === 'builtin' && wanted.name === 'bool';
  const fitting = all.filter(({ name }) => (name === 'operator bool') === truth);
  return fitting.length === 1 || truth ? (fitting[0] ?? all[0]) : undefined;
}

export function listOf(b: Builder, to: Operand, type: Type, items: readonly Expr[], node: Node): void {
  if (type.kind !== 'container') return;
  if (!hasFixedSize(type)) b.intrinsic('create', type, [to], b.at(node));
  else b.intrinsic('zero', type, [to], b.at(node));
  const element = unboxed(type.element);
  items.forEach((value, index) => {
    if (hasFixedSize(type)) initialize(b, item(to, constant(index)), element, value);
    else append(b, to, type, (scratch) => initialize(b, scratch, element, value), b.at(value));
  });
}

function construct(b: Builder, to: Operand, type: TypeOf<'class'>, init: Arguments, node: Node): void {
  const { args, style } = init;
  const step = b.at(node);
  const only = args.length === 1 ? args[0]! : undefined;
  const given = only ? b.typeOf(only) : UNKNOWN;
  if (only && isCopyOf(type, given)) return initializeFrom(b, to, type, only, node);
  const fromList = style === 'braces' ? type.cls.constructors.find(takesList) : undefined;
  if (fromList) {
    const routine = b.routines.of(fromList, type);
    const list = withoutReference(routine.parameters[0]!);
    return void b.run(routine, to, [b.temporary(list, (address) => listOf(b, address, list, args, node))], step);
  }
  const unclear = only && only.kind !== 'list' && isOpaque(given) && style === 'equals';
  for (const holder of unclear ? [] : [type, ...inheritedFrom(type)]) {
    const chosen = chooseOverload(b.body, holder.cls.constructors, args);
    if (chosen?.form !== 'plain') continue;
    const routine = b.routines.of(chosen, holder);
    const given = argumentsFor(b, routine, chosen, args, step);
    b.run(routine, to, given, step);
    bindResult(b, chosen, undefined, given, at(to), type, step);
    if (takesOwnership(b, chosen)) for (const value of given) b.mark('escape', value, step);
    if (holder !== type) initializeParts(b, type, step, (part, _, base) => !part && isCopyOf(holder, base), to);
    return;
  }
  if (style !== 'equals' && isAggregate(type.cls) && type.cls.bases.length === 0)
    return aggregate(b, to, type, args, step);
  const source = only && style === 'equals' ? placeOf(b, evaluate(b, only), given, step) : undefined;
  if (source) b.mark('escape', source, step);
  else passToUnknown(b, args);
  b.mark('havoc', to, step);
  if (!source) b.mark(wayOf(to, true), to, step);
}

function takesList({ parameters: [first] }: Fn): boolean {
  return first?.valueType.kind === 'container' && first.valueType.name === 'initializer_list';
}

/** The bases whose constructors the class takes over with `using Base::Base`. */
function inheritedFrom(type: TypeOf<'class'>): TypeOf<'class'>[] {
  const inherits = type.cls.decl.members.some(
    (member) => member.kind === 'using' && lastPart(member.name).text === member.name.parts.at(-2)?.text,
  );
  const bases = inherits ? type.cls.bases.map((base) => partType(type, base.type)) : [];
  return bases.flatMap((base) => (base.kind === 'class' ? [base, ...inheritedFrom(base)] : []));
}

function aggregate(b: Builder, to: Operand, type: TypeOf<'class'>, args: readonly Expr[], step: Step): void {
  b.intrinsic('zero', type, [to], step);
  const { fields } = type.cls;
  const used = new Set<Expr>();
  const give: Parameters<typeof initializeParts>[3] = (part, address, built) => {
    const value = args.find((arg, index) =>
      arg.kind === 'designated' ? arg.field === part!.name : fields[index] === part,
    );
    if (!value) return false;
    used.add(value);
    initialize(b, address, built, value.kind === 'designated' ? value.value : value);
    return true;
  };
  initializeParts(b, type, step, give, to);
  passToUnknown(
    b,
    args.filter((arg) => !used.has(arg)),
  );
}

/** Lowers the initialisation of an object's bases and fields. */
import { bindingsFor } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { isOpaque, isPointer, substitute, UNKNOWN, type Type, type TypeOf } from '../../model/types';
import type { FunctionDecl, MemberInit } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, field, item, NULL, THIS } from '../operands';
import type { Step } from '../step';
import { hasFixedSize, needsDestruction, partType } from '../storage';
import { declaredLength } from './constants';
import { initializeDefault, initializeWith } from './objects';
import { passToUnknown } from './unknown-calls';

/** What a constructor does before its body. */
export function initializeMembers(b: Builder, decl: FunctionDecl): void {
  const type = b.source.owner && substitute(b.source.owner.type, b.body.bindings);
  const pending = new Set(decl.memberInits);
  const run = (init: MemberInit, address: Operand, built: Type): void => {
    pending.delete(init);
    b.scoped(
      () => b.at(init),
      () => initializeWith(b, address, built, init.init, init),
    );
    b.settle(b.at(init));
  };
  const named = (init: MemberInit): Type =>
    b.variableOf(init) ? UNKNOWN : b.body.resolve({ kind: 'named', name: init.name, start: 0, end: 0 }, init);
  const initOf = (wanted: Type): MemberInit | undefined =>
    decl.memberInits.find((init) => {
      const built = named(init);
      return built.kind === 'class' && wanted.kind === 'class' && built.cls === wanted.cls;
    });
  if (type?.kind === 'class') {
    const delegation = initOf(type);
    if (delegation) return run(delegation, THIS, type);
    initializeParts(b, type, b.at(decl.body!), (part, address, built) => {
      const init = part ? decl.memberInits.find((each) => b.variableOf(each) === part) : initOf(built);
      if (init) run(init, address, built);
      return !!init;
    });
  }
  for (const init of pending) {
    b.scoped(
      () => b.at(init),
      () => passToUnknown(b, init.init.args),
    );
    b.mark('escape', THIS, b.at(init));
    b.settle(b.at(init));
  }
}

/**
 * Initialises the bases, then the fields. `given` may do that for a part, and says so; the others get their defaults.
 * A base is given without a field.
 */
export function initializeParts(
  b: Builder,
  type: TypeOf<'class'>,
  step: Step | undefined,
  given?: (part: Variable | undefined, address: Operand, type: Type) => boolean,
  object = THIS,
): void {
  for (const base of type.cls.bases) {
    const built = partType(type, base.type);
    // An unknown base may hand the object to a parent or a registry.
    if (isOpaque(built)) b.mark('escape', object, step);
    else if (built.kind === 'class' && !given?.(undefined, object, built))
      initializeDefault(b, object, built, false, step);
  }
  for (const part of type.cls.fields) {
    const [address, built] = [field(object, part), partType(type, part.type)];
    if (!given?.(part, address, built)) initializeField(b, type, part, address, step);
  }
}

function initializeField(
  b: Builder,
  whole: TypeOf<'class'>,
  part: Variable,
  address: Operand,
  step: Step | undefined,
): void {
  const type = partType(whole, part.type);
  const body = part.decl.init && b.routines.program.initializerOf(part);
  if (body) {
    const outer = b.self;
    b.self = () => (address.kind === 'field' ? address.object : THIS);
    const initialize = (): void => initializeWith(b, address, type, part.decl.init, part.decl);
    b.inBody(body, () => b.scoped(() => b.at(part.decl), initialize), bindingsFor(whole, whole.cls));
    b.self = outer;
  } else if (part.inUnion) {
    return;
  } else if (isPointer(type, 'raw')) {
    b.store(address, { kind: 'unset', variable: part }, type, step);
  } else {
    initializeArray(b, address, type, declaredLength(b, part), step);
  }
}

/** Default initialisation, in which the elements of an array of known length are built too. */
export function initializeArray(
  b: Builder,
  address: Operand,
  type: Type,
  length: number | undefined,
  step: Step | undefined,
): void {
  if (type.kind === 'container' && hasFixedSize(type) && length !== undefined) {
    if (type.element.kind === 'class' || needsDestruction(type.element) || type.element.kind === 'container')
      return void b.intrinsic('construct-elements', type.element, [item(address, NULL), constant(length)], step);
  }
  initializeDefault(b, address, type, false, step);
}

/** Lowers the declarations of local variables. */
import { movedOperand } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { isView } from '../../model/library-types';
import { isReference, partTypesOf, pointerTo, withoutReference, type Type } from '../../model/types';
import type { Expr, VariableDecl } from '../../syntax/ast';
import type { Builder } from '../builder';
import { RESULT_SLOT, type Operand } from '../graph';
import { field } from '../operands';
import { isObject, unboxed } from '../storage';
import { makesValue } from './expressions';
import { bindReference, initializeWith } from './objects';
import { partAt } from './tuples';

/** `elided` is the local that is built in the place of the function's result. */
export function declare(b: Builder, decl: VariableDecl, elided: Variable | undefined): void {
  const variable = b.variableOf(decl);
  if (!variable || decl.extern) return;
  const type = b.typeOfVariable(variable);
  const step = b.at(decl);
  const build = (address: Operand, built: Type): void =>
    b.scoped(
      () => step,
      () => initializeWith(b, address, built, decl.init, decl),
    );
  if (variable.storage === 'global') {
    const address = b.addressOf(variable);
    // The globals of a fragment are initialised among its statements.
    if (!decl.static) build(address, type);
    else if (decl.init || isObject(type))
      b.when(b.intrinsic('first-time', type, [address], step), step, () => build(address, type));
  } else if (variable === elided) {
    b.aliases.set(variable, () => b.load({ kind: 'slot', index: RESULT_SLOT }, pointerTo(type), undefined));
    build(b.addressOf(variable), type);
  } else if (isReference(type) && decl.init?.args.length === 1 && isTemporary(b, decl.init.args[0]!, type.to)) {
    // The reference keeps the temporary alive for as long as itself.
    const kept =
      isObject(b.typeOf(decl.init.args[0]!)) && type.to.kind === 'class' ? b.typeOf(decl.init.args[0]!) : type.to;
    const temporary = b.temporary(kept, (address) => build(address, kept));
    b.store(
      b.addressOf(variable),
      makesValue(b, decl.init.args[0]!) ? b.materialize(temporary) : temporary,
      type,
      step,
    );
    b.own(b.addressOf(variable), type);
  } else if (isReference(type) && decl.init?.args.length === 1) {
    b.extending(step, () => {
      const target = bindReference(b, decl.init!.args[0]!, unboxed(type.to));
      b.store(b.addressOf(variable), target, type, step);
      return target;
    });
    b.own(b.addressOf(variable), type);
  } else {
    const address = b.addressOf(variable);
    build(address, type);
    b.own(address, type);
  }
  bindNames(b, decl, variable, type);
  b.settle(step);
}

function isTemporary(b: Builder, value: Expr, wanted: Type): boolean {
  const type = b.typeOf(value);
  if (type.kind === 'unknown' || movedOperand(b.body, value)) return false;
  return (
    !isLvalue(b.body, value) ||
    (isView(wanted) && !isView(type)) ||
    (type.kind !== wanted.kind && wanted.kind !== 'unknown' && type.kind !== 'class')
  );
}

/** The names of `auto [key, value]` stand for the parts of the whole. */
export function bindNames(b: Builder, { bindings }: VariableDecl, variable: Variable, type: Type): void {
  const whole = withoutReference(type);
  bindings?.forEach((decl, index) => {
    const key = (whole.kind === 'class' ? whole.cls.fields[index] : undefined) ?? `part ${index}`;
    const part = whole.kind === 'pair' ? partTypesOf(whole)[index] : undefined;
    b.aliases.set(b.variableOf(decl)!, () => {
      const address = b.addressOf(variable);
      const object = isReference(type) ? b.load(address, type, undefined) : address;
      if (whole.kind !== 'pair') return field(object, key);
      const place = partAt(object, whole, index);
      return part && isReference(part) ? b.load(place, part, undefined) : place;
    });
  });
}

/** Picks the overload that a call means, or none where the types at hand do not settle it. */
import type { Expr } from '../syntax/ast';
import type { Body } from './body';
import { hasUnknownBase, isOrDerivesFrom } from './classes';
import type { Fn } from './entities';
import { isLvalue } from './expression-types';
import { isOpaque, withoutReference, type Type } from './types';

const MISMATCH = -100;

export function chooseOverload(body: Body, candidates: readonly Fn[], args: readonly Expr[]): Fn | undefined {
  const fitting = candidates.filter((fn) => {
    const { variadic, parameters } = fn.site.decl;
    return (
      args.length >= fn.requiredParameterCount - Number(variadic) && (variadic || args.length <= parameters.length)
    );
  });
  if (fitting.length === 0) return undefined;
  const scores = fitting.map((fn) =>
    args.reduce((sum, arg, index) => sum + argumentFit(body, arg, fn.parameters[index]?.type), 0),
  );
  const top = Math.max(...scores);
  if (fitting.length === 1) return hasUnseenRivals(fitting[0]!) && top < MISMATCH / 2 ? undefined : fitting[0];
  let best = fitting.filter((_, index) => scores[index] === top);
  const inConstMethod = !!body.fn?.site.decl.const;
  const preferences = [
    (fn: Fn) => fn.site.decl.const === inConstMethod,
    (fn: Fn) => fn.site.context.unit === body.unit,
  ];
  for (const prefer of preferences) if (best.some(prefer)) best = best.filter(prefer);
  if (top < MISMATCH / 2) return undefined;
  // A Markdown page may define a function again, and then means the latest definition.
  const redefined = best.every(
    (fn) => fn.site.context.unit === body.unit && fn.definition && sameParameters(body, fn, best[0]!),
  );
  return best.length === 1
    ? best[0]
    : redefined
      ? (best.findLast((fn) => fn.site.decl.start <= body.decl.start) ?? best[0])
      : undefined;
}

/** A constructor competes with those that the compiler writes, and a binary operator with free ones and friends. */
function hasUnseenRivals({ role, name }: Fn): boolean {
  return role === 'constructor' || /^operator\s*(?:[=!<>]=|[-+*/%<>&|^]|<<|>>)$/.test(name);
}

function sameParameters(body: Body, a: Fn, b: Fn): boolean {
  return body.text(a.site.decl.parameterList) === body.text(b.site.decl.parameterList);
}

function argumentFit(body: Body, arg: Expr, parameter: Type | undefined): number {
  if (!parameter) return 0;
  const fit = typeFit(withoutReference(parameter), body.typeOf(arg), arg);
  if (parameter.kind !== 'reference' || parameter.to.kind === 'parameter') return fit;
  if (parameter.rvalue) return isLvalue(body, arg) ? fit - 3 : fit + 0.5;
  return fit;
}

function typeFit(wanted: Type, given: Type, arg?: Expr): number {
  if (isOpaque(wanted) || isOpaque(given)) return wanted.kind === given.kind ? 2 : 1;
  if (given.kind === 'null')
    return wanted.kind === 'null' ? 5 : wanted.kind === 'pointer' ? (wanted.holding === 'raw' ? 4 : 3) : 0;
  switch (wanted.kind) {
    case 'builtin':
      if (given.kind === 'builtin') return given.name === wanted.name ? 5 : 4;
      return wanted.name === 'bool' || given.kind === 'class' ? 0 : MISMATCH;
    case 'pointer':
      return pointerFit(wanted, given, arg);
    case 'class':
      if (given.kind === 'class' && isOrDerivesFrom(given.cls, wanted.cls)) return given.cls === wanted.cls ? 5 : 4;
      return wanted.cls.constructors.some((each) => converts(each, given)) ? 0 : MISMATCH;
    case 'library':
      return given.kind === 'library' ? 5 : given.kind === 'builtin' ? MISMATCH : 1;
    default:
      return wanted.kind === given.kind ? 5 : given.kind === 'builtin' ? -3 : 0;
  }
}

function pointerFit(wanted: Type & { kind: 'pointer' }, given: Type, arg: Expr | undefined): number {
  if (given.kind === 'builtin') return arg?.kind === 'literal' && arg.value === 0 ? 3 : MISMATCH;
  if (given.kind === 'container' && given.shape !== 'sequence') return 3;
  if (given.kind !== 'pointer') return given.kind === 'class' || given.kind === 'callable' ? 0 : MISMATCH;
  if (wanted.holding !== 'raw' && arg?.kind === 'literal') return MISMATCH;
  if ((given.holding === 'raw') !== (wanted.holding === 'raw')) return MISMATCH / 4;
  const toVoid = wanted.to.kind === 'builtin' && wanted.to.name === 'void';
  const target = toVoid ? 2 : pointeeFit(wanted.to, given.to);
  return target - Number(given.holding !== wanted.holding) - 0.25 * Number(!!wanted.to.const !== !!given.to.const);
}

/** Numbers convert to each other, but pointers to them do not. A base that is not known may lead to any class. */
function pointeeFit(wanted: Type, given: Type): number {
  const fit = typeFit(wanted, given);
  if (wanted.kind === 'builtin' && given.kind === 'builtin') return wanted.name === given.name ? fit : 0;
  const mayDerive = wanted.kind === 'class' && given.kind === 'class' && hasUnknownBase(given.cls);
  return Math.max(fit, mayDerive ? 1 : -3);
}

function converts(constructor: Fn, given: Type): boolean {
  const first = constructor.parameters[0]?.valueType;
  if (!first || constructor.requiredParameterCount > 1 || constructor.declarations[0]!.decl.explicit) return false;
  return first.kind === 'class'
    ? given.kind === 'class' && isOrDerivesFrom(given.cls, first.cls)
    : typeFit(first, given) >= 0;
}

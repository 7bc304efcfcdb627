/** Which way a link points: down to what its holder keeps alive, or back to what keeps its holder alive. */
import { functionDoes } from '../../library/functions';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary, libraryCallName, movedOperand } from '../../model/calls';
import { allFieldsOf, areRelated, isOrDerivesFrom } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import {
  soundsLikeBackLink,
  soundsLikeChild,
  soundsLikeForwardLink,
  soundsLikeNext,
  soundsLikePrevious,
} from '../../model/hints';
import { classOf } from '../../model/types';
import { lastPart, type Expr } from '../../syntax/ast';
import type { Ownership } from '../ownership';
import { holdsAnything, pointeesOf, typeGraph } from './type-graph';

/** `prev` answers `next` and `parent` answers `children`, but the `previous` version of a tree is not its parent. */
function namesAnswer(back: string, forward: string): boolean {
  return soundsLikePrevious(back) ? soundsLikeNext(forward) : soundsLikeChild(forward);
}

/** The owning fields by which the target of `field` can hold the object that has `field`. */
export function linksOpposite(ownership: Ownership, field: Variable): Variable[] {
  const graph = ownership.once(typeGraph);
  const targets = graph.typesOf(field).flatMap((type) => pointeesOf(type, 'shared', 'unique'));
  const fields = new Set(targets.flatMap((cls) => graph.familyOf(cls)).flatMap(allFieldsOf));
  return [...fields].filter((other) => {
    const holds = (...holdings: ('shared' | 'unique' | 'raw')[]): boolean =>
      graph.typesOf(other).some((type) => pointeesOf(type, ...holdings).some((cls) => areRelated(cls, field.owner!)));
    return other !== field && (holds('shared', 'unique') || (holds('raw') && ownership.roleOf(other) === 'owning'));
  });
}

/** The forward links of a field that is named as a back link, as far as names and types alone show them. */
export function forwardLinksByName(ownership: Ownership, back: Variable): Variable[] {
  if (back.type.kind !== 'pointer' || !soundsLikeBackLink(back.name) || soundsLikeForwardLink(back.name)) return [];
  const [target] = pointeesOf(back.type, 'shared', 'unique');
  const opposite = linksOpposite(ownership, back).filter(({ name }) => !soundsLikeBackLink(name));
  const answering = opposite.filter(({ name }) => namesAnswer(back.name, name));
  if (answering.length > 0 || !target) return answering;
  const erased = allFieldsOf(target).filter((field) => isFilledWith(ownership, field, back.owner!));
  if (erased.length > 0) return erased;
  const sequential = soundsLikePrevious(back.name);
  return opposite.filter((forward) => {
    if (sequential || !isOrDerivesFrom(target, forward.owner!)) return false;
    // Between two kinds of object, there is little else that the pair can mean.
    if (!areRelated(target, back.owner!)) return pointeesOf(forward.type, 'shared', 'unique').includes(back.owner!);
    return forward.type.kind === 'container' && ownership.slots.storesTo(forward).length === 0;
  });
}

/** Whether a method template fills the `shared_ptr<void>` field, and is called with this class as its argument. */
function isFilledWith({ program, slots }: Ownership, field: Variable, cls: ClassInfo): boolean {
  const fillers = holdsAnything(field.type) ? slots.directStoresTo(field).flatMap(({ body }) => body.fn ?? []) : [];
  return fillers.some(({ name, site }) =>
    program.bodiesMentioning(name, site.context.unit).some((body) =>
      body.nodesNamed(name).some((node) => {
        const [written] = 'name' in node ? (lastPart(node.name).args ?? []) : [];
        return written && classOf(body.resolve(written, node)) === cls;
      }),
    ),
  );
}

/** What a field is given, looking through casts, parameters and locals. */
export type Source = 'new-object' | 'self' | 'borrowed' | 'other';

export function sourcesOf(ownership: Ownership, variable: Variable, seen = new Set<Variable>()): Source[] {
  if (seen.has(variable) || seen.size > 12) return [];
  seen.add(variable);
  return ownership.slots.directStoresTo(variable).flatMap(({ body, transfer }) => {
    const value = unwrapped(body, transfer.value);
    const name = libraryCallName(body, value) ?? '';
    const target = value.kind === 'call' ? body.callOf(value) : undefined;
    if (value.kind === 'this' || functionDoes(name, 'own-pointer')) return ['self'];
    if (value.kind === 'new' || functionDoes(name, 'make'))
      return [variable.storage === 'local' ? 'other' : 'new-object'];
    if (target?.kind === 'method' && pointerMethodDoes(target.name, 'get')) return ['borrowed'];
    const source = value.kind === 'name' ? body.variableOf(value) : undefined;
    return source?.fn ? sourcesOf(ownership, source, seen) : value.kind === 'null' ? [] : ['other'];
  });
}

/** The pointer inside moves, casts and `shared_ptr<T>(…)`. */
export function unwrapped(body: Body, expr: Expr): Expr {
  if (expr.kind === 'cast') return unwrapped(body, expr.operand);
  const args = expr.kind === 'call' ? expr.args : expr.kind === 'construct' ? expr.init.args : [];
  const converts = expr.kind === 'construct' || (expr.kind === 'call' && body.callOf(expr).kind === 'construct');
  const passes = movedOperand(body, expr) || callsLibrary(body, expr, 'cast-pointer');
  return args.length === 1 && (passes || (converts && body.typeOf(expr).kind === 'pointer'))
    ? unwrapped(body, args[0]!)
    : expr;
}

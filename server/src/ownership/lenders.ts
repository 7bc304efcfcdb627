/** Whose object an observer borrows: the variables that own what it is given. */
import type { Body } from '../model/body';
import type { Variable } from '../model/entities';
import { isPointer, isReference } from '../model/types';
import { lastPart, type Expr } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import type { Ownership } from './ownership';
import { holdsView, type Evidence } from './roles';
import { assignmentTo } from './uses/mentions';

/** How many observers, parameters and getters a borrow is followed through. */
const MAX_HOPS = 4;

interface Source {
  readonly body: Body;
  readonly value: Expr;
}

/** One piece of evidence for each lender, at the place where the observer gets its object. */
export function lendersOf(ownership: Ownership, observer: Variable): Evidence[] {
  const found = new Map<Variable, Evidence>();
  for (const source of sourcesOf(ownership, observer))
    for (const other of ownersBehind(ownership, source, MAX_HOPS))
      if (other !== observer && !found.has(other))
        found.set(other, { reason: 'borrowed', place: source.body.place(source.value), other });
  return [...found.values()];
}

/** The expressions that the variable is initialised with, assigned, passed or made to return. */
function sourcesOf({ program }: Ownership, variable: Variable): Source[] {
  const { storage, fn, decl } = variable;
  const inBody = (body: Body | undefined, values: readonly (Expr | undefined)[]): Source[] =>
    values.flatMap((value) => (body && value ? [{ body, value }] : []));
  const home = fn ? program.bodyOf(fn) : program.initializerOf(variable);
  if (storage === 'return')
    return inBody(
      home,
      home?.nodes.map((node) => (node.kind === 'return' && !home.lambdaAround(node) ? node.value : undefined)) ?? [],
    );
  if (storage === 'parameter')
    return program.callsTo(fn!).flatMap(({ body, args }) => inBody(body, [args[fn!.parameters.indexOf(variable)]]));
  const loop = home?.parentOf(decl);
  const uses = fn
    ? (home?.nodesNamed(variable.name) ?? []).map((node) => ({ body: home!, node }))
    : program.usesOf(variable);
  return [
    ...inBody(home, [loop?.kind === 'range-for' ? loop.range : decl.init?.args[0]]),
    ...uses.flatMap(({ body, node }) => inBody(body, [valueGivenTo(body, node, variable)])),
  ];
}

function valueGivenTo(body: Body, node: Node, variable: Variable): Expr | undefined {
  if (body.variableOf(node) !== variable) return undefined;
  if (node.kind === 'member-init') return node.init.args[0];
  return isReference(variable.type) ? undefined : assignmentTo(body, node)?.value;
}

function ownersBehind(ownership: Ownership, { body, value }: Source, hops: number): Variable[] {
  const within = (inner: Expr): Variable[] => ownersBehind(ownership, { body, value: inner }, hops);
  const through = (variable: Variable): Variable[] =>
    hops === 0 ? [] : sourcesOf(ownership, variable).flatMap((source) => ownersBehind(ownership, source, hops - 1));
  switch (value.kind) {
    case 'unary':
    case 'cast':
      return within(value.operand);
    case 'index':
      return holdsRawPointers(body, value) ? [] : within(value.object);
    case 'conditional':
      return [...within(value.whenTrue), ...within(value.whenFalse)];
    case 'call': {
      const target = body.callOf(value);
      if (target.kind === 'function') return observes(ownership, target.fn.result) ? through(target.fn.result) : [];
      const { callee } = value;
      if (callee.kind !== 'member') return [];
      const lender = body.typeOf(callee.object);
      const lends = ['library', 'container', 'pointer'].includes(lender.kind) && !isPointer(lender, 'raw');
      const copiesElement =
        lender.kind === 'container' && holdsRawPointers(body, value) && lastPart(callee.name).text !== 'data';
      return lends && !copiesElement ? within(callee.object) : [];
    }
    default: {
      const variable = body.variableOf(value);
      if (!variable) return [];
      if (observes(ownership, variable)) return through(variable);
      return isPointer(variable.type, 'raw') && ownership.roleOf(variable) !== 'owning' ? [] : [variable];
    }
  }
}

/** An element that is a raw pointer says nothing of who owns its object. */
function holdsRawPointers(body: Body, element: Expr): boolean {
  return isPointer(body.typeOf(element), 'raw');
}

function observes(ownership: Ownership, variable: Variable): boolean {
  const { type, storage } = variable;
  if (isReference(type) || holdsView(type)) return true;
  return isPointer(type, 'raw') && (storage === 'local' || ownership.roleOf(variable) === 'observing');
}

/** Who writes to a variable: directly, to its elements, or through a reference, an iterator or a `T**`. */
import { functionDoes } from '../../library/functions';
import { ATOMIC_METHODS, CONTAINER_METHODS } from '../../library/methods';
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import type { Program } from '../../model/program';
import type { Transfer } from '../../model/transfers';
import { isReference, pointeeOf, pointersIn } from '../../model/types';
import { append, cached } from '../../source/maps';
import type { Expr } from '../../syntax/ast';

export interface Store {
  readonly body: Body;
  readonly transfer: Transfer;
}

/** The variable, or a function's result, that an expression is or lies in: `table` for `&table[i]`. */
export function slotOf(body: Body, expr: Expr): Variable | undefined {
  switch (expr.kind) {
    case 'name':
      return body.variableOf(expr);
    case 'member':
      return objectTypeOf(body, expr).kind === 'pair' ? slotOf(body, expr.object) : body.variableOf(expr);
    case 'index':
      return slotOf(body, expr.object);
    case 'unary':
    case 'update':
    case 'cast':
      return slotOf(body, expr.operand);
    case 'assign':
      return slotOf(body, expr.target);
    case 'binary':
      return expr.op === '+' || expr.op === '-' ? slotOf(body, expr.left) : undefined;
    case 'call': {
      const target = body.callOf(expr);
      const moved = movedOperand(body, expr);
      if (moved) return slotOf(body, moved);
      if (target.kind === 'function') return target.fn.result;
      if (
        target.kind === 'library' &&
        functionDoes(target.name, 'find', 'locate', 'position', 'advance') &&
        expr.args[0]
      )
        return slotOf(body, expr.args[0]);
      if (target.kind !== 'method' || target.type.kind !== 'container') return undefined;
      const row = CONTAINER_METHODS.get(target.name);
      const takes = row?.does === 'erase' && row.yields === 'element';
      const atomic = ATOMIC_METHODS.get(target.name)?.does;
      return row?.does === 'element' || row?.does === 'position' || takes || atomic === 'load' || atomic === 'exchange'
        ? slotOf(body, target.receiver.object)
        : undefined;
    }
    default:
      return undefined;
  }
}

/** Whether the variable is a view of other variables' pointers rather than a home for its own. */
export function isAlias({ type, storage }: Variable): boolean {
  if (storage === 'field' || storage === 'global') return false;
  return isReference(type) || type.kind === 'iterator' || (type.kind === 'pointer' && pointersIn(type.to).length > 0);
}

export function branchesOf(expr: Expr): Expr[] {
  return expr.kind === 'conditional' ? [...branchesOf(expr.whenTrue), ...branchesOf(expr.whenFalse)] : [expr];
}

/** What a transfer writes to, which is either of two for `(test ? a : b) = value`. */
export function destinationsOf(body: Body, { target, variable }: Transfer): Variable[] {
  if (!target) return variable ? [variable] : [];
  return [...new Set(branchesOf(target).flatMap((each) => slotOf(body, each) ?? []))];
}

interface BodyIndex {
  readonly into: Map<Variable, Transfer[]>;
  readonly outOf: Map<Variable, Transfer[]>;
}

export class Slots {
  private readonly indexes = new Map<Body, BodyIndex>();
  private readonly stores = new Map<Variable, Store[]>();

  constructor(private readonly program: Program) {}

  /** The transfers that name the variable or one of its elements as their destination. */
  directStoresTo(variable: Variable): Store[] {
    return this.bodiesWriting(variable).flatMap((body) =>
      (this.indexOf(body).into.get(variable) ?? []).map((transfer) => ({ body, transfer })),
    );
  }

  /** The transfers whose value is the variable, one of its elements, or the address of either. */
  readsOf(variable: Variable): Store[] {
    return this.bodiesNaming(variable).flatMap((body) =>
      (this.indexOf(body).outOf.get(variable) ?? []).map((transfer) => ({ body, transfer })),
    );
  }

  /** All writes to the variable or its elements, those through aliases included. */
  storesTo(variable: Variable): readonly Store[] {
    return cached(this.stores, variable, () => {
      const stores = this.directStoresTo(variable);
      const aliases = new Set([variable]);
      for (const each of aliases) {
        for (const { body, transfer } of this.readsOf(each)) {
          const alias = transfer.variable;
          const viewed =
            transfer.how === 'iterate' ? pointeeOf(body.typeOf(transfer.value)) : body.typeOf(transfer.value);
          if (!alias || aliases.has(alias) || !isAlias(alias) || !seats(transfer) || viewed.kind === 'class') continue;
          aliases.add(alias);
          stores.push(...this.directStoresTo(alias).filter((store) => !seats(store.transfer)));
        }
      }
      return stores;
    });
  }

  private bodiesNaming(variable: Variable): Body[] {
    const { program } = this;
    const sites = variable.storage === 'return' ? program.callsTo(variable.fn!) : program.usesOf(variable);
    return [...new Set(sites.map(({ body }) => body))];
  }

  private bodiesWriting(variable: Variable): Body[] {
    const { program } = this;
    const { fn, owner, storage } = variable;
    const bodies = [...this.bodiesNaming(variable), fn ? program.bodyOf(fn) : program.initializerOf(variable)];
    const passed = storage === 'parameter' && fn?.parameters.includes(variable);
    const listed = storage === 'field' && owner!.constructors.every(({ form }) => form !== 'plain');
    for (const { body } of passed ? program.callsTo(fn!) : listed ? program.constructionsOf(owner!) : [])
      bodies.push(body);
    return [...new Set(bodies)].filter((body) => body !== undefined);
  }

  private indexOf(body: Body): BodyIndex {
    return cached(this.indexes, body, () => {
      const index: BodyIndex = { into: new Map(), outOf: new Map() };
      for (const transfer of body.transfers) {
        if (transfer.type.kind === 'builtin' || transfer.type.kind === 'library') continue;
        for (const destination of destinationsOf(body, transfer)) append(index.into, destination, transfer);
        for (const source of new Set(branchesOf(transfer.value).map((value) => slotOf(body, value)))) {
          if (source) append(index.outOf, source, transfer);
        }
      }
      return index;
    });
  }
}

/** Whether the transfer points an alias at something, as opposed to writing through it. */
export function seats({ variable, how }: Transfer): boolean {
  if (!variable) return false;
  return isReference(variable.type) || variable.type.kind === 'container'
    ? how !== 'assign' && how !== 'insert' && how !== 'adopt'
    : how !== 'insert';
}

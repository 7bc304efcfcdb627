/**
 * Where a pointer may come from, whatever the path: through locals, parameters and results, back to an allocation,
 * `this`, an address, or a field. Claims that something never happens rest on this, not on sampled paths.
 */
import { allocates, functionDoes } from '../library/functions';
import { exposesContents, pointerMethodDoes } from '../library/methods';
import { rangeVisitedBy } from '../model/algorithms';
import type { Body } from '../model/body';
import type { Variable } from '../model/entities';
import { isPointer, pointersIn } from '../model/types';
import { cached } from '../source/maps';
import type { Expr } from '../syntax/ast';
import { isAlias, slotOf, type Slots } from './uses/slots';

const MAX_VARIABLES = 200;

export type Origin = { readonly body: Body; readonly node: Expr } &
  /** `allocation` is `new`, `malloc` and its kin, or `make_…`. `borrowed` is a smart pointer's `get()`. */
  (
    | { readonly kind: 'allocation' | 'released' | 'this' | 'address' | 'borrowed' | 'null' | 'unknown' }
    /** `member` is a read of a field or global. `caller` is a parameter of a function that nothing is seen to call. */
    | { readonly kind: 'member' | 'caller'; readonly variable: Variable }
  );

export class Provenance {
  private readonly received = new Map<Variable, Origin[]>();

  constructor(private readonly slots: Slots) {}

  originsOf(body: Body, expr: Expr): Origin[] {
    const search = new Search(this.slots);
    search.trace(body, expr);
    return search.origins;
  }

  /** The origins of all that is ever written to a field, a global or a result. */
  receivedBy(variable: Variable): readonly Origin[] {
    return cached(this.received, variable, () => {
      const search = new Search(this.slots);
      for (const { body, transfer } of this.slots.storesTo(variable)) {
        const { target, variable: named, type } = transfer;
        // `items[i] = value` writes to what the pointer points to.
        const writesThrough = target && !named && (type.kind === 'class' || type.kind === 'parameter');
        if (!writesThrough) search.trace(body, transfer.value);
      }
      return search.origins;
    });
  }
}

class Search {
  readonly origins: Origin[] = [];
  private readonly seen = new Set<Variable>();

  constructor(private readonly slots: Slots) {}

  trace(body: Body, node: Expr): void {
    const found = (kind: Exclude<Origin['kind'], 'member' | 'caller'>): void =>
      void this.origins.push({ kind, body, node });
    switch (node.kind) {
      case 'null':
      case 'this':
        return found(node.kind);
      case 'literal':
        return found(node.string ? 'address' : 'null');
      case 'new':
        return found(node.placement.length > 0 ? 'address' : 'allocation');
      case 'conditional':
        this.trace(body, node.whenTrue);
        return this.trace(body, node.whenFalse);
      case 'assign':
        return this.trace(body, node.value);
      case 'cast':
        return this.trace(body, node.operand);
      case 'construct':
        return node.init.args[0] ? this.trace(body, node.init.args[0]) : found('null');
      case 'list':
        return node.items.length > 0 ? node.items.forEach((item) => this.trace(body, item)) : found('null');
      case 'binary':
        return node.op === ',' ? this.trace(body, node.right) : found('address');
      case 'unary':
        if (node.op === '&' && pointersIn(body.typeOf(node.operand)).length === 0) return found('address');
        break;
      case 'call': {
        const target = body.callOf(node);
        const [first] = node.args;
        if (target.kind === 'construct') return first ? this.trace(body, first) : found('null');
        if (target.kind === 'library') {
          if (allocates(target.name)) return found('allocation');
          if (functionDoes(target.name, 'own-pointer'))
            return target.receiver ? this.trace(body, target.receiver.object) : found('this');
          if (functionDoes(target.name, 'wrap', 'address')) return found('address');
          if (first && functionDoes(target.name, 'exchange', 'cast-pointer')) return this.trace(body, first);
        } else if (target.kind === 'method' && isPointer(target.type)) {
          if (pointerMethodDoes(target.name, 'lock')) return this.trace(body, target.receiver.object);
          return found(pointerMethodDoes(target.name, 'release') ? 'released' : 'borrowed');
        } else if (target.kind === 'method' && exposesContents(target.name)) {
          return found('address');
        }
      }
    }
    const variable = slotOf(body, node);
    const type = body.typeOf(node);
    if (type.kind === 'container' && type.shape === 'array' && pointersIn(type).length === 0) return found('address');
    if (!variable || this.seen.size > MAX_VARIABLES) return found('unknown');
    if (variable.storage === 'field' || variable.storage === 'global')
      this.origins.push({ kind: 'member', variable, body, node });
    else this.follow(variable, body, node);
  }

  private follow(variable: Variable, body: Body, node: Expr): void {
    if (this.seen.has(variable)) return;
    this.seen.add(variable);
    const { program } = body;
    const { storage, fn, decl } = variable;
    const whole = body.parentOf(decl);
    const stores = isAlias(variable) ? this.slots.directStoresTo(variable) : this.slots.storesTo(variable);
    for (const store of stores) this.trace(store.body, store.transfer.value);
    const range = whole?.kind === 'lambda' ? rangeVisitedBy(body, decl) : undefined;
    if (range && range !== whole) {
      this.trace(body, range);
    } else if (whole?.kind === 'variable') {
      this.follow(body.variableOf(whole)!, body, node);
    } else if (storage === 'parameter' && !program.callsTo(fn!).some((call) => call.body.fn !== fn)) {
      this.origins.push({ kind: 'caller', variable, body, node });
    } else if (stores.length === 0 || (storage === 'return' && program.overridersOf(fn!).length > 0)) {
      this.origins.push({ kind: 'unknown', body, node });
    }
  }
}

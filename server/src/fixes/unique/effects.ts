/** What a call may do to a structure, itself or through its callees. */
import { removesElements } from '../../library/methods';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { isSelfLink } from '../../ownership/roles';
import { slotOf } from '../../ownership/uses/slots';
import { cached } from '../../source/maps';
import type { Node } from '../../syntax/walk';
import { destinationOf, type Structure } from './structure';

export interface Effect {
  readonly functions: ReadonlySet<Fn>;
  readonly named: ReadonlySet<Variable>;
  /** It may change where an owning pointer, or another one that is kept in a field, points. */
  readonly writes: boolean;
  /** It follows back links, so it can reach more than what lies below its arguments. */
  readonly climbs: boolean;
  readonly deletes: boolean;
}

export class Effects {
  private readonly effects = new Map<Fn, Effect>();

  constructor(private readonly structure: Structure) {}

  of(fn: Fn): Effect {
    return cached(this.effects, fn, () => {
      const { program, bodies, tracked, fields } = this.structure;
      const functions = new Set([fn, ...program.overridersOf(fn)]);
      const named = new Set<Variable>();
      let writes = false;
      let climbs = false;
      for (const each of functions) {
        const body = program.bodyOf(each);
        if (!body) continue;
        for (const callee of calleesOf(body)) functions.add(callee);
        if (!bodies.includes(body)) continue;
        writes ||= each.role !== 'constructor' && this.writes(body);
        for (const node of body.nodes) {
          const variable = body.variableOf(node);
          if (!variable || !tracked.has(variable) || node.kind === 'member-init') continue;
          named.add(variable);
          climbs ||= isSelfLink(variable) && !fields.includes(variable) && !isOnlyStored(body, node);
        }
      }
      const deletes = [...functions].some((each) => each.definition?.decl.words.has('delete'));
      return { functions, named, writes, climbs, deletes };
    });
  }

  /** Whether a pointer that the parameter receives may be kept in a field, a global or unknown code. */
  keeps(parameter: Variable): boolean {
    const reached = new Set([parameter]);
    for (const variable of reached) {
      for (const { body, transfer } of this.structure.ownership.slots.readsOf(variable)) {
        if (body.typeOf(transfer.value).kind !== 'pointer' || transfer.type.kind === 'builtin') continue;
        const next = destinationOf(body, transfer);
        if (!next || next.storage === 'global' || (next.storage === 'field' && !isSelfLink(next))) return true;
        if (next.storage !== 'field') reached.add(next);
      }
    }
    return false;
  }

  /** Whether the function, or one that it calls, stores `this` somewhere outside the structure. */
  registers(fn: Fn): boolean {
    return [...this.of(fn).functions].some((each) => {
      const body = each.definition?.decl.words.has('this') ? this.structure.program.bodyOf(each) : undefined;
      return body?.transfers.some((transfer) => {
        const next = destinationOf(body, transfer);
        return (
          transfer.value.kind === 'this' &&
          (!next || (next.storage === 'field' ? !isSelfLink(next) : next.storage === 'global' || this.keeps(next)))
        );
      });
    });
  }

  private writes(body: Body): boolean {
    const { owners, holders, fields } = this.structure;
    const changed = (variable: Variable | undefined): boolean =>
      !!variable && (owners.has(variable) || holders.has(variable) || fields.includes(variable));
    return (
      body.transfers.some((each) => each.target && changed(destinationOf(body, each))) ||
      body.nodes.some((node) => {
        const target = node.kind === 'call' ? body.callOf(node) : undefined;
        if (target?.kind !== 'method' || !changed(slotOf(body, target.receiver.object))) return false;
        return removesElements(target.name);
      })
    );
  }
}

const callees = new WeakMap<Body, readonly Fn[]>();

export function calleesOf(body: Body): readonly Fn[] {
  return cached(callees, body, () => [
    ...new Set(
      body.nodes.flatMap((node) => {
        const fn = calleeAt(body, node);
        return fn ? [fn, ...body.program.overridersOf(fn)] : [];
      }),
    ),
  ]);
}

export function calleeAt(body: Body, node: Node): Fn | undefined {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  return target?.kind === 'function' ? target.fn : body.constructionOf(node)?.constructor;
}

/** `a->parent = b->parent` does not look at either parent. */
function isOnlyStored(body: Body, node: Node): boolean {
  const parent = body.parentOf(node);
  return parent?.kind === 'assign' && (parent.target === node || body.variableOf(parent.target)?.storage === 'field');
}

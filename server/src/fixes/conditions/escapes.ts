/** Whether a pointer into a local's object may outlive that local, by any way that the code shows. */
import { handsOn, returnsIntoFirst } from '../../library/functions';
import { containerMethodDoes, exposesContents } from '../../library/methods';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { transferOf, type Transfer } from '../../model/transfers';
import { isPointer, isReference, pointeeOf, type Type } from '../../model/types';
import { nodesAfter } from '../../ownership/uses/execution-order';
import { cached } from '../../source/maps';
import type { Place } from '../../source/source-file';
import type { Expr, ExprOf } from '../../syntax/ast';
import { isExpression, type Node } from '../../syntax/walk';
import { bodiesFrom, destructorsOf } from './runs';

/** A function that is being followed, and the call that entered it. */
interface Frame {
  readonly body: Body;
  readonly call?: { readonly node: Node; readonly from: Frame };
  /** Its `this` dies no later than the local, so its fields may keep the pointer. */
  readonly shortLived?: boolean;
}

/** `local` points to an object, or is one. Returning the pointer itself is left to the caller to judge. */
export function escapeFrom(body: Body, local: Variable): Place | undefined {
  return new Trace(body, local).variable({ body }, local);
}

function firstOf<T>(items: readonly T[], find: (item: T) => Place | undefined): Place | undefined {
  for (const item of items) {
    const place = find(item);
    if (place) return place;
  }
  return undefined;
}

class Trace {
  private readonly seen = new Map<Node | undefined, Set<Variable | Fn>>();
  /** The object's destructor frees what its raw pointers point to. */
  private readonly deep: boolean;

  constructor(
    private readonly home: Body,
    private readonly local: Variable,
  ) {
    const { program } = home;
    const dying = bodiesFrom(program, destructorsOf(program, pointeeOf(local.type)));
    this.deep = dying.some(({ nodes }) => nodes.some(({ kind }) => kind === 'delete'));
  }

  variable(frame: Frame, variable: Variable): Place | undefined {
    if (!this.isNew(frame, variable)) return undefined;
    const { body } = frame;
    const uses = body.nodesNamed(variable.name).filter((use) => body.variableOf(use) === variable);
    const inside = isReference(variable.type) && variable.type.to.kind !== 'pointer';
    return firstOf(uses.filter(isExpression), (use) => this.follow(frame, use, inside));
  }

  private isNew({ call }: Frame, subject: Variable | Fn): boolean {
    const seen = cached(this.seen, call?.node, () => new Set<Variable | Fn>());
    return !seen.has(subject) && !!seen.add(subject);
  }

  /** `expr` points into the object or, if `inside`, is a part of it. */
  private follow(frame: Frame, expr: Expr, inside: boolean): Place | undefined {
    const { body } = frame;
    const parent = body.parentOf(expr);
    const type = body.typeOf(expr);
    const decays = type.kind === 'container' && type.shape === 'array';
    const points = !inside || decays || (this.deep && isPointer(type, 'raw'));
    const reaches = points || isPointer(type, 'unique');
    switch (parent?.kind) {
      case 'member': {
        if (parent.arrow && !reaches) return undefined;
        const call = body.parentOf(parent);
        return call?.kind === 'call' && call.callee === parent
          ? this.method(frame, call)
          : this.follow(frame, parent, true);
      }
      case 'index':
        return parent.object === expr && (reaches || type.kind !== 'pointer')
          ? this.follow(frame, parent, true)
          : undefined;
      case 'unary':
        if (parent.op === '&') return inside ? this.follow(frame, parent, false) : undefined;
        return parent.op === '*' && reaches ? this.follow(frame, parent, true) : undefined;
      case 'conditional':
        return parent.test === expr ? undefined : this.follow(frame, parent, inside);
      case 'cast':
      case 'update':
        return points && body.typeOf(parent).kind !== 'builtin' ? this.follow(frame, parent, false) : undefined;
      case 'binary': {
        const other = body.typeOf(parent.left === expr ? parent.right : parent.left);
        const moves = /^[+-]$/.test(parent.op) && other.kind !== 'pointer';
        return points && (moves || (parent.op === ',' && parent.right === expr))
          ? this.follow(frame, parent, false)
          : undefined;
      }
      case 'call': {
        const target = body.callOf(parent);
        if (target.kind === 'library' && !handsOn(target.name))
          return returnsIntoFirst(target.name) && points && parent.args[0] === expr
            ? this.follow(frame, parent, false)
            : undefined;
      }
    }
    const transfer = transferOf(body, expr);
    if (!transfer || !keeps(transfer.type, points, inside)) return undefined;
    const chained = parent?.kind === 'assign' ? this.follow(frame, parent, false) : undefined;
    return chained ?? this.store(frame, transfer);
  }

  private store(frame: Frame, { how, variable, target, value, site, type }: Transfer): Place | undefined {
    const { body, call } = frame;
    const here = body.place(value);
    if (how === 'return' && !body.lambdaAround(site)) {
      if (call) return isExpression(call.node) ? this.follow(call.from, call.node, isReference(type)) : undefined;
      return body.variableOf(value) === this.local ? undefined : here;
    }
    if (how === 'argument') {
      const callee = body.program.bodyOf(variable!.fn!);
      const shortLived = this.isShortLived(frame, site);
      return callee && this.variable({ body: callee, call: { node: site, from: frame }, shortLived }, variable!);
    }
    const ownField = variable?.storage === 'field' && (site.kind === 'member-init' || target?.kind === 'name');
    if (ownField && frame.shortLived) return undefined;
    const plain = variable?.fn && variable.storage !== 'global' && !(isReference(variable.type) && how === 'assign');
    if (!plain || (!call && this.isUsedAfterScope(variable))) return here;
    return this.variable(frame, variable);
  }

  private method(frame: Frame, call: ExprOf<'call'>): Place | undefined {
    const { body } = frame;
    const target = body.callOf(call);
    if (target.kind === 'method') {
      if (containerMethodDoes(target.name, 'element')) return this.follow(frame, call, true);
      return exposesContents(target.name) || containerMethodDoes(target.name, 'position')
        ? this.follow(frame, call, false)
        : undefined;
    }
    const callee = target.kind === 'function' ? body.program.bodyOf(target.fn) : undefined;
    const inner = callee && { body: callee, call: { node: call, from: frame }, shortLived: true };
    if (!inner || !this.isNew(inner, callee.fn!)) return undefined;
    return firstOf(callee.nodes, (node) => {
      if (node.kind === 'this') return this.follow(inner, node, false);
      if (node.kind === 'call' && node.callee.kind === 'name' && callee.callOf(node).kind === 'function')
        return this.method(inner, node);
      const own = node.kind === 'name' && callee.variableOf(node)?.storage === 'field';
      return own ? this.follow(inner, node, true) : undefined;
    });
  }

  /** Whether the site builds, or calls a method of, a variable that is declared after the local. */
  private isShortLived({ body, call }: Frame, site: Node): boolean {
    const object = site.kind === 'call' && site.callee.kind === 'member' ? site.callee.object : site;
    const variable = body.variableOf(object);
    if (variable === this.local) return true;
    const later = !!call || (!!variable && variable.decl.start > this.local.decl.start);
    return variable?.storage === 'local' && variable.type.kind === 'class' && later;
  }

  private isUsedAfterScope(variable: Variable): boolean {
    const { home, local } = this;
    const scope = home.ancestorsOf(local.decl)[1]!;
    const outer = variable.decl.start < scope.start;
    return outer && nodesAfter(home, scope).some((node) => home.variableOf(node) === variable);
  }
}

/** Whether a destination of this type goes on leading to the object, as opposed to copying from it. */
function keeps(type: Type, points: boolean, inside: boolean): boolean {
  if (type.kind === 'reference') return inside || type.to.kind === 'pointer';
  if (type.kind === 'library') return type.name === 'string_view';
  return points && (type.kind === 'pointer' || type.kind === 'iterator');
}

/** Finds the nodes that create an object of a project class, and the constructor that each runs. */
import { functionDoes } from '../library/functions';
import { emplaces } from '../library/methods';
import { lastPart, type Expr, type Initializer } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import type { Body } from './body';
import { isAggregate, isOrDerivesFrom, specialMember } from './classes';
import type { ClassInfo, Fn } from './entities';
import { isLvalue } from './expression-types';
import { chooseOverload } from './overloads';
import { destinationType } from './transfers';
import { isOpaque, pointeeOf, UNKNOWN, withoutReference, type Type } from './types';

export interface Construction {
  readonly node: Node;
  readonly type: Type;
  readonly cls: ClassInfo;
  readonly args: readonly Expr[];
  /** The declared constructor that runs; absent for one that the compiler writes. */
  readonly constructor: Fn | undefined;
  /**
   * `default` leaves plain fields unset (`new T`), `value` zeroes them (`new T()`), `aggregate` sets them in order,
   * `copy` takes an existing object, `move` takes a temporary or a moved one, `call` runs any other constructor.
   */
  readonly style: 'default' | 'value' | 'aggregate' | 'copy' | 'move' | 'call' | 'unknown';
}

export function resolveConstruction(body: Body, node: Node): Construction | undefined {
  switch (node.kind) {
    case 'variable': {
      const implicit =
        !node.init &&
        (node.extern || node.bindings || /^(?:lambda|range-for|try|variable)$/.test(body.parentOf(node)?.kind ?? ''));
      return implicit ? undefined : construct(body, node, body.variableOf(node)!.type, node.init);
    }
    case 'member-init':
      return construct(
        body,
        node,
        body.variableOf(node)?.type ?? body.resolve({ kind: 'named', name: node.name, start: 0, end: 0 }, node),
        node.init,
      );
    case 'new':
      return construct(
        body,
        node,
        pointeeOf(body.typeOf(node)),
        node.length && node.init ? { ...node.init, args: [] } : node.init,
      );
    case 'construct':
      return construct(body, node, body.typeOf(node), node.init);
    case 'list':
      return construct(body, node, withoutReference(destinationType(body, node)), {
        style: 'braces',
        args: node.items,
      });
    case 'call':
      return construct(body, node, typeBuiltBy(body, node), { style: 'parens', args: node.args });
    default:
      return undefined;
  }
}

function typeBuiltBy(body: Body, call: Expr & { kind: 'call' }): Type {
  const target = body.callOf(call);
  if (target.kind === 'construct') return target.type;
  if (target.kind === 'library' && functionDoes(target.name, 'make') && call.callee.kind === 'name') {
    const ref = lastPart(call.callee.name).args?.[0];
    return ref ? body.resolve(ref, call) : UNKNOWN;
  }
  return target.kind === 'method' && emplaces(target.name) && target.type.kind === 'container'
    ? target.type.element
    : UNKNOWN;
}

function construct(
  body: Body,
  node: Node,
  type: Type,
  init: Pick<Initializer, 'style' | 'args'> | undefined,
): Construction | undefined {
  if (type.kind !== 'class') return undefined;
  const { cls } = type;
  const args = init?.args ?? [];
  const made = (style: Construction['style'], constructor?: Fn): Construction => ({
    node,
    type,
    cls,
    args,
    constructor,
    style,
  });
  const source = args.length === 1 ? body.typeOf(args[0]!) : undefined;
  if (source?.kind === 'class' && isOrDerivesFrom(source.cls, cls)) {
    const copier = specialMember(cls, 'copy-constructor');
    if (isLvalue(body, args[0]!)) return made('copy', copier);
    return made('move', specialMember(cls, 'move-constructor') ?? copier);
  }
  const unclear = source && isOpaque(source) && init?.style === 'equals';
  const constructor = unclear ? undefined : chooseOverload(body, cls.constructors, args);
  if (constructor && constructor.form !== 'default') return made('call', constructor);
  if (args.length === 0 && (constructor || cls.constructors.length === 0))
    return made(init ? 'value' : 'default', constructor);
  const listed = init?.style === 'braces' && isAggregate(cls) && cls.bases.length === 0;
  return made(listed ? 'aggregate' : 'unknown');
}

/** Lists where each value in a body goes: into a variable, a field, a parameter, a result or a container. */
import { FUNCTIONS, handsOn } from '../library/functions';
import {
  ATOMIC_METHODS,
  CONTAINER_METHODS,
  containerMethodDoes,
  emplaces,
  pointerMethodDoes,
} from '../library/methods';
import { cached } from '../source/maps';
import type { Expr, ExprOf } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import type { Body } from './body';
import { callsLibrary, libraryCallName } from './calls';
import { bindingsFor } from './classes';
import type { Fn, Variable } from './entities';
import { objectTypeOf } from './expression-types';
import { isChain, NO_BINDINGS, pointeeOf, substitute, UNKNOWN, withoutReference, type Type } from './types';

export interface Transfer {
  readonly value: Expr;
  /** The declaration, assignment, call or `return` that makes it. */
  readonly site: Node;
  /**
   * `initialize` covers declarations, member initialisers and the fields of an aggregate. `iterate` gives each
   * element of `value` to a loop variable. `adopt` is `reset(p)`, or a smart pointer built in an expression.
   * `escape` is an argument of a function that the model does not know.
   */
  readonly how: 'initialize' | 'assign' | 'argument' | 'return' | 'insert' | 'iterate' | 'adopt' | 'escape';
  /** The declared type of what receives it; a reference stays one. */
  readonly type: Type;
  /** The variable, field, parameter or result that receives it directly. */
  readonly variable?: Variable | undefined;
  /** The expression that receives it: the left side of an assignment, the container, the pointer that is reset. */
  readonly target?: Expr | undefined;
}

const SITES = new Set('variable member-init call new construct list range-for assign return'.split(' '));

export function collectTransfers(body: Body): Transfer[] {
  const transfers: Transfer[] = [];
  for (const node of body.nodes)
    if (SITES.has(node.kind)) for (const each of transfersAt(body, node)) transfers.push(each);
  return transfers;
}

/** The transfer that takes this expression's value, if any does. */
export function transferOf(body: Body, value: Expr): Transfer | undefined {
  // The items of a braced list belong to the declaration or call around the list.
  for (let site = body.parentOf(value); site; site = body.parentOf(site)) {
    const transfer = transfersByValue(body, site).get(value);
    if (transfer || !isGrouping(body, site)) return transfer;
  }
  return undefined;
}

const bySite = new WeakMap<Body, Map<Node, Map<Expr, Transfer>>>();

/** Kept, since each row of a long table asks its list. */
function transfersByValue(body: Body, site: Node): Map<Expr, Transfer> {
  const known = cached(bySite, body, () => new Map<Node, Map<Expr, Transfer>>());
  return cached(
    known,
    site,
    () =>
      new Map(
        transfersAt(body, site)
          .reverse()
          .map((each) => [each.value, each]),
      ),
  );
}

/** The type that the surroundings give to a braced list. */
export function destinationType(body: Body, value: Expr): Type {
  return transferOf(body, value)?.type ?? UNKNOWN;
}

function isGrouping(body: Body, node: Node): boolean {
  return (
    node.kind === 'list' ||
    node.kind === 'designated' ||
    (node.kind === 'call' && callsLibrary(body, node, 'group') && !handsOn(libraryCallName(body, node)!))
  );
}

function transfersAt(body: Body, site: Node): Transfer[] {
  const construction = body.constructionOf(site);
  if (construction) {
    const { style, args, type, cls, constructor } = construction;
    if (style === 'call') return argumentTransfers(site, constructor!, args, type);
    if (style === 'copy' || style === 'move')
      return [{ value: args[0]!, site, how: 'initialize', type, variable: body.variableOf(site) }];
    if (style !== 'aggregate') return escapes(site, args);
    return args.flatMap((arg, index) => {
      const field = arg.kind === 'designated' ? cls.fields.find(({ name }) => name === arg.field) : cls.fields[index];
      const value = arg.kind === 'designated' ? arg.value : arg;
      return field
        ? spread(body, {
            value,
            site,
            how: 'initialize',
            type: substitute(field.type, bindingsFor(type, cls)),
            variable: field,
          })
        : [];
    });
  }
  switch (site.kind) {
    case 'variable':
    case 'member-init': {
      const variable = body.variableOf(site);
      if (!site.init) return [];
      if (!variable) return escapes(site, site.init.args);
      return initialization(body, site.init.style, site.init.args, {
        site,
        how: 'initialize',
        type: variable.type,
        variable,
      });
    }
    case 'range-for': {
      const variable = body.variableOf(site.variable)!;
      return [{ value: site.range, site, how: 'iterate', type: variable.type, variable }];
    }
    case 'assign': {
      const { target, value, op } = site;
      return op === '='
        ? spread(body, {
            value,
            site,
            how: 'assign',
            type: body.typeOf(target),
            variable: body.variableOf(target),
            target,
          })
        : [];
    }
    case 'return': {
      const lambda = body.lambdaAround(site);
      const variable = lambda ? undefined : body.fn?.result;
      const type = lambda?.returnType ? body.resolve(lambda.returnType, site) : (variable?.type ?? UNKNOWN);
      return site.value ? spread(body, { value: site.value, site, how: 'return', type, variable }) : [];
    }
    case 'construct':
      return initialization(body, site.init.style, site.init.args, { site, how: 'adopt', type: body.typeOf(site) });
    case 'new':
      return site.init ? escapes(site, site.init.args) : [];
    case 'call':
      return callTransfers(body, site);
    default:
      return [];
  }
}

function initialization(body: Body, style: string, args: readonly Expr[], common: Omit<Transfer, 'value'>): Transfer[] {
  const { type } = common;
  if (isChain(type)) return escapes(common.site, args);
  const first = args[0] && body.typeOf(args[0]);
  if (type.kind === 'container' && !(args.length === 1 && first?.kind === 'container')) {
    const single = type.shape === 'atomic' || type.shape === 'optional';
    // `vector<T>(count, value)` repeats its second argument.
    const items = style === 'braces' || single ? args : first?.kind === 'builtin' ? args.slice(1) : [];
    return items.flatMap((value) => spread(body, { ...common, value, type: type.element }));
  }
  if (type.kind === 'pair' && args.length === 2) return pairTransfers(body, args, { ...common, type });
  if (args.length > 1 && type.kind !== 'pointer') return escapes(common.site, args);
  return args.slice(0, 1).flatMap((value) => spread(body, { ...common, value }));
}

/** A braced list or `make_pair` that fills a container or a pair passes each of its items on. */
function spread(body: Body, transfer: Transfer): Transfer[] {
  const { value } = transfer;
  const type = withoutReference(transfer.type);
  if (isChain(type)) return [{ ...transfer, type: UNKNOWN }];
  const items =
    value.kind === 'list' ? value.items : value.kind === 'call' && isGrouping(body, value) ? value.args : undefined;
  if (!items || type.kind === 'class') return [transfer];
  return initialization(body, 'braces', items, { ...transfer, type });
}

function pairTransfers(
  body: Body,
  [first, second]: readonly Expr[],
  common: Omit<Transfer, 'value'> & { type: Type & { kind: 'pair' } },
): Transfer[] {
  return [
    ...spread(body, { ...common, value: first!, type: common.type.first }),
    ...spread(body, { ...common, value: second!, type: common.type.second }),
  ];
}

function callTransfers(body: Body, site: ExprOf<'call'>): Transfer[] {
  const target = body.callOf(site);
  const { args } = site;
  switch (target.kind) {
    case 'function': {
      const object = target.receiver ? objectTypeOf(body, target.receiver) : (body.owner?.type ?? UNKNOWN);
      return argumentTransfers(site, target.fn, args, object).flatMap((transfer) => spread(body, transfer));
    }
    case 'construct':
      return initialization(body, 'parens', args, { site, how: 'adopt', type: target.type });
    case 'library': {
      const assign = (to: Expr, value: Expr): Transfer => ({
        value,
        site,
        how: 'assign',
        type: body.typeOf(to),
        variable: body.variableOf(to),
        target: to,
      });
      const row = FUNCTIONS.get(target.name)!;
      if (handsOn(target.name) || (row.does === 'borrow' && row.returns === 'inside')) return escapes(site, args);
      if (args.length !== 2) return [];
      if (row.does === 'swap') return [assign(args[0]!, args[1]!), assign(args[1]!, args[0]!)];
      return row.does === 'exchange' ? [assign(args[0]!, args[1]!)] : [];
    }
    case 'method':
      return methodTransfers(body, site, target.name, target.type, target.receiver.object);
    default:
      return escapes(site, args);
  }
}

function methodTransfers(body: Body, site: ExprOf<'call'>, name: string, type: Type, target: Expr): Transfer[] {
  const { args } = site;
  const variable = body.variableOf(target);
  if (containerMethodDoes(name, 'swap') && args[0]) {
    const other = { value: target, target: args[0], variable: body.variableOf(args[0]) };
    return [{ value: args[0], target, variable }, other].map((each) => ({ ...each, site, how: 'assign', type }));
  }
  if (type.kind === 'pointer')
    return pointerMethodDoes(name, 'reset') && args[0]
      ? [{ value: args[0], site, how: 'adopt', type, variable, target }]
      : [];
  if (type.kind !== 'container') return type.kind === 'library' ? [] : escapes(site, args);
  const does = CONTAINER_METHODS.get(name)?.does;
  const element = type.shape === 'atomic' ? type.element : pointeeOf(type);
  const common = { site, how: 'insert', type: element, variable, target } as const;
  if (type.shape === 'atomic') {
    const action = ATOMIC_METHODS.get(name)?.does;
    const value = action === 'compare-exchange' ? args[1] : action === 'load' ? undefined : args[0];
    return value ? [{ ...common, value }] : [];
  }
  if (does === 'resize' || does === 'assign' || does === 'fill')
    return args.slice(does === 'fill' ? 0 : 1).map((value) => ({ ...common, value }));
  if (!does || does === 'splice' || does === 'rearrange' || does === 'element-or') return escapes(site, args);
  if (does !== 'insert') return [];
  const values = args.filter((arg) => element.kind === 'iterator' || body.typeOf(arg).kind !== 'iterator');
  if (isChain(element) && emplaces(name)) return escapes(site, values);
  if (element.kind === 'pair' && !element.form && values.length === 2)
    return pairTransfers(body, values, { ...common, type: element });
  return values.slice(-1).flatMap((value) => spread(body, { ...common, value }));
}

function argumentTransfers(site: Node, fn: Fn, args: readonly Expr[], object: Type): Transfer[] {
  const bindings = fn.owner?.templateParameters.length ? bindingsFor(object, fn.owner) : NO_BINDINGS;
  return args.map((value, index) => {
    const variable = fn.parameters[index];
    return variable
      ? { value, site, how: 'argument', type: substitute(variable.type, bindings), variable }
      : { value, site, how: 'escape', type: UNKNOWN };
  });
}

function escapes(site: Node, args: readonly Expr[]): Transfer[] {
  return args.map((value) => ({ value, site, how: 'escape', type: UNKNOWN }));
}

/** The copies and moves that no assignment or argument shows: those of lambdas, handlers, templates and algorithms. */
import { algorithmModel, functionDoes } from '../../library/functions';
import { containerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { innermostOf, isReference, type Type } from '../../model/types';
import { lastPart, type ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

/** The types of the objects that a library function may move about. */
export function impliedMovesAt(body: Body, node: Node): Type[] {
  if (node.kind !== 'call' || node.callee.kind !== 'name' || !node.args[0] || body.callOf(node).kind === 'function')
    return [];
  const name = lastPart(node.callee.name).text;
  if (functionDoes(name, 'swap', 'exchange')) return [body.typeOf(node.args[0])];
  const row = algorithmModel(name);
  const moves =
    row?.does === 'overwrite' ? !row.copies && !row.calls : row?.does === 'reorder' || row?.does === 'remove';
  const start = moves ? body.typeOf(node.args[0]) : undefined;
  return start?.kind === 'iterator' ? [start.element] : [];
}

/** The types of the objects that the node may copy. */
export function impliedCopiesAt(body: Body, node: Node): Type[] {
  switch (node.kind) {
    case 'lambda':
      return [
        ...node.captures.flatMap(({ name, value, byReference }) => {
          if (name === '*this') return body.owner?.type ?? [];
          return !byReference && isLvalue(body, value) ? body.typeOf(value) : [];
        }),
        ...node.parameters.map((parameter) => body.variableOf(parameter)!.type),
      ];
    case 'try':
      return node.handlers.flatMap(({ parameter }) => (parameter ? body.variableOf(parameter)!.type : []));
    case 'name':
      return isCapturedByDefault(body, node) ? [body.typeOf(node)] : [];
    case 'call':
      return [...copiedByLibrary(body, node), ...copiedByGenericCode(body, node)];
    default:
      return [];
  }
}

function isCapturedByDefault(body: Body, use: Node): boolean {
  const variable = body.lambdas.length > 0 ? body.variableOf(use) : undefined;
  if (variable?.storage !== 'local' && variable?.storage !== 'parameter') return false;
  return body
    .ancestorsOf(use)
    .some(
      (each) =>
        each.kind === 'lambda' &&
        each.captureDefault === '=' &&
        variable.decl.start < each.start &&
        !each.captures.some(({ name }) => name === variable.name),
    );
}

function copiedByLibrary(body: Body, call: ExprOf<'call'>): Type[] {
  const { callee, args } = call;
  if (!('name' in callee) || body.callOf(call).kind === 'function') return [];
  const name = lastPart(callee.name).text;
  const row = algorithmModel(name);
  const copies = row?.does === 'overwrite' ? row.copies : undefined;
  const binds = functionDoes(name, 'bind');
  // The result of `bind` usually ends in a `std::function`, which copies even a temporary.
  const kept =
    binds || copies === 'value' || functionDoes(name, 'group')
      ? args.filter((arg) => binds || isLvalue(body, arg))
      : [];
  const ends =
    copies === 'range' || containerMethodDoes(name, 'insert', 'assign') ? args.map((arg) => body.typeOf(arg)) : [];
  const elements = ends.flatMap((end) =>
    end.kind === 'iterator' ? end.element : end.kind === 'pointer' ? end.to : [],
  );
  return [...kept.map((arg) => body.typeOf(arg)), ...(elements.length > 1 ? elements : [])];
}

/** What a template does with a `T&`, or a lambda with an `auto`, depends on the argument. */
function copiedByGenericCode(body: Body, call: ExprOf<'call'>): Type[] {
  const target = body.callOf(call);
  const lambda = target.kind === 'invoke' ? body.variableOf(call.callee)?.decl.init?.args[0] : undefined;
  const copies = (index: number): boolean => {
    if (lambda?.kind === 'lambda') return lambda.parameters[index]?.type.kind === 'auto';
    const parameter = target.kind === 'function' ? target.fn.parameters[index] : undefined;
    return !!parameter && isReference(parameter.type) && copiesItsType(body, parameter);
  };
  return call.args.flatMap((arg, index) => (isLvalue(body, arg) && copies(index) ? body.typeOf(arg) : []));
}

function copiesItsType({ program }: Body, parameter: Variable): boolean {
  const generic = innermostOf(parameter.valueType);
  const callee = generic.kind === 'parameter' ? program.bodyOf(parameter.fn!) : undefined;
  return !!callee?.transfers.some(({ value, type, how }) => {
    const given = callee.typeOf(value);
    const copied = !isReference(type) && type.kind !== 'pointer' && how !== 'escape' && isLvalue(callee, value);
    return copied && given.kind !== 'pointer' && innermostOf(given).kind === 'parameter';
  });
}

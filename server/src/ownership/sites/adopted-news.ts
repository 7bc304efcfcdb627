/** Each `new` that goes straight into a standard smart pointer, and that `make_unique` or `make_shared` could do. */
import type { Body } from '../../model/body';
import { hasUnknownBase, isBitField, lineageOf } from '../../model/classes';
import type { Transfer } from '../../model/transfers';
import { isPointer, pointeeOf, type TypeOf } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import { argumentsAt } from '../uses/mentions';

export interface AdoptedNew {
  readonly body: Body;
  readonly node: ExprOf<'new'>;
  readonly transfer: Transfer;
  readonly pointer: TypeOf<'pointer'>;
  readonly maker: 'make_unique' | 'make_shared';
}

export function adoptedNewsIn(body: Body): AdoptedNew[] {
  return body.transfers.flatMap((transfer) => {
    const { value: node, type: pointer, how, site } = transfer;
    if (node.kind !== 'new' || (how !== 'initialize' && how !== 'adopt') || !isPointer(pointer)) return [];
    const maker =
      pointer.template === 'unique_ptr' ? 'make_unique' : pointer.template === 'shared_ptr' ? 'make_shared' : undefined;
    const args = argumentsAt(site);
    const arrays =
      !!node.length === !!pointer.array && (!node.length || (maker === 'make_unique' && !node.init?.args.length));
    if (!maker || pointer.customDeleter || args.length !== 1 || args[0] !== node || !arrays) return [];
    const inside = body.fn?.name === maker;
    return !inside && node.placement.length === 0 && !node.nothrow && canBeMade(body, node)
      ? [{ body, node, transfer, pointer, maker }]
      : [];
  });
}

/** The maker calls the constructor from outside the class, with parentheses, and allocates in its own way. */
function canBeMade(body: Body, node: ExprOf<'new'>): boolean {
  const type = pointeeOf(body.typeOf(node));
  const args = node.init?.args ?? [];
  const braced = node.init?.style === 'braces' && args.length > 0;
  if (args.some(({ kind }) => kind === 'list' || kind === 'designated')) return false;
  if (type.kind !== 'class')
    return type.kind === 'builtin' || (!braced && !(type.kind === 'unknown' && body.fn?.ownerMissing));
  const { cls } = type;
  const { constructor, style } = body.constructionOf(node)!;
  const special = lineageOf(cls).some(({ methods }) =>
    methods.some(({ name }) => /^operator\s*(?:new|delete)/.test(name)),
  );
  const candidates = constructor ? [constructor] : style === 'unknown' ? cls.constructors : [];
  if (special || style === 'aggregate' || [...candidates, cls.destructor].some((fn) => fn && fn.access !== 'public'))
    return false;
  if (style === 'unknown' && (braced || cls.decl.partial || (hasUnknownBase(cls) && cls.constructors.length === 0)))
    return false;
  return !braced || !cls.constructors.some(({ parameters }) => parameters[0]?.valueType.kind === 'container');
}

/** An argument that means something else, or nothing, once it is forwarded. */
export function unforwardableArgument({ body, node }: AdoptedNew): Expr | undefined {
  const parameters = body.constructionOf(node)?.constructor?.parameters;
  return node.init?.args.find((arg, index) => {
    const wanted = parameters?.[index]?.valueType.kind;
    if (arg.kind === 'null') return body.text(arg) !== 'nullptr';
    if (arg.kind === 'literal')
      return (
        arg.value === 0 &&
        body.text(arg) === '0' &&
        wanted !== 'builtin' &&
        wanted !== 'parameter' &&
        pointeeOf(body.typeOf(node)).kind !== 'builtin'
      );
    const variable = body.variableOf(arg);
    const constant =
      variable?.storage === 'global' &&
      !!variable.owner &&
      !!variable.decl.init &&
      variable.redeclarations.length === 0;
    return constant || (!!variable && isBitField(variable)) || body.entitiesOf(arg).length > 1;
  });
}

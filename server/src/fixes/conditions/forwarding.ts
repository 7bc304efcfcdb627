/** What changes when a constructor is called from inside `make_unique` or `make_shared`, and not by a `new` on the spot. */
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import { hasUnknownBase, isCopyable, specialKindOf } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { classOf, describeType, isOpaque, isPointer, pointeeOf, type Type } from '../../model/types';
import { isPure } from '../../ownership/uses/mentions';
import type { Expr, ExprOf } from '../../syntax/ast';
import { refuse, type Plan } from '../../edit/plan';
import { refillIn } from './changes';
import { endOf } from './destruction';
import { partsOf } from './runs';

export function checkMakerBuildsTheSame(plan: Plan, body: Body, made: ExprOf<'new'>, maker: string): void {
  const { program } = body;
  const type = pointeeOf(body.typeOf(made));
  const changed = argumentChangedByForwarding(body, made);
  if (changed) refuse(`\`${body.text(changed)}\` cannot be forwarded through \`${maker}\``, body.place(changed));
  const allocator = program.functions.find(({ name, owner }) => !owner && /^operator\s*new/.test(name));
  if (allocator && maker === 'make_shared')
    refuse('the program has its own `operator new`, which would see other allocations', allocator.place);
  const guarded =
    type.kind === 'parameter' &&
    program.classes.find(
      ({ decl, constructors }) =>
        decl.hasFriends && constructors.some((fn) => fn.access !== 'public' && !specialKindOf(fn)),
    );
  if (guarded) refuse(`it may make a \`${guarded.name}\`, whose constructor only friends can call`, guarded.place);
  // A constructor that is out of view may be private, and its class may have an `operator new`.
  const cls = classOf(type);
  plan.safeOnlyIf(!isOpaque(type) && !(cls && (hasUnknownBase(cls) || body.constructionOf(made)!.style === 'unknown')));
}

/** An argument that would be converted with other rights, or copied once more, in a way that shows. */
export function argumentChangedByForwarding(body: Body, made: ExprOf<'new'>): Expr | undefined {
  const { program, unit } = body;
  const parameters = body.constructionOf(made)?.constructor?.parameters ?? [];
  const cls = body.constructionOf(made)?.cls;
  return made.init?.args.find((arg, index) => {
    const wanted = parameters[index]?.type;
    const given = body.typeOf(arg);
    if (isOverloadSet(body, arg) || isPacked(body.variableOf(arg)) || dependsOnOrder(body, made, arg)) return true;
    // A temporary that the maker converts dies as the maker returns, not with the statement.
    const converted =
      wanted?.kind === 'reference' &&
      describeType({ ...wanted.to, const: false }) !== describeType({ ...given, const: false });
    const binds = (type: Type): boolean =>
      type.kind === 'reference' && wanted?.kind === 'reference' && describeType(type.to) === describeType(wanted.to);
    if (converted && !isLvalue(body, arg) && cls?.fields.some(({ type }) => binds(type))) return true;
    if (wanted && isPointer(wanted) && arg.kind === 'literal')
      return arg.string
        ? isPointer(wanted, 'raw') && !wanted.to.const && wanted.to.kind === 'builtin'
        : /^0[uUlL]+$/.test(body.text(arg));
    const [from, to] = [given, wanted].map((each) => each && classOf(each.kind === 'class' ? each : pointeeOf(each)));
    if (from && to && from.bases.some(({ cls, clause }) => cls === to && clause.access !== 'public')) return true;
    // A temporary is built in the parameter's place, but a forwarded one has to be moved there.
    if (wanted?.kind !== 'class' || given.kind !== 'class' || isLvalue(body, arg) || movedOperand(body, arg))
      return false;
    const copiers = partsOf(program, wanted).classes.flatMap(({ constructors }) => constructors.filter(specialKindOf));
    const pinned =
      isCopyable(wanted, 'copy-constructor') === false &&
      partsOf(program, wanted).others.some(({ kind }) => kind === 'library');
    const movable = copiers.some((fn) => specialKindOf(fn) === 'move-constructor' && fn.form === 'default');
    return (
      copiers.some(({ form }) => form === 'plain' || (form === 'delete' && !movable)) ||
      pinned ||
      endOf(program, wanted, unit) === 'visible'
    );
  });
}

function isOverloadSet(body: Body, arg: Expr): boolean {
  const functions = body.entitiesOf(arg.kind === 'unary' ? arg.operand : arg).filter(({ kind }) => kind === 'function');
  return functions.length > 1;
}

/** No reference can be bound to a member of a packed class. */
function isPacked(variable: Variable | undefined): boolean {
  const owner = variable?.storage === 'field' ? variable.owner : undefined;
  if (!owner) return false;
  const { text } = owner.unit.file;
  return /\b(?:__)?packed(?:__)?\s*[)\]]/.test(text.slice(owner.decl.start, text.indexOf(';', owner.decl.end - 1)));
}

/** Braces evaluate from left to right, and a call does not. A forwarded variable is read after all other arguments. */
function dependsOnOrder(body: Body, made: ExprOf<'new'>, arg: Expr): boolean {
  const acting = made.init!.args.filter((other) => other !== arg && !isPure(body, other) && !movedOperand(body, other));
  const variable = body.variableOf(arg);
  if (variable) return acting.some((other) => refillIn(body, other, variable));
  return (
    made.init!.style === 'braces' &&
    acting.length > 0 &&
    arg.kind !== 'literal' &&
    arg.kind !== 'null' &&
    !movedOperand(body, arg)
  );
}

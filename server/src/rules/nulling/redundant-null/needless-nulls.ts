/** Smart links that are nulled just before their node dies, which would let go of them anyway. */
import { lastPart } from '../../../syntax/ast';
import type { Body } from '../../../model/body';
import { enablesSharedFromThis, lineageOf } from '../../../model/classes';
import type { Fn, Variable } from '../../../model/entities';
import { isPointer } from '../../../model/types';
import type { Expr, Stmt } from '../../../syntax/ast';
import type { Node } from '../../../syntax/walk';
import { nodesAfter, precedes } from '../../../ownership/uses/execution-order';
import { bare, isFollowed, isNull, smartReceiver } from '../../../ownership/uses/mentions';
import type { Ownership } from '../../../ownership/ownership';
import { formsRing } from '../../../ownership/rings';
import { isSelfLink } from '../../../ownership/roles';

export interface NeedlessNull {
  readonly body: Body;
  readonly statement: Stmt & { kind: 'expression' };
  readonly node: Variable;
  readonly link: Variable;
}

export function needlessNullsIn(ownership: Ownership, fn: Fn): NeedlessNull[] {
  const body = ownership.program.bodyOf(fn);
  if (!body || body.broken) return [];
  return body.nodes.flatMap((statement) => {
    if (statement.kind !== 'expression') return [];
    const target = nulledBy(body, statement.expr);
    if (target?.kind !== 'member' || !target.arrow || target.object.kind !== 'name') return [];
    const [link, node] = [body.variableOf(target), body.variableOf(target.object)];
    if (!link || !isPointer(link.type, 'unique', 'shared', 'weak') || !isSelfLink(link) || node?.storage !== 'local')
      return [];
    const found = { body, statement, node, link };
    return holdsNothingOfItsOwn(found, target) && diesNext(ownership, found) ? [found] : [];
  });
}

function nulledBy(body: Body, expr: Expr): Expr | undefined {
  if (expr.kind === 'assign')
    return expr.op === '=' && expr.value.kind !== 'assign' && isNull(expr.value) ? expr.target : undefined;
  return expr.kind === 'call' && expr.args.length === 0 ? smartReceiver(body, expr, 'reset') : undefined;
}

/** The link is weak, or was handed on already, so dropping it now or later destroys nothing in between. */
function holdsNothingOfItsOwn({ body, statement, link }: NeedlessNull, target: Expr): boolean {
  const destructor = lineageOf(link.owner!).find((cls) => cls.destructor?.form === 'plain')?.destructor;
  if (destructor && (destructor.definition?.decl.words.has(link.name) ?? true)) return false;
  if (isPointer(link.type, 'weak')) return true;
  const handed = body.transfers.some(
    ({ value, site }) => precedes(body, site, statement) && body.text(bare(body, value)) === body.text(target),
  );
  return handed || !nodesAfter(body, statement, false).some(({ kind }) => kind === 'call');
}

function diesNext(ownership: Ownership, found: NeedlessNull): boolean {
  const { body, statement, node, link } = found;
  const uses = ownership.program.usesOf(node).map((use) => use.node);
  if (uses.some((use) => body.lambdaAround(use))) return false;
  const scope = body.parentOf(body.parentOf(node.decl)!);
  const after = nodesAfter(body, statement, false).filter((each) => !scope || body.ancestorsOf(each).includes(scope));
  const later = uses.filter((use) => after.includes(use));
  const isPlainAccess = (use: Node): boolean => {
    const field = isFollowed(body, use) ? body.variableOf(body.parentOf(use)!) : undefined;
    return !!field && (field !== link || isNulling(body, body.parentOf(use)!));
  };
  const last = later.findLast((use) => !isPlainAccess(use));
  if (last && later.filter((use) => !isPlainAccess(use)).length > 1) return false;
  const inLoop = body
    .ancestorsOf(statement)
    .some((each) => each.kind === 'loop' && !body.ancestorsOf(node.decl).includes(each));
  if (inLoop) return false;
  if (isPointer(node.type, 'raw')) return !!last && body.parentOf(last)!.kind === 'delete';
  if (last && !isNulling(body, last)) return false;
  return isPointer(node.type, 'unique') || (isPointer(node.type, 'shared') && isLastOwner(ownership, found));
}

function isNulling(body: Body, node: Node): boolean {
  const statement = body.statementOf(node);
  return statement?.kind === 'expression' && nulledBy(body, statement.expr) === node;
}

/** Another `shared_ptr` could keep the node alive, and then the null matters. */
function isLastOwner(ownership: Ownership, { body, statement, node, link }: NeedlessNull): boolean {
  const { program, slots } = ownership;
  const cls = link.owner!;
  const strong = cls.fields.filter((field) => isSelfLink(field) && isPointer(field.type, 'shared'));
  const init = node.decl.init?.args[0] && bare(body, node.decl.init.args[0]);
  if (!init || strong.length === 0 || strong.length > 2 || enablesSharedFromThis(cls)) return false;
  const next = strong[0]!;
  const source = body.variableOf(init);
  const earlier = body.nodes.flatMap((each) =>
    each.kind === 'assign' && each.op === '=' && precedes(body, each, statement) ? each : [],
  );
  // A fragment does not declare its cursor, so that is known by its spelling.
  const isCursor = (expr: Expr): boolean => source?.storage !== 'field' && body.text(expr) === body.text(init);
  const isPassed = ({ name }: Variable): boolean =>
    earlier.some(({ target, value }) => {
      const from = bare(body, value);
      if (from.kind !== 'member' || lastPart(from.name).text !== name) return false;
      const intoField = target.kind === 'member' || body.variableOf(target)?.storage === 'field';
      return intoField && (body.variableOf(from.object) === node || isCursor(from.object));
    });
  // In a list that is linked both ways only the neighbours hold an inner node, once the cursor has moved on.
  const unheld =
    strong.length === 1
      ? source?.storage === 'field' && !formsRing(ownership, next)
      : earlier.some(({ target }) => isCursor(target) && precedes(body, node.decl, target));
  const handedOut = program
    .bodiesMentioning(next.name, cls.unit)
    .concat(source ? program.usesOf(source).map((use) => use.body) : [])
    .some(({ fn }) => {
      const { type } = fn?.result ?? {};
      return (
        fn?.access === 'public' &&
        !!type &&
        isPointer(type, 'shared') &&
        type.to.kind === 'class' &&
        type.to.cls === cls
      );
    });
  const copied = slots
    .readsOf(node)
    .some(({ transfer }) => isPointer(transfer.type, 'shared') || transfer.how === 'escape');
  return unheld && strong.every(isPassed) && !handedOut && !copied;
}

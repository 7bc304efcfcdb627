/** Turns the recursive destruction of a list into a loop. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import type { RecursiveChain } from '../../ownership/classes/chains';
import { copySitesOf } from '../../ownership/classes/copy-sites';
import { assignmentTo, isNull } from '../../ownership/uses/mentions';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink } from '../../ownership/roles';
import { contains } from '../../source/span';
import type { Expr, Stmt } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { addAtEnd } from '../../edit/blocks';
import { endOfMembers } from '../conditions/destruction';
import { bodiesFrom, destructorsOf, partsOf } from '../conditions/runs';
import { refuse, type Plan } from '../../edit/plan';
import { layOut } from '../../edit/spelling';
import { opensLine } from '../../edit/statements';
import { addMembers, block, Writer } from './writer';

/**
 * A loop destroys the members of the nodes in another order, and empties each link before its node dies. It is safe
 * where the members only free memory, and no destructor looks at a link.
 */
export function destroyInLoop(plan: Plan, ownership: Ownership, { link, recursion }: RecursiveChain): void {
  const { program } = ownership;
  const cls = link.owner!;
  const ending = endOfMembers(program, cls);
  if (ending === 'visible') refuse(`the order in which the parts of each \`${cls.name}\` die would change`, cls.place);
  const generic = partsOf(program, cls.type).others.some(({ kind }) => kind === 'parameter');
  plan.safeOnlyIf(ending === 'quiet' && !generic);
  const dying = bodiesFrom(program, destructorsOf(program, cls.type));
  const replaced = recursion?.node.kind === 'delete' ? guardedStatement(recursion.body, recursion.node) : undefined;
  const look = cls.fields
    .filter(isSelfLink)
    .flatMap((each) => program.usesOf(each))
    .find(
      ({ body, node }) =>
        dying.includes(body) &&
        !(body === recursion?.body && replaced && (contains(replaced, node) || isNulled(body, node))),
    );
  if (look) refuse('a destructor uses a link, which the loop would have changed by then', look.body.place(look.node));
  if (!recursion) return unlinkSmart(plan, ownership, link);
  const { body, node } = recursion;
  const writer = new Writer(plan, ownership.program, link.owner!, body.unit, body.decl.start, body.fn);
  if (node.kind === 'delete') unlinkRaw(writer, link, body, node);
  else loopInFunction(writer, link, body, node);
}

function isNulled(body: Body, link: Node): boolean {
  const assignment = assignmentTo(body, link);
  return !!assignment && isNull(assignment.value);
}

function unlinkSmart(plan: Plan, ownership: Ownership, link: Variable): void {
  const { program } = ownership;
  const cls = link.owner!;
  const { name, type } = link;
  const shared = isPointer(type, 'shared');
  if (type.kind !== 'pointer' || !/^(?:unique|shared)_ptr$/.test(type.template ?? '') || type.const)
    refuse(`\`${name}\` cannot be moved from`, link.place);
  const body = cls.destructor && program.bodyOf(cls.destructor);
  if (cls.destructor && !body) refuse('its destructor has no body to add to', cls.destructor.place);
  // A copy in place of a move would leave its source linked.
  const moved = !body && copySitesOf(ownership, cls).find(({ moves, certain }) => moves && (certain || !shared));
  if (moved) refuse(`a destructor would stop \`${cls.name}\` from being moved`, moved.place);

  // `<memory>` declares `std::move`, since the pointer's own members take it.
  const rest = shared ? `${name}->${name}` : `std::move(${name}->${name})`;
  const loop = block(`while (${shared ? `${name} && ${name}.use_count() == 1` : name})`, [`${name} = ${rest};`]);
  if (body) addAtEnd(plan, body, cls.destructor.site.decl.body!, loop);
  else addMembers(plan, cls, [{ head: `~${cls.name}()`, lines: loop }], []);
}

/** The statement around the node, with a null test that guards nothing else. */
function guardedStatement(body: Body, node: Expr): Stmt {
  const stmt = body.statementOf(node)!;
  const parent = body.parentOf(stmt);
  const guard = parent?.kind === 'block' && parent.body.length === 1 ? body.parentOf(parent) : parent;
  return guard?.kind === 'if' &&
    guard.branches.length === 1 &&
    !guard.otherwise &&
    isNullTest(body, guard.branches[0]!.test)
    ? guard
    : stmt;
}

function isNullTest(body: Body, test: Expr): boolean {
  if (test.kind === 'unary') return test.op === '!' && isNullTest(body, test.operand);
  if (test.kind === 'binary')
    return /^[!=]=$/.test(test.op) && [test.left, test.right].some(({ kind }) => kind === 'null' || kind === 'literal');
  return isPointer(body.typeOf(test));
}

function unlinkRaw(writer: Writer, { name, owner }: Variable, body: Body, node: Expr): void {
  const stmt = guardedStatement(body, node);
  const later = body.nodes.find((each) => each.start >= stmt.end && (each.kind === 'call' || each.kind === 'binary'));
  if (later) refuse('what the destructor does afterwards would happen in another order', body.place(later));
  const guard = body.ancestorsOf(stmt).find(({ kind }) => kind === 'if');
  if (guard) refuse('the next node is not always deleted', body.place(guard));
  const doomed = writer.name('node');
  const lines = [
    `${owner!.name}* ${doomed} = ${name};`,
    `${name} = ${doomed}->${name};`,
    `${doomed}->${name} = ${writer.null};`,
    `delete ${doomed};`,
  ];
  replaceCode(writer, body, stmt, block(`while (${name})`, lines));
}

/** `if (!n) return; destroy(n->next); delete n;` and its spellings. */
function loopInFunction(writer: Writer, link: Variable, body: Body, call: Expr): void {
  const fn = body.fn!;
  const [parameter, second] = fn.parameters;
  const statements = fn.site.decl.body!.body;
  const other = body.nodes.find((each) =>
    each.kind === 'expression'
      ? each.expr !== call &&
        !(each.expr.kind === 'delete' && body.variableOf(each.expr.operand) === parameter) &&
        !(
          each.expr.kind === 'assign' &&
          each.expr.value.kind === 'null' &&
          body.variableOf(each.expr.target) === parameter
        )
      : each.kind === 'declaration' ||
        (each.kind === 'if' && !each.branches.every(({ test }) => isNullTest(body, test))),
  );
  const { destructor } = link.owner!;
  if (
    other ||
    second ||
    !parameter ||
    parameter.valueType.const ||
    someNode(fn.site.decl.body!, (each) => each.kind === 'return' && !!each.value)
  )
    refuse(`\`${fn.name}\` does more than free the nodes`, other ? body.place(other) : fn.place);
  if (destructor?.definition) refuse('the nodes would be destroyed in the opposite order', destructor.place);
  const { name } = parameter;
  const doomed = writer.name('doomed');
  const type = writer.modern ? 'auto' : body.text(parameter.decl.specifiers);
  const lines = block(`while (${name})`, [
    `${type}* ${doomed} = ${name};`,
    `${name} = ${name}->${link.name};`,
    `delete ${doomed};`,
  ]);
  replaceCode(writer, body, { start: statements[0]!.start, end: statements.at(-1)!.end }, lines);
}

function replaceCode(
  { plan }: Writer,
  { unit }: Body,
  span: { start: number; end: number },
  lines: readonly string[],
): void {
  const { file, tree } = unit;
  const comments = tree.comments
    .filter(({ start, end }) => span.start <= start && end <= span.end)
    .map((each) => file.slice(each));
  const alone = opensLine(unit, span);
  const code = [...comments, ...lines].join('\n');
  plan.replace(
    unit,
    span,
    alone || comments.length > 0 ? layOut(unit, code, file.indentAt(span.start)) : code.replace(/\n\t*/g, ' '),
  );
}

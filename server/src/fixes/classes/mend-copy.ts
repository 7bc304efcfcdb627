/** Mends a hand-written copy or move in place, and keeps the rest of what it does. */
import type { Body } from '../../model/body';
import { specialKindOf } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { destroyedFields } from '../../ownership/classes/destruction';
import { calleeOf, depthOf, objectOf, reachOf } from '../../ownership/classes/reach';
import { isStoreToOwn, type WrittenCopy } from '../../ownership/classes/written-copies';
import { freeSitesIn } from '../../ownership/frees';
import { isFollowed } from '../../ownership/uses/mentions';
import type { Ownership } from '../../ownership/ownership';
import { targetOf } from '../../ownership/roles';
import type { Stmt, StmtOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { addAtEnd, addAtStart } from '../../edit/blocks';
import { useAfterMoveOf } from '../conditions/moved-from';
import { bodiesFrom, destructorsOf } from '../conditions/runs';
import { refuse, type Plan } from '../../edit/plan';
import { layOut } from '../../edit/spelling';
import { addAround, isBare, removeStatement } from '../../edit/statements';
import { CopyCode } from './copy-code';
import { disposeLines } from './dispose-code';
import { countsOf } from './lengths';
import { ownedAmong, type Owned } from './owned-fields';
import { copyPlainField } from './plain-copies';
import { Writer } from './writer';

function writerFor(plan: Plan, { program, fn, unit, decl, owner }: Body): Writer {
  return new Writer(plan, program, owner!, unit, decl.start, fn);
}

function blockOf({ fn }: Body): StmtOf<'block'> {
  return fn!.site.decl.body!;
}

/**
 * Leaves the source of a move without the pointers that were taken from it. Safe where both objects would have freed
 * them, and the destructor does nothing with a null pointer but test and delete it.
 */
export function emptySource(plan: Plan, { body, source, sharings }: WrittenCopy): void {
  const writer = writerFor(plan, body);
  if (source.valueType.const) refuse(`\`${source.name}\` is const`, source.place);
  const taken = sharings.map(({ field }) => field);
  const { program } = body;
  const dying = bodiesFrom(program, destructorsOf(program, body.owner!.type));
  const followed = taken
    .flatMap((field) => program.usesOf(field))
    .find((use) => dying.includes(use.body) && isFollowed(use.body, use.node));
  const reused = useAfterMoveOf(program, body.owner!);
  if (reused && sharings.some(({ destroyed }) => !destroyed))
    refuse('an object is still used after it has been moved from, and would be empty', reused);
  plan.safeOnlyIf(!followed && !reused && sharings.every(({ destroyed }) => destroyed));
  const counts = followed ? taken.flatMap((field) => countsOf(program, field)) : [];
  const ends = body.owner!.fields.filter(
    (field) =>
      !taken.includes(field) &&
      field.type.kind === 'pointer' &&
      depthOf(field.type) > 0 &&
      taken.some((each) => targetOf(each) && targetOf(each) === targetOf(field)) &&
      !body.transfers.some(({ variable, target }) => variable === field && target && objectOf(body, target) === source),
  );
  const lines = [...taken, ...ends].map((field) => {
    const { type, name } = field;
    if (type.kind === 'pointer' && !type.const && depthOf(type) === 1)
      return `${source.name}.${name} = ${writer.null};`;
    if (type.kind === 'container' && !/array|stack|queue/i.test(type.name) && type.shape !== 'array')
      return `${source.name}.${name}.clear();`;
    return refuse(`it is not known what an empty \`${name}\` looks like`, field.place);
  });
  const block = body.ancestorsOf(sharings.at(-1)!.node).find((each) => each.kind === 'block') ?? blockOf(body);
  const unset = counts.filter(
    (count) =>
      !body.transfers.some(({ variable, target }) => variable === count && target && objectOf(body, target) === source),
  );
  addAtEnd(plan, body, block, [...lines, ...new Set(unset.map(({ name }) => `${source.name}.${name} = 0;`))]);
}

export function mendCopy(
  plan: Plan,
  ownership: Ownership,
  copy: WrittenCopy,
  mendPart: (cls: ClassInfo) => void,
): void {
  const { body, source, sharings, kind } = copy;
  const cls = body.owner!;
  const writer = writerFor(plan, body);
  if (!specialKindOf(body.fn!)) refuse(`\`${body.fn!.name}\` may have callers that expect it to share`, body.fn!.place);
  const shared = sharings.map(({ field }) => field);
  const destroyed = destroyedFields(ownership, cls).map(({ field }) => field);
  const owned = ownedAmong(ownership, cls, [...new Set([...destroyed, ...shared])]).filter(({ field }) =>
    shared.includes(field),
  );
  const hiding = [...body.fn!.parameters, ...body.nodes.flatMap((node) => (node.kind === 'variable' ? node : []))].find(
    ({ name }) => cls.fields.some((field) => field.name === name),
  );
  if (hiding || owned.length === 0) refuse('a field cannot be named in this function', body.fn!.place);
  const first: string[] = kind === 'copy-assignment' ? releaseOld(writer, body, source, owned) : [];
  const replacements = new Map<Node, string[]>();
  for (const each of owned) {
    const { node } = sharings.find(({ field }) => field === each.field)!;
    checkNoOtherWork(body, each, node);
    const { initial, lines } = new CopyCode(writer, ownership, each, source.name, mendPart).parts;
    const cursors = each.cursors.map(({ name }) => `${name} = ${writer.null};`);
    if (node.kind === 'member-init') {
      plan.replace(body.unit, { start: node.init.start + 1, end: node.init.end - 1 }, initial);
      first.push(...cursors, ...lines);
    } else {
      const start = initial ? [`${each.field.name} = ${initial};`] : [];
      replacements.set(node, [
        ...(replacements.get(node) ?? plainCopies(writer, copy, node, owned)),
        ...start,
        ...cursors,
        ...lines,
      ]);
    }
    for (const { site } of body.transfers.filter((transfer) =>
      each.cursors.some((cursor) => isStoreToOwn(body, transfer, cursor)),
    ))
      if (site.kind !== 'member-init' && site.start > node.start)
        removeStatement(plan, body, wholeStatement(body, site));
  }
  const guard = kind === 'copy-assignment' ? blockOf(body).body.find(isSelfTest) : undefined;
  if (first.length > 0) addFirst(plan, body, guard, first);
  for (const [node, lines] of replacements) replaceStatement(plan, body, wholeStatement(body, node), lines);
}

function isSelfTest(stmt: Stmt): stmt is StmtOf<'if'> {
  return stmt.kind === 'if' && someNode(stmt.branches[0]!.test, ({ kind }) => kind === 'this');
}

/** An assignment must survive `a = a`, and free what the object held. */
function releaseOld(writer: Writer, body: Body, source: Variable, owned: readonly Owned[]): string[] {
  const frees = reachOf(body.program, body.fn!).flatMap(freeSitesIn);
  const kept = owned.filter(
    ({ field }) =>
      !frees.some((site) => site.body.nodesNamed(field.name).length > 0 || (targetOf(field) && site.body !== body)),
  );
  const result = body.fn!.result.valueType.kind === 'builtin' ? '' : ' *this';
  const guarded = blockOf(body).body.some(isSelfTest) || source.type.kind !== 'reference';
  return [
    ...(guarded ? [] : [`if (this == &${source.name}) return${result};`]),
    ...kept.flatMap(({ field, shape }) => disposeLines(writer, field, shape)),
  ];
}

function addFirst(plan: Plan, body: Body, guard: StmtOf<'if'> | undefined, lines: readonly string[]): void {
  const branch = guard?.branches[0];
  if (!guard || !branch) return addAtStart(plan, body, blockOf(body), lines);
  const { test } = branch;
  if (test.kind === 'binary' && test.op === '!=' && branch.body.kind === 'block')
    return addAtStart(plan, body, branch.body, lines);
  if (
    test.kind !== 'binary' ||
    test.op !== '==' ||
    guard.otherwise ||
    !someNode(branch.body, ({ kind }) => kind === 'return')
  )
    refuse('the test for self-assignment is not understood', body.place(test));
  addAround(plan, body, guard, { after: lines.join('\n') });
}

/** A `memcpy` of the whole object copied the other fields too. */
function plainCopies(writer: Writer, { body, source }: WrittenCopy, node: Node, owned: readonly Owned[]): string[] {
  if (
    node.kind !== 'call' ||
    !node.args[0] ||
    !someNode(node.args[0], ({ kind }) => kind === 'this') ||
    someNode(node.args[0], ({ kind }) => kind === 'member')
  )
    return [];
  if (writer.cls.bases.length > 0) refuse('the bases are copied byte by byte too', body.place(node));
  const deep = owned.flatMap(({ field, cursors }) => [field, ...cursors]);
  return writer.cls.fields.flatMap((field) => (deep.includes(field) ? [] : copyPlainField(writer, field, source.name)));
}

/** A function that also allocates for the field, or relinks its nodes, is a deep copy gone wrong in its own way. */
function checkNoOtherWork(body: Body, { field, shape }: Owned, sharing: Node): void {
  const links = 'links' in shape ? shape.links : [];
  const target = targetOf(field);
  const other = body.nodes.find((node) => {
    if (node.kind === 'loop' || node.kind === 'range-for')
      return someNode(node, (each) => each === sharing) || (links.length > 0 && node.start > sharing.start);
    if (node.kind === 'call') return node.start > sharing.start && !!target && calleeOf(body, node)?.owner === target;
    if (node.kind !== 'assign' && node.kind !== 'member-init') return false;
    const stored = body.variableOf(node.kind === 'assign' ? node.target : node);
    return node !== sharing && stored === field && someNode(node, ({ kind }) => kind === 'new');
  });
  if (other) refuse(`the function does more with \`${field.name}\` than copy it`, body.place(other));
}

function wholeStatement(body: Body, node: Node): Stmt {
  const stmt = body.parentOf(node);
  return stmt?.kind === 'expression' ? stmt : refuse('the copy is part of a larger expression', body.place(node));
}

function replaceStatement(plan: Plan, body: Body, stmt: Stmt, lines: readonly string[]): void {
  const { unit } = body;
  const all = isBare(body, stmt) && lines.length > 1 ? ['{', ...lines.map((line) => `\t${line}`), '}'] : lines;
  plan.replace(unit, stmt, layOut(unit, all.join('\n'), unit.file.indentAt(stmt.start)));
}

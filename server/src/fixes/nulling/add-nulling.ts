/** Setting a pointer to null, or moving it off a node, where its object is freed. */
import { refuse, type Plan } from '../../edit/plan';
import { nullWord } from '../../edit/spelling';
import { addAround } from '../../edit/statements';
import type { Step } from '../../ir/step';
import { containerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import type { Dangling } from '../../ownership/fields/dangling';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { isLoop, nodesAfter } from '../../ownership/uses/execution-order';
import { bare, isNull, isPure, isReadOnly, names, smartReceiver } from '../../ownership/uses/mentions';
import type { Expr, Stmt } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { checkClearing, checkNotRefilled, checkNulling, checkNullingAhead, isFreedNext } from '../conditions/nulling';

/**
 * `left` lists what one free leaves dangling, on all paths. A store is safe where the value that it overwrites is
 * freed on every path, and nothing has put another in its place.
 */
export function addNulling(plan: Plan, left: readonly Dangling[]): void {
  const { body } = left[0]!.step;
  const additions = new Map<Stmt, { before: Set<string>; after: Set<string> }>();
  const add = (stmt: Stmt, side: 'before' | 'after', code: string): void => {
    if (!additions.has(stmt)) additions.set(stmt, { before: new Set(), after: new Set() });
    additions.get(stmt)![side].add(code);
  };
  const nothing = nullWord(plan, body.unit);
  const whole = left.find(({ kind }) => kind === 'held');
  for (const each of left) {
    const { kind, variable, step } = each;
    // The later rounds of a loop pass the same unlinking as the first.
    if (!each.unlink && left.some((other) => other.variable === variable && other.unlink)) continue;
    if (body.decl.kind === 'function' && body.decl.const && each.plain && variable.storage === 'field')
      refuse(`\`${body.fn!.name}\` is const, so it cannot change \`${variable.name}\``, body.fn!.place);
    if (kind === 'held') {
      const loop = rangeLoopOver(each);
      if (loop) {
        checkClearing(plan, body, loop, variable);
        add(loop, 'after', `${body.text(loop.range)}.clear();`);
      } else if (
        isLoneLeaf(each, left) ||
        !checkNulling(plan, body, statementToFollow(each), step.node, variable, spell(each))
      ) {
        add(statementOf(body, step.node), 'before', nullIfFreed(plan, each, nothing));
      } else {
        add(statementToFollow(each), 'after', `${spell(each)} = ${nothing};`);
      }
    } else if (kind === 'neighbour') {
      // Which node comes before the freed one is read off the shape of the code.
      plan.safeOnlyIf(false);
      add(statementOf(body, unlinkOf(each).site), 'after', mendNeighbour(each, nothing));
    } else if (whole && !isLoneLeaf(whole, left) && !(kind === 'alias' && freesOneObject(whole))) {
      if (kind === 'tail' && !whole.plain) refuse(`the new last node is not at hand`, body.place(step.node));
      const stmt = statementToFollow(whole);
      checkNotRefilled(plan, body, stmt, variable);
      // That it points into what was freed, and not elsewhere, is not shown.
      plan.safeOnlyIf(false);
      add(stmt, 'after', `${spell(each)} = ${nothing};`);
    } else if ((kind === 'alias' && step.node.kind === 'delete') || whole) {
      add(statementOf(body, step.node), 'before', nullIfFreed(plan, each, nothing));
    } else if (clearsContainer(step)) {
      plan.safeOnlyIf(false);
      add(statementOf(body, step.node), 'after', `${spell(each)} = ${nothing};`);
    } else {
      const { site, target, empties } = unlinkOf(each);
      const link = target.kind === 'member' && isSelfLink(body.variableOf(target)!) ? target : undefined;
      if (names(body, site, variable))
        refuse(`the unlinking itself goes through \`${variable.name}\``, body.place(site));
      const cursor = body.variableOf(target);
      if (cursor?.storage === 'local' && cursor.type.kind === 'reference' && body.ancestorsOf(site).some(isLoop))
        refuse('the loop may be meant only to walk, and null would hide that it frees the nodes', body.place(site));
      const heir = link && kind === 'tail' ? rawText(body, link.object) : nothing;
      // A link that was moved from already no longer shows which node it held.
      const taker = movedFrom(body, target);
      const test = `${spell(each)} == ${taker ? `${taker}.get()` : rawText(body, target)}`;
      const blindly = !link && empties && kind !== 'alias';
      plan.safeOnlyIf(!blindly && isFreedNext(body, statementOf(body, site), target, step.node, variable));
      if (blindly) add(statementOf(body, site), 'after', `${spell(each)} = ${nothing};`);
      else add(statementOf(body, site), 'before', `if (${test}) ${spell(each)} = ${heir};`);
    }
  }
  for (const [stmt, { before, after }] of additions)
    addAround(plan, body, stmt, { before: [...before].join('\n'), after: [...after].join('\n') });
}

/** A cursor stops on a node without successors, which on this path is the first one too. */
function isLoneLeaf({ step, named, plain, variable }: Dangling, left: readonly Dangling[]): boolean {
  const inLoop = step.body.ancestorsOf(step.node).some(isLoop);
  const always = left.every((other) => other.variable !== variable || other.leaf);
  return !named && plain && always && !inLoop && step.node.kind === 'delete';
}

function freesOneObject({ step: { body, node }, variable }: Dangling): boolean {
  return node.kind === 'delete' && !body.ancestorsOf(node).some(isLoop) && !targetOf(variable)?.fields.some(isSelfLink);
}

function nullIfFreed(plan: Plan, dangling: Dangling, nothing: string): string {
  const { body, node } = dangling.step;
  if (node.kind !== 'delete' || !isPure(body, node.operand))
    refuse('the freed pointer cannot be evaluated a second time', body.place(node));
  checkNullingAhead(plan, body, node, dangling.variable);
  return `if (${spell(dangling)} == ${body.text(node.operand)}) ${spell(dangling)} = ${nothing};`;
}

/** The local that took over a smart link before the link was given its new value. */
function movedFrom(body: Body, link: Expr): string | undefined {
  if (isPointer(body.typeOf(link), 'raw')) return undefined;
  const taken = body.transfers.findLast(
    ({ value, variable, type }) =>
      variable?.storage === 'local' &&
      isPointer(type, 'unique', 'shared') &&
      value.end < link.start &&
      body.text(bare(body, value)) === body.text(link),
  );
  return taken?.variable!.name;
}

function rawText(body: Body, expr: Expr): string {
  const text = body.text(expr.outer ?? expr);
  return isPointer(body.typeOf(expr), 'unique', 'shared') ? `${text}.get()` : text;
}

/** The assignment or `reset` that gives the node's link another value. */
function unlinkOf({ unlink, step, variable }: Dangling): { site: Node; target: Expr; empties: boolean } {
  const { body } = step;
  const site = unlink?.inner ? undefined : unlink?.node;
  const target = site?.kind === 'assign' ? site.target : site && smartReceiver(body, site, 'reset');
  if (!site || !target || !body.variableOf(target) || !isPure(body, target))
    refuse(`it is not clear what \`${variable.name}\` should point to instead`, body.place(step.node));
  const value = site.kind === 'assign' ? site.value : site.kind === 'call' ? site.args[0] : undefined;
  return { site, target, empties: !value || isNull(value) };
}

function clearsContainer({ body, node }: Step): boolean {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  return target?.kind === 'method' && target.type.kind === 'container' && containerMethodDoes(target.name, 'clear');
}

function mendNeighbour(dangling: Dangling, nothing: string): string {
  const { body } = dangling.step;
  const { target } = unlinkOf(dangling);
  const slot = body.variableOf(target)!;
  if (slot.storage === 'parameter' || slot.storage === 'local')
    refuse(`it is not clear which node comes before \`${slot.name}\``, body.place(target));
  const before = !isSelfLink(slot) ? nothing : target.kind === 'member' ? rawText(body, target.object) : 'this';
  return `if (${body.text(target)}) ${body.text(target)}->${dangling.variable.name} = ${before};`;
}

function statementOf(body: Body, node: Node): Stmt {
  const stmt = body.statementOf(node);
  const conditional = body
    .ancestorsOf(node)
    .some((each) => each.kind === 'conditional' || (each.kind === 'binary' && each.op !== ','));
  if (!stmt || (stmt.kind !== 'expression' && stmt.kind !== 'declaration') || conditional)
    refuse('the free is part of a larger statement', body.place(node));
  return stmt;
}

/** The loop that frees every element of a standard container, by copies of them. */
function rangeLoopOver({ step: { body, node }, variable }: Dangling): (Stmt & { kind: 'range-for' }) | undefined {
  const loop = body.ancestorsOf(node).find(isLoop);
  const { valueType } = variable;
  const clears = valueType.kind === 'container' && valueType.shape !== 'array' && valueType.name !== 'array';
  if (!clears || loop?.kind !== 'range-for' || body.variableOf(loop.range) !== variable) return undefined;
  return freesAll(body, loop, node) ? loop : undefined;
}

function freesAll(body: Body, loop: Stmt, free: Node): boolean {
  const inside = body.ancestorsOf(free).filter((each) => each.start >= loop.start);
  return (
    !inside.some(({ kind }) => kind === 'if' || kind === 'switch') &&
    !someNode(loop, ({ kind }) => /^(?:return|break|continue|goto)$/.test(kind))
  );
}

function statementToFollow({ step: { body, node }, named, variable, plain }: Dangling): Stmt {
  const loop = body.ancestorsOf(node).findLast(isLoop);
  const linked = targetOf(variable)?.fields.some(isSelfLink) && node.kind === 'delete';
  if (!named && (!plain || (loop ? !freesAll(body, loop, node) : linked)))
    refuse(
      `the object has to be unlinked from \`${variable.name}\`, and null may cut off what follows it`,
      body.place(node),
    );
  const stmt = !named && loop ? loop : statementOf(body, node);
  const compared = nodesAfter(body, stmt, false).find(
    (each) => body.variableOf(each) === variable && body.parentOf(each)?.kind === 'binary',
  );
  if (compared) refuse(`the old value of \`${variable.name}\` is still compared`, body.place(compared));
  return stmt;
}

/** The pointer as an expression of the function that frees. */
function spell({ step: { body }, named, variable, through }: Dangling): string {
  if (named) {
    if (!isPure(body, named) || isReadOnly(body, named))
      refuse(`\`${body.text(named)}\` cannot be assigned to again`, body.place(named));
    return body.text(named);
  }
  if (through === variable) return (variable.type.kind === 'pointer' ? '*' : '') + variable.name;
  if (through) return through.name + (through.valueType.kind === 'pointer' ? '->' : '.') + variable.name;
  if (variable.storage === 'global')
    return variable.owner && variable.owner !== body.owner ? variable.displayName : variable.name;
  return needsThis(body, variable) ? `this->${variable.name}` : variable.name;
}

function needsThis(body: Body, field: Variable): boolean {
  const hidden = [...body.fn!.parameters.map(({ decl }) => decl), ...body.nodes].some(
    (node) => node.kind === 'variable' && node.name === field.name,
  );
  return hidden || body.nodes.some((node) => node.kind === 'member' && node.object.kind === 'this');
}

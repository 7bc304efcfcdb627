/** Replacing a `new` inside a smart pointer by `make_unique` or `make_shared`. */
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { classOf, describeType, pointeeOf } from '../../model/types';
import { unforwardableArgument, type AdoptedNew } from '../../ownership/sites/adopted-news';
import { isPure } from '../../ownership/uses/mentions';
import type { Span } from '../../source/span';
import type { Expr, Name } from '../../syntax/ast';
import { childrenOf, isExpression, someNode, type Node } from '../../syntax/walk';
import { refillIn } from '../conditions/changes';
import { checkMakerBuildsTheSame } from '../conditions/forwarding';
import { addInclude } from '../../edit/includes';
import { typeAfterNew } from './new-expressions';
import { refuse, type Plan } from '../../edit/plan';
import { stdPrefix } from '../../edit/spelling';

/** Safe where the maker runs the same constructor with the same arguments, in the same order, and allocates unseen. */
export function useMaker(plan: Plan, adopted: AdoptedNew): void {
  const { body, node, transfer, pointer, maker } = adopted;
  const { unit } = body;
  const { site } = transfer;
  const prefix = prefixOf(plan, adopted);
  if (prefix !== 'boost::' && plan.std < (maker === 'make_unique' ? 2014 : 2011))
    refuse(`this standard has no \`${maker}\``, body.place(node));
  const awkward = unforwardableArgument(adopted);
  if (awkward) refuse(`\`${body.text(awkward)}\` cannot be forwarded through \`${maker}\``, body.place(awkward));
  checkMakerBuildsTheSame(plan, body, node, maker);
  if (transfer.target) checkOrder(body, transfer.target, node);
  const made = pointeeOf(body.typeOf(node));
  const same = describeType(made) === describeType(pointer.to) && classOf(made) === classOf(pointer.to);
  const [outer, lead] = spanToReplace(adopted, same);
  const comment = unit.tree.comments.find(
    ({ start, end }) =>
      start >= outer.start && end <= outer.end && !(node.init && start > node.init.start && end < node.init.end),
  );
  if (comment) refuse('a comment would be lost', body.place(comment));
  const type = typeAfterNew(body, node);
  const args = node.length ?? (node.init && { start: node.init.start + 1, end: node.init.end - 1 });
  const opening = `${lead}${prefix}${maker}<${type}${plan.std < 2011 && type.endsWith('>') ? ' ' : ''}>(`;
  if (
    site.kind === 'variable' &&
    lead.startsWith(' = ') &&
    same &&
    site.type.kind === 'named' &&
    isSoleLocal(adopted) &&
    plan.std >= 2011
  )
    plan.replace(unit, site.type, 'auto');
  if (!args) return plan.replace(unit, outer, `${opening})`);
  plan.replace(unit, { start: outer.start, end: args.start }, opening);
  plan.replace(unit, { start: args.end, end: outer.end }, ')');
}

/** `a.reset(b)` evaluates `a` first, and `a = b` evaluates it last. */
function checkOrder(body: Body, target: Expr, made: Expr): void {
  const inner = childrenOf(target).filter(isExpression);
  const changed = (node: Node): boolean => {
    const variable = body.variableOf(node);
    return !!variable && (!!refillIn(body, made, variable) || someNode(made, (each) => isMoveOf(each, variable)));
  };
  const isMoveOf = (node: Node, variable: Variable): boolean => {
    const moved = isExpression(node) ? movedOperand(body, node) : undefined;
    return !!moved && body.variableOf(moved) === variable;
  };
  if (!isPure(body, target) || inner.some((each) => someNode(each, changed)))
    refuse(`\`${body.text(target)}\` would be evaluated after the new object is made`, body.place(target));
}

function isSoleLocal({ body, transfer: { site, variable } }: AdoptedNew): boolean {
  const statement = body.parentOf(site);
  return variable?.storage === 'local' && statement?.kind === 'declaration' && statement.declarations.length === 1;
}

/** The code that goes, and what comes before the maker's call in its place. */
function spanToReplace({ body, node, transfer }: AdoptedNew, same: boolean): [Span, string] {
  const { site, target } = transfer;
  if (site.kind === 'variable' && site.init!.style !== 'equals')
    return [{ start: site.declarator.end, end: site.init!.end }, ' = '];
  if (site.kind !== 'call' && site.kind !== 'construct') return [node, ''];
  if (target) {
    const arrow = site.kind === 'call' && site.callee.kind === 'member' && site.callee.arrow;
    if (arrow || body.parentOf(site)?.kind !== 'expression')
      refuse('this `reset` cannot become a plain assignment', body.place(site));
    return [{ start: (target.outer ?? target).end, end: site.end }, ' = '];
  }
  // The pointer to the base stays where the type of the whole is deduced from it.
  const receiver = transferOf(body, site);
  const declared =
    receiver?.type.kind === 'pointer' &&
    receiver.how !== 'argument' &&
    (receiver.how !== 'initialize' || receiver.variable?.decl.type.kind === 'named');
  const deduced = receiver?.how === 'return' && receiver.variable?.decl.type.kind !== 'named';
  return [same || (declared && !deduced) || receiver?.how === 'insert' ? site : node, ''];
}

function prefixOf(plan: Plan, { body, node, transfer: { site, variable }, maker }: AdoptedNew): string {
  const { unit, program } = body;
  const type = site.kind === 'construct' ? site.type : variable?.decl.type;
  const name: Name | undefined =
    site.kind === 'call' && site.callee.kind === 'name'
      ? site.callee.name
      : type?.kind === 'named'
        ? type.name
        : undefined;
  const space = name?.parts.at(-1)!.text.endsWith('_ptr') ? name.parts.at(-2)?.text : undefined;
  if (space === 'std') return 'std::';
  if (space === 'boost' && maker === 'make_shared') {
    addInclude(plan, unit, 'boost/make_shared.hpp', node.start);
    return 'boost::';
  }
  const foreign = program.units.some(
    (each) =>
      program.includes.sees(unit.file.path, each.file.path) &&
      each.directives.includes.some(({ path }) => /^(?:boost\/.*(?:_ptr|make_shared)|tr1\/)/.test(path)),
  );
  if (space || (foreign && maker === 'make_shared'))
    refuse(`it is not clear which library's \`${maker}\` fits`, body.place(site));
  return program.functions.some(({ name }) => name === maker) ? 'std::' : stdPrefix(unit, node.start);
}

/** Makes an assignment operator return at once where both sides are one object. */
import { addAtStart } from '../../edit/blocks';
import { refuse, type Plan } from '../../edit/plan';
import { FUNCTIONS } from '../../library/functions';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { lineageOf } from '../../model/classes';
import { classOf, describeType } from '../../model/types';
import type { ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

export function testIdentity(plan: Plan, body: Body): void {
  const { parameters, result, owner, site } = body.fn!;
  const source = parameters[0]!.name;
  if (lineageOf(owner!).some((cls) => cls.methodsNamed('operator&').some((each) => each.parameters.length === 0)))
    refuse('the class has its own `operator&`', owner!.place);
  const nothing = describeType(result.type) === 'void';
  if (!nothing && classOf(result.valueType) !== owner)
    refuse('it is not clear what the operator should return', body.fn!.place);
  const acts = (node: Node): boolean =>
    node.kind === 'update'
      ? !body.variableOf(node.operand)?.fn
      : node.kind === 'call'
        ? body.callOf(node).kind !== 'library' || !!libraryPrints(body, node)
        : node.kind === 'binary' && node.op === '<<';
  plan.safeOnlyIf(!body.nodes.some(acts) && body.constructions.every(({ constructor }) => !constructor));
  addAtStart(plan, body, site.decl.body!, [`if (this == &${source}) return${nothing ? '' : ' *this'};`]);
}

function libraryPrints(body: Body, call: ExprOf<'call'>): boolean {
  const row = FUNCTIONS.get(libraryCallName(body, call) ?? '');
  return row?.does === 'borrow' && !!row.prints;
}

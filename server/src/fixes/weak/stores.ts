/** What is written to a link that becomes weak. A `shared_ptr` converts by itself; null does not. */
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import type { Transfer } from '../../model/transfers';
import { isOpaque, isPointer } from '../../model/types';
import { isEmptyValue } from '../../ownership/cycles/cuts';
import { slotOf } from '../../ownership/uses/slots';
import type { ExprOf } from '../../syntax/ast';
import { refuse } from '../../edit/plan';
import { addAround } from '../../edit/statements';
import type { Weakening } from './weakening';

export function translateStore(weakening: Weakening, body: Body, { value, site, type, how }: Transfer): void {
  const { plan, field } = weakening;
  const { unit } = body;
  const given = body.typeOf(value);
  const place = body.place(site);
  if (type.kind !== 'pointer') {
    if (isEmptyValue(body, value) && value.kind === 'list') return;
    const holds = type.kind === 'container' || type.kind === 'pair' || type.kind === 'reference';
    if (holds && slotOf(body, value) !== field)
      refuse(`\`${field.name}\` is filled from a container of \`shared_ptr\``, place);
    return;
  }
  if (!isPointer(type, 'shared')) return;
  if (isEmptyValue(body, value)) {
    if (site.kind === 'assign' && site.value === value) return assignNull(weakening, body, site);
    if (site.kind === 'variable' && site.init?.args.length === 1 && site === field.decl)
      return plan.replace(unit, { start: site.declarator.end, end: site.init.end }, '');
    return plan.overwrite(unit, value, site.kind === 'member-init' && field.type.kind === 'pointer' ? '' : '{}');
  }
  if (how === 'adopt' || !(isPointer(given, 'shared', 'weak') || isOpaque(given)))
    refuse(`nothing else would own the object that \`${field.name}\` takes over`, place);
  const moved = movedOperand(body, value);
  const source = moved && slotOf(body, moved);
  if (!moved || source === field) return;
  // A `weak_ptr` copies what it is given, so the source would no longer be emptied.
  const usedLater =
    source?.fn && body.nodesNamed(source.name).some((use) => use.kind === 'name' && use.start > value.end);
  if (!source?.fn || moved.kind !== 'name' || (usedLater && site.kind !== 'member-init'))
    refuse(`\`${body.text(moved)}\` hands its share over to \`${field.name}\``, place);
  plan.overwrite(unit, value, body.text(moved));
}

function assignNull({ plan }: Weakening, body: Body, assign: ExprOf<'assign'>): void {
  const { unit } = body;
  const { target, value } = assign;
  const end = (target.outer ?? target).end;
  const parent = body.parentOf(assign);
  const reset = target.kind === 'unary' ? ' = {}' : '.reset()';
  if (parent?.kind !== 'assign') {
    // In `a->prev = a->next = nullptr`, the value is a `shared_ptr`.
    if (value.kind === 'assign') return;
    return plan.overwrite(unit, { start: end, end: assign.end }, reset);
  }
  const statement = body.statementOf(assign);
  if (statement?.kind !== 'expression') refuse('the result of this assignment is used', body.place(assign));
  addAround(plan, body, statement, { before: `${plan.textOf(unit, target)}${reset};` });
  plan.overwrite(unit, { start: assign.start, end: value.start }, '');
}

/** Runs the statements that follow the result of a `lock()` only where it is not null. */
import { refuse, type Plan } from '../../edit/plan';
import type { Body } from '../../model/body';
import { transferOf } from '../../model/transfers';
import { isFollowed, isPure } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Node } from '../../syntax/walk';
import { freeName } from '../weak/spelling';

export function testLock(plan: Plan, body: Body, lock: Node): void {
  const holder = lock.kind === 'call' ? transferOf(body, lock)?.variable : undefined;
  const local = holder?.storage === 'local' && contains(holder.decl, lock) ? holder : undefined;
  const uses = local
    ? body.nodesNamed(local.name).filter((each) => body.variableOf(each) === local && isFollowed(body, each))
    : [lock];
  const statements = new Set(uses.map((use) => body.statementOf(use)));
  for (const statement of statements) {
    const place = body.place(statement ?? lock);
    if (statement?.kind !== 'expression') refuse('no value can be made up for a dead object', place);
    if (body.parentOf(statement)?.kind !== 'block') refuse('the statement does not stand in a block', place);
    if (local) {
      plan.insert(body.unit, statement.start, `if (${local.name}) `);
      continue;
    }
    const around = body.ancestorsOf(lock).filter((each) => contains(statement, each));
    const guarded = around.some(
      (each) => each.kind === 'conditional' || (each.kind === 'binary' && /&&|\|\|/.test(each.op)),
    );
    if (guarded || lock.kind !== 'call' || lock.callee.kind !== 'member' || !isPure(body, lock.callee.object))
      refuse('the `lock()` cannot be moved in front of its statement', place);
    const name = freeName('object', 'locked', (each) => body.fn!.site.decl.words.has(each));
    plan.insert(body.unit, statement.start, `if (auto ${name} = ${body.text(lock)}) `);
    plan.replace(body.unit, lock, name);
  }
}

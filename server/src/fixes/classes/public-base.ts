/** Makes `enable_shared_from_this` a public base. */
import type { ClassInfo } from '../../model/entities';
import type { Program } from '../../model/program';
import type { BaseClause } from '../../syntax/ast';
import { callsLeadingTo } from '../conditions/runs';
import { refuse, type Plan } from '../../edit/plan';

/** Safe where the only change is that a throw which ended the program is gone. */
export function makeBasePublic(plan: Plan, program: Program, cls: ClassInfo, clause: BaseClause): void {
  const [expecting] = program.bodiesMentioning('bad_weak_ptr', cls.unit);
  if (expecting) refuse('the program expects `bad_weak_ptr`', expecting.place(expecting.decl));
  const caught = program.bodiesMentioning('shared_from_this', cls.unit).some((body) => {
    const calls = body.nodesNamed('shared_from_this').map((node) => ({ body, node }));
    return [...calls, ...(body.fn ? callsLeadingTo(program, body.fn) : [])].some((site) =>
      site.body.ancestorsOf(site.node).some(({ kind }) => kind === 'try'),
    );
  });
  plan.safeOnlyIf(!caught && program.bodiesMentioning('weak_from_this', cls.unit).length === 0);
  if (clause.accessSpan) plan.replace(cls.unit, clause.accessSpan, 'public');
  else plan.insert(cls.unit, clause.start, 'public ');
}

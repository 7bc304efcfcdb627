/** A `goto` or a `case` may jump over a local only while its class needs no code to construct it. */
import type { ClassInfo } from '../../model/entities';
import type { Program } from '../../model/program';
import { refuse } from '../plan';

export function checkNotJumpedOver(program: Program, cls: ClassInfo): void {
  for (const body of program.bodiesMentioning(cls.name, cls.unit)) {
    for (const { node, cls: made, style } of body.constructions) {
      if (made !== cls || style !== 'default' || node.kind !== 'variable' || node.static) continue;
      const scope = body.ancestorsOf(node)[1];
      const jumped =
        scope?.kind === 'switch'
          ? scope.cases.some(({ start }) => start > node.end)
          : scope?.kind === 'block' &&
            scope.body.some(
              (label) =>
                label.kind === 'label' &&
                label.start > node.end &&
                body.nodes.some(
                  (jump) => jump.kind === 'goto' && jump.label === label.label && jump.start < node.start,
                ),
            );
      if (jumped)
        refuse(`a jump passes over this \`${cls.name}\`, which must stay trivial to construct`, body.place(node));
    }
  }
}

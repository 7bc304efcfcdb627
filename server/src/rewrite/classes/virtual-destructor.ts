/** Gives a base class a virtual destructor. */
import { isCopyable, specialKindOf } from '../../model/classes';
import type { ClassInfo } from '../../model/entities';
import type { Ownership } from '../../ownership/ownership';
import { addPublicMembers } from '../members';
import { refuse, type Plan } from '../plan';
import { keepDefaultConstructor, signatureOf } from './special-members';

export function makeDestructorVirtual(plan: Plan, ownership: Ownership, cls: ClassInfo): void {
  const { program } = ownership;
  for (const each of [cls, ...program.derivedFrom(cls)]) {
    const listed =
      each.constructors.length === 0 &&
      program
        .constructionsOf(each)
        .find(({ body, node, args }) => args.length > 0 && !/^(?:copy|move)$/.test(body.constructionOf(node)!.style));
    const inherits = each.decl.members.some(({ kind }) => kind === 'using');
    if (listed && !inherits)
      refuse(
        `\`${each.name}\` is initialised field by field, which a virtual member forbids`,
        listed.body.place(listed.node),
      );
  }
  const declared = cls.destructor?.declarations[0];
  if (declared) return plan.insert(declared.context.unit, declared.decl.start, 'virtual ');
  if (plan.std < 2011) return addPublicMembers(plan, cls, `virtual ~${cls.name}() {}`);
  // A declared destructor takes the implicit moves away, which a class that cannot be copied would miss.
  const moveOnly = isCopyable(cls.type, 'copy-constructor') === false && !cls.methods.some(specialKindOf);
  const moves = moveOnly
    ? [
        ...keepDefaultConstructor(plan, ownership, cls),
        ...(['move-constructor', 'move-assignment'] as const).map((kind) => `${signatureOf(cls, kind)} = default;`),
      ]
    : [];
  addPublicMembers(plan, cls, [...moves, `virtual ~${cls.name}() = default;`].join('\n'));
}

/** Giving a pointer field a null to start with. */
import type { Program } from '../model/program';
import { classOf } from '../model/types';
import type { UnsetField } from '../ownership/unset-fields';
import { checkNotJumpedOver } from './classes/jumps';
import { refuse, type Plan } from './plan';
import { nullWord } from './spelling';

export function initializeField(plan: Plan, program: Program, unset: UnsetField): void {
  const { field } = unset;
  const { unit, decl, type } = field;
  const cls = field.owner!;
  if (plan.std < 2011) return initializeInConstructors(plan, unset);
  const listed =
    plan.std < 2014 &&
    program.constructionsOf(cls).find(({ body, node }) => body.constructionOf(node)!.style === 'aggregate');
  if (listed)
    refuse(`in C++11 a default value would forbid this braced \`${cls.name}\``, listed.body.place(listed.node));
  const overlaid = program.classes
    .flatMap(({ fields }) => fields)
    .find((other) => other.inUnion && classOf(other.type) === cls);
  if (overlaid) refuse(`a union holds a \`${cls.name}\`, which must stay trivial to construct`, overlaid.place);
  checkNotJumpedOver(program, cls);
  plan.insert(unit, decl.declarator.end, ` = ${type.kind === 'container' ? '{}' : nullWord(plan, unit)}`);
}

/** Before C++11 only a constructor can do it. The initialisers stay in the order of the fields. */
function initializeInConstructors(plan: Plan, { field, constructors }: UnsetField): void {
  if (constructors[0]?.owner !== field.owner)
    refuse('before C++11 a field needs a constructor to give it a value', field.place);
  const following = field.owner!.fields.slice(field.owner!.fields.indexOf(field) + 1).map(({ name }) => name);
  for (const { site } of constructors) {
    const { unit } = site.context;
    const { memberInits, parameterList } = site.decl;
    const text = `${field.name}(${field.type.kind === 'container' ? '' : nullWord(plan, unit)})`;
    const next = memberInits.find(({ name }) => following.includes(name.parts[0]!.text));
    const last = memberInits.at(-1);
    if (next) plan.insert(unit, next.start, `${text}, `);
    else if (last) plan.insert(unit, last.end, `, ${text}`);
    else
      plan.insert(
        unit,
        unit.file.text.slice(0, site.decl.body!.start).lastIndexOf(')') + 1 || parameterList.end,
        ` : ${text}`,
      );
  }
}

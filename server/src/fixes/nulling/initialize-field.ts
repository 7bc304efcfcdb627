/** Giving a pointer field a null to start with. */
import type { Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import type { UnsetField } from '../../ownership/fields/unset-fields';
import { refillIn } from '../conditions/changes';
import { bracedConstructionOf, checkMayConstruct, hasStaticObject } from '../conditions/plain-classes';
import { refuse, type Plan } from '../../edit/plan';
import { nullWord } from '../../edit/spelling';

/** Safe, since the field held garbage, provided that the class may gain a constructor and nothing sets the field sooner. */
export function initializeField(plan: Plan, program: Program, unset: UnsetField): void {
  const { field } = unset;
  const { unit, decl, type } = field;
  const cls = field.owner!;
  checkNotSetSooner(program, field);
  plan.safeOnlyIf(cls.constructors.length === 0 || !hasStaticObject(program, cls));
  if (plan.std < 2011) return initializeInConstructors(plan, unset);
  const listed = plan.std < 2014 && bracedConstructionOf(program, cls);
  if (listed) refuse(`in C++11 a default value would forbid this braced \`${cls.name}\``, listed);
  checkMayConstruct(program, cls);
  plan.insert(unit, decl.declarator.end, ` = ${type.kind === 'container' ? '{}' : nullWord(plan, unit)}`);
}

/** A base's constructor or an earlier initialiser runs first, and the null would wipe out what it stored. */
function checkNotSetSooner(program: Program, field: Variable): void {
  const { fields, constructors } = field.owner!;
  const earlier = fields.slice(0, fields.indexOf(field));
  const starts = [
    ...constructors.map((fn) => program.bodyOf(fn)),
    ...earlier.map((each) => program.initializerOf(each)),
  ];
  for (const body of starts.filter((each) => each !== undefined)) {
    for (const root of body.roots.filter(({ kind }) => kind !== 'block')) {
      const member = body.variableOf(root);
      const sooner = member ? earlier.includes(member) : body.constructionOf(root)?.cls !== field.owner;
      const store = sooner && refillIn(body, root, field);
      if (store) refuse(`\`${field.name}\` is set before its own initialiser would run`, store);
    }
  }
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

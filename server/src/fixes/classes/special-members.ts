/** Declaring the copy and move operations of a class, and keeping the members that this would take away. */
import { addPublicMembers } from '../../edit/members';
import { refuse, type Plan } from '../../edit/plan';
import { removeCode } from '../../edit/statements';
import { isAggregate, specialMember, type SpecialMember } from '../../model/classes';
import type { ClassInfo } from '../../model/entities';
import { copySitesOf } from '../../ownership/classes/copy-sites';
import { operationAt } from '../../ownership/classes/implicit-copies';
import type { Ownership } from '../../ownership/ownership';

export function signatureOf({ name }: ClassInfo, kind: SpecialMember): string {
  const parameter = kind.startsWith('copy') ? `const ${name}&` : `${name}&&`;
  return kind.endsWith('constructor') ? `${name}(${parameter})` : `${name}& operator=(${parameter})`;
}

/** Declaring any constructor removes the default one, and initialisation field by field. */
export function keepDefaultConstructor(plan: Plan, { program }: Ownership, cls: ClassInfo): string[] {
  const listed = isAggregate(cls)
    ? program.constructionsOf(cls).find(({ body, node }) => body.constructionOf(node)!.style === 'aggregate')
    : undefined;
  if (listed)
    refuse(
      `\`${cls.name}\` is initialised field by field, which the change would forbid`,
      listed.body.place(listed.node),
    );
  if (cls.constructors.length > 0) return [];
  return [plan.std >= 2011 ? `${cls.name}() = default;` : `${cls.name}() {}`];
}

export function removeDefaulted(plan: Plan, cls: ClassInfo, kinds: readonly SpecialMember[]): void {
  for (const { decl, context } of kinds.flatMap((kind) => specialMember(cls, kind)?.declarations ?? []))
    removeCode(plan, context.unit, { start: decl.templateStart, end: decl.end });
}

/** The declarations that forbid the copies which the compiler would write. Refuses where one is used. */
export function forbiddingDeclarations(
  plan: Plan,
  ownership: Ownership,
  cls: ClassInfo,
  kinds: readonly SpecialMember[],
): string[] {
  if (kinds.length === 0) return [];
  const site = copySitesOf(ownership, cls).find(
    (each) => kinds.includes(operationAt(cls, each)) && !(each.elided && plan.std >= 2017),
  );
  if (site) refuse(`\`${cls.name}\` ${site.certain ? 'is' : 'may be'} copied`, site.place);
  const { units, includes } = ownership.program;
  const unread = units.find(
    ({ tree, file }) => tree.hiddenNames.has(cls.name) && includes.sees(file.path, cls.unit.file.path),
  );
  if (unread) refuse(`\`${cls.name}\` may be copied in code that cannot be read`, cls.place);
  removeDefaulted(plan, cls, kinds);
  const constructors = kinds.some((kind) => kind.endsWith('constructor'))
    ? keepDefaultConstructor(plan, ownership, cls)
    : [];
  if (plan.std >= 2011) return [...constructors, ...kinds.map((kind) => `${signatureOf(cls, kind)} = delete;`)];
  const { unit, decl } = cls;
  const { file } = unit;
  const indent = file.indentAt(decl.members[0]!.start);
  const lines = kinds.map((kind) => `\n${indent}${signatureOf(cls, kind)};`).join('');
  const label = file.indentAt(decl.labels[0]?.start ?? decl.start);
  plan.replace(
    unit,
    { start: decl.body!.end - 1, end: decl.body!.end },
    `\n${label}private:${lines}\n${file.indentAt(decl.start)}}`,
  );
  return constructors;
}

export function forbidCopies(plan: Plan, ownership: Ownership, cls: ClassInfo, kinds: readonly SpecialMember[]): void {
  if (cls.decl.partial) refuse(`part of \`${cls.name}\` could not be read`, cls.place);
  const declarations = forbiddingDeclarations(plan, ownership, cls, kinds);
  if (declarations.length > 0) addPublicMembers(plan, cls, declarations.join('\n'));
}

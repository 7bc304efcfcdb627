/** Gives a base class a virtual destructor. */
import { isCopyable, isVirtual, lineageOf, specialKindOf, type SpecialMember } from '../../model/classes';
import type { ClassInfo, Fn } from '../../model/entities';
import type { Program } from '../../model/program';
import { isPointer } from '../../model/types';
import { copySitesOf } from '../../ownership/classes/copy-sites';
import type { Ownership } from '../../ownership/ownership';
import { checkMayConstruct, checkMayDestroy, checkNotTreatedAsBytes } from '../conditions/plain-classes';
import { destructorsOf } from '../conditions/runs';
import { addPublicMembers } from '../../edit/members';
import { refuse, type Plan } from '../../edit/plan';
import { keepDefaultConstructor, signatureOf } from './special-members';

/** Safe where the class is polymorphic already, and keeps its copies and moves: then only the faulty deletes change. */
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
  if (!lineageOf(cls).some(({ methods }) => methods.some(isVirtual))) {
    plan.safeOnlyIf(false);
    checkMayConstruct(program, cls);
    checkNotTreatedAsBytes(program, cls);
  }
  if (cls.destructor?.form !== 'plain') checkMayDestroy(program, cls);
  for (const derived of program.derivedFrom(cls)) checkOverrides(program, derived, cls);
  const declared = cls.destructor?.declarations[0];
  if (declared) return plan.insert(declared.context.unit, declared.decl.start, 'virtual ');
  if (plan.std < 2011) return addPublicMembers(plan, cls, `virtual ~${cls.name}() {}`);
  // A declared destructor takes the implicit moves away. They are written out where a copy would not do the same.
  const moveOnly = isCopyable(cls.type, 'copy-constructor') === false;
  const empties = cls.fields.some(({ type }) => type.kind !== 'builtin' && !isPointer(type, 'raw'));
  const moved = empties && copySitesOf(ownership, cls).some(({ moves, certain }) => moves && certain);
  const kinds: SpecialMember[] = [
    ...(moveOnly ? [] : (['copy-constructor', 'copy-assignment'] as const)),
    'move-constructor',
    'move-assignment',
  ];
  const moves =
    (moveOnly || moved) && !cls.methods.some(specialKindOf)
      ? [
          ...keepDefaultConstructor(plan, ownership, cls),
          ...kinds.map((kind) => `${signatureOf(cls, kind)} = default;`),
        ]
      : [];
  addPublicMembers(plan, cls, [...moves, `virtual ~${cls.name}() = default;`].join('\n'));
}

/** The derived destructor becomes virtual too, so it must exist, find an `operator delete`, and throw no more. */
function checkOverrides(program: Program, derived: ClassInfo, base: ClassInfo): void {
  const { name, destructor, methods } = derived;
  // The definition for a class in a header may be in a file that is out of view.
  const inHeader = !/\.c\w*$/.test(derived.unit.file.path);
  const hidden = (fn: Fn): boolean => fn.form === 'plain' && !fn.definition && (fn.access === 'private' || !inHeader);
  const barred = [destructor ?? [], methods.filter((fn) => /^operator\s*delete$/.test(fn.name))]
    .flat()
    .find((fn) => fn.form === 'delete' || hidden(fn));
  if (barred) refuse(`a \`${name}\` cannot be deleted, which a virtual destructor needs`, barred.place);
  const throwing = destructorsOf(program, derived.type).find(mayThrow);
  if (throwing && !(base.destructor && mayThrow(base.destructor)))
    refuse(`\`~${name}\` may throw, so it cannot override one that does not`, throwing.place);
}

function mayThrow({ site: { decl, context } }: Fn): boolean {
  const rest = { start: decl.parameterList.end, end: decl.body?.start ?? decl.end };
  return /noexcept\s*\((?!\s*true\b)|throw\s*\(\s*[^\s)]/.test(context.unit.file.slice(rest));
}

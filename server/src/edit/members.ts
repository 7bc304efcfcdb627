/** Adding members to a class, where its author would have put them. */
import type { ClassInfo, Unit } from '../model/entities';
import type { Span } from '../source/span';
import type { Access } from '../syntax/ast';
import { refuse, type Plan } from './plan';
import { indentStep, layOut } from './spelling';

/** Adds public members, written as for `layOut`, after the last public constructor or destructor. */
export function addPublicMembers(plan: Plan, cls: ClassInfo, code: string): void {
  const { unit, decl } = cls;
  const { file } = unit;
  const body = decl.body ?? refuse(`the definition of \`${cls.name}\` is not in view`, cls.place);
  const outer = file.indentAt(decl.start);
  const [first] = decl.members;
  const oneLine = file.positionAt(body.start).line === file.positionAt(body.end).line;
  const indent = first && !oneLine ? file.indentAt(first.start) : outer + indentStep(unit);
  const special = decl.members.findLast(
    (member) => member.kind === 'function' && !member.returnType && member.access === 'public',
  );
  const text = oneLine ? code.replace(/\n\t*/g, ' ') : layOut(unit, code, indent);
  const gap = oneLine ? ' ' : `\n${/\{\n/.test(code) ? '\n' : ''}${indent}`;
  if (special) return plan.insert(unit, endOfMember(unit, special), gap + text);
  const end = file.text.slice(0, body.end - 1).trimEnd().length;
  const labelIndent = decl.labels[0] ? file.indentAt(decl.labels[0].start) : outer;
  const label = oneLine ? ' public: ' : `\n\n${labelIndent}public:\n${indent}`;
  plan.insert(
    unit,
    end,
    (closingAccess(cls) === 'public' ? (oneLine || !first ? gap : `\n\n${indent}`) : label) + text,
  );
}

function closingAccess({ decl }: ClassInfo): Access {
  return decl.labels.at(-1)?.access ?? (decl.key === 'class' ? 'private' : 'public');
}

/** Past a stray semicolon and a comment on the same line. */
export function endOfMember({ file }: Unit, { end }: Span): number {
  const rest = { start: end, end: file.lineAround(end).end };
  return /^\s*;?\s*(?:\/\/.*)?$/.test(file.slice(rest)) ? rest.end : end;
}

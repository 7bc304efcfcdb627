/** Conversions that the user asks for at a declaration. Each is dressed as a finding, so that it is planned and checked like one. */
import { convertOnRequest, kindsOpenTo, type PointerKind } from '../fixes/conversions/on-request';
import type { Unit, Variable } from '../model/entities';
import type { Fix } from '../rules/rule';
import type { Span } from '../source/span';
import { lastPart } from '../syntax/ast';
import type { Analysis, Report } from './analysis';
import type { WithheldFix } from './fixes';
import { CODE_LENGTH } from './results';

/** In the place of a rule's id. */
export const REQUESTED = 'requested';

export const CONVERSION_TITLES: Readonly<Record<PointerKind, string>> = {
  unique: 'Convert to `unique_ptr`',
  weak: 'Convert to `weak_ptr`',
  raw: 'Convert to a raw observer',
};

/** The pointers whose declarations touch the span, in the order of the text. */
export function pointersDeclaredAt({ program }: Analysis, unit: Unit, { start, end }: Span): Variable[] {
  const touches = (span: Span): boolean => span.start <= end && start <= span.end;
  const { classes, globals } = program.declaredIn(unit);
  const found = [...classes.flatMap(({ fields }) => fields), ...globals].map((variable) => ({
    variable,
    decl: variable.decl,
  }));
  for (const fn of program.functions) {
    for (const { decl } of fn.declarations.filter((site) => site.context.unit === unit && touches(site.decl))) {
      const name = lastPart(decl.name);
      found.push({
        variable: fn.result,
        decl: { ...fn.result.decl, specifiers: { start: decl.start, end: name.start }, declarator: name },
      });
      found.push(...fn.parameters.map((variable, index) => ({ variable, decl: decl.parameters[index]! })));
      const body = decl.body && program.bodyOf(fn);
      for (const node of body?.nodes ?? [])
        if (node.kind === 'variable') found.push({ variable: body!.variableOf(node)!, decl: node });
    }
  }
  const open = found
    .filter(({ variable }) => kindsOpenTo(variable).length > 0)
    .sort((a, b) => a.decl.declarator.start - b.decl.declarator.start);
  const named = open.filter(({ decl }) => touches(decl.declarator));
  return (named.length > 0 ? named : open.filter(({ decl }) => touches(decl.specifiers))).map(
    ({ variable }) => variable,
  );
}

export function requestFor({ ownership }: Analysis, variable: Variable, kind: PointerKind): Report {
  const title = CONVERSION_TITLES[kind];
  const fix: Fix = { title, safety: 'unsafe', build: (plan) => convertOnRequest(plan, ownership, variable, kind) };
  return { rule: REQUESTED, severity: 'info', place: variable.place, message: title, related: [], fixes: [fix] };
}

/** Why a fix is withheld, and where to begin. `nameOf` shows a path. */
export function explainRefusal({ reason, place }: WithheldFix, nameOf: (path: string) => string): string {
  if (!place) return `${reason}.`;
  const { file, start } = place;
  const code = file.slice(file.lineAround(start)).trim().slice(0, CODE_LENGTH);
  return `${reason}. Change this first, at ${nameOf(file.path)}:${file.positionAt(start).line}: ${code}`;
}

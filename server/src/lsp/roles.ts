/** Hovers and inlay hints: the role of a pointer, where the user looks at it. */
import type { Hover, InlayHint, Position, Range } from 'vscode-languageserver';
import type { Unit, Variable } from '../model/entities';
import { pointersIn } from '../model/types';
import type { Role } from '../ownership/roles';
import type { Analysis } from '../service/analysis';
import { withoutMarks } from '../service/plain-text';
import { describePointer, describeWithLenders, holdsPointers } from '../service/pointers';
import type { Span } from '../source/span';
import { lastPart } from '../syntax/ast';
import { offsetOf, rangeOf, type UriOf } from './convert';

const MEANINGS: Readonly<Record<Role, string>> = {
  owning: 'owns its object, and must free it',
  shared: 'shares its object, which dies with its last owner',
  observing: 'observes an object that something else keeps alive',
  unknown: 'has an unknown role: the code shows neither an owner nor an observer',
};

export function hoverAt(
  analysis: Analysis,
  unit: Unit,
  position: Position,
  uriOf: UriOf,
  markdown: boolean,
): Hover | null {
  const found = pointerAt(analysis, unit, offsetOf(unit.file, position));
  if (!found) return null;
  const { role, evidence, name } = describeWithLenders(analysis.ownership, found.variable);
  const subject = `${found.variable.storage === 'return' ? 'The result of ' : ''}\`${found.variable.storage === 'parameter' ? found.variable.name : name}\``;
  const lines = evidence.map(({ place, message }) => {
    const { line, column } = place.file.positionAt(place.start);
    const label = `${place.file.path.split('/').at(-1)}:${line}`;
    const link = `${uriOf(place.file.path).replace(/[()<> ]/g, (char) => `%${char.charCodeAt(0).toString(16)}`)}#L${line},${column}`;
    return markdown
      ? `- [${label.replace(/[^\p{L}\p{N} .:]/gu, (char) => (char < '\x7f' ? `\\${char}` : char))}](${link}) ${message}`
      : `${label}: ${message}`;
  });
  const heading = `${markdown ? `**${role}**` : role}: ${subject} ${MEANINGS[role]}.`;
  const value = [heading, '', ...lines].join('\n').trim();
  return {
    contents: { kind: markdown ? 'markdown' : 'plaintext', value },
    range: rangeOf(unit.file.place(found.span)),
  };
}

function pointerAt({ program }: Analysis, unit: Unit, offset: number): { variable: Variable; span: Span } | undefined {
  const holds = ({ start, end }: Span): boolean => start <= offset && offset <= end && start < end;
  const { classes, globals } = program.declaredIn(unit);
  const found = [...classes.flatMap(({ fields }) => fields), ...globals].map((variable) => ({
    variable,
    span: variable.decl.nameSpan,
  }));
  for (const fn of program.functions) {
    for (const { decl } of fn.declarations.filter((site) => site.context.unit === unit && holds(site.decl))) {
      found.push({ variable: fn.result, span: lastPart(decl.name) });
      found.push(...fn.parameters.map((variable, index) => ({ variable, span: decl.parameters[index]!.nameSpan })));
      const body = decl.body && program.bodyOf(fn);
      for (const node of body?.nodes ?? []) {
        const declared = node.kind === 'variable' && body!.variableOf(node);
        if (declared) found.push({ variable: declared, span: node.nameSpan });
        if (
          (node.kind !== 'name' && node.kind !== 'member' && node.kind !== 'member-init') ||
          !holds(lastPart(node.name))
        )
          continue;
        const [entity] = body!.entitiesOf(node);
        const variable = entity?.kind === 'function' ? entity.result : entity?.kind === 'variable' ? entity : undefined;
        if (variable) found.push({ variable, span: lastPart(node.name) });
      }
    }
  }
  return found.find(({ variable, span }) => holds(span) && holdsPointers(variable));
}

export function inlayHintsIn({ program, ownership }: Analysis, unit: Unit, range: Range): InlayHint[] {
  const [start, end] = [offsetOf(unit.file, range.start), offsetOf(unit.file, range.end)];
  return program
    .declaredIn(unit)
    .classes.flatMap(({ fields }) => fields)
    .flatMap((field) => {
      const { declarator } = field.decl;
      const raw = pointersIn(field.type).some((each) => each.kind === 'pointer' && !each.template);
      if (!raw || declarator.end < start || declarator.start > end) return [];
      const { role, evidence } = describePointer(ownership, field);
      if (role !== 'owning' && role !== 'observing') return [];
      const position = rangeOf(unit.file.place(declarator)).end;
      return [
        {
          position,
          label: role === 'owning' ? 'owns' : 'observes',
          paddingLeft: true,
          tooltip: withoutMarks(evidence[0]?.message ?? ''),
        },
      ];
    });
}

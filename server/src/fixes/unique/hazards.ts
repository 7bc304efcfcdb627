/** Reasons to refuse that lie outside the functions which hand objects on. */
import { refuse } from '../../edit/plan';
import { CONTAINER_METHODS } from '../../library/methods';
import { namesIn } from '../../library/table';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { enablesSharedFromThis } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { classOf, describeType, isOpaque, isPointer, pointersIn } from '../../model/types';
import { targetOf } from '../../ownership/roles';
import { checkField } from './field-hazards';
import type { Structure } from './structure';

export function checkHazards(structure: Structure, observable: boolean): void {
  for (const field of structure.fields) checkField(structure.ownership, field, observable);
  for (const body of structure.bodies) {
    if (structure.shared) checkSharing(structure, body);
    else checkOutliving(structure, body);
    if (!structure.shared) checkStrayFrees(structure, body);
  }
  if (structure.shared) for (const variable of structure.tracked) checkWatchers(structure, variable);
}

/** A map's `emplace` passes its arguments on to a constructor where no rewrite can follow them. */
export function isBuiltInMaps(program: Program, cls: ClassInfo): boolean {
  return namesIn(CONTAINER_METHODS, (row) => row.does === 'insert' && !!row.builds && !row.at).some((name) =>
    program.bodiesMentioning(name, cls.unit).some((body) =>
      body.nodesNamed(name).some((callee) => {
        const map = callee.kind === 'member' ? objectTypeOf(body, callee) : undefined;
        return map?.kind === 'container' && map.element.kind === 'pair' && classOf(map.element.second) === cls;
      }),
    ),
  );
}

/** A holder that freed nothing could hand its objects out of the function that it is local to. */
function checkOutliving({ fields, ownership, tracked }: Structure, body: Body): void {
  if (!body.fn || !tracked.has(body.fn.result)) return;
  for (const node of body.nodes) {
    const holder = node.kind === 'variable' ? classOf(body.variableOf(node)!.type) : undefined;
    const field = holder && fields.find((each) => each.owner === holder && targetOf(each) !== holder);
    if (field && ownership.frees.teardownsOf(field).length === 0)
      refuse(`the function may return an object that this \`${holder.name}\` would destroy`, body.place(node));
  }
}

/** A `delete` that the rewrite would leave alone may get its pointer through a braced list or a lambda's parameter. */
function checkStrayFrees(structure: Structure, body: Body): void {
  const { ownership, tracked, fields } = structure;
  for (const node of body.nodes) {
    if (node.kind !== 'delete' || structure.tracks(body, node.operand)) continue;
    const type = body.typeOf(node.operand);
    const alike =
      isOpaque(type) ||
      fields.some((field) => pointersIn(field.type).some((each) => describeType(each) === describeType(type)));
    const stray = ownership.provenance
      .originsOf(body, node.operand)
      .some((origin) =>
        origin.kind === 'member'
          ? tracked.has(origin.variable)
          : origin.kind === 'unknown' && alike && !!origin.body.lambdaAround(origin.node),
      );
    if (stray) refuse('the object may be freed here, by a way that cannot be followed', body.place(node));
  }
}

function checkSharing(structure: Structure, body: Body): void {
  for (const { how, value } of body.transfers) {
    const shared = isPointer(body.typeOf(value), 'shared') && structure.tracks(body, value);
    if (shared && how === 'escape') refuse('a `shared_ptr` goes to code that ownlint cannot read', body.place(value));
  }
  for (const node of body.nodes) {
    const variable = body.variableOf(node);
    const lambda =
      variable && variable.storage !== 'field' && structure.tracked.has(variable) && body.lambdaAround(node);
    const captured = lambda && variable.decl.start < lambda.start;
    if (
      captured &&
      (lambda.captureDefault === '=' ||
        lambda.captures.some((each) => each.name === variable.name && !each.byReference))
    )
      refuse(`a lambda keeps a copy of \`${variable.name}\``, body.place(node));
  }
}

function checkWatchers(structure: Structure, variable: Variable): void {
  const { program } = structure;
  if (pointersIn(variable.valueType).some((each) => isPointer(each, 'weak')))
    refuse(`\`${variable.name}\` is a \`weak_ptr\`, which needs a \`shared_ptr\``, variable.place);
  const target = targetOf(variable);
  if (!target || !enablesSharedFromThis(target)) return;
  for (const word of ['shared_from_this', 'weak_from_this']) {
    for (const body of program.bodiesMentioning(word, target.unit)) {
      const call = body.nodes.find(
        (node) => node.kind === 'call' && libraryCallName(body, node) === word && !structure.tracks(body, node),
      );
      if (call) refuse(`\`${word}\` needs a \`shared_ptr\``, body.place(call));
    }
  }
}

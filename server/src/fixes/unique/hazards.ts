/** Reasons to refuse that lie outside the functions which hand objects on. */
import { refuse } from '../../edit/plan';
import { CONTAINER_METHODS } from '../../library/methods';
import { namesIn } from '../../library/table';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { enablesSharedFromThis, lineageOf, specialKindOf } from '../../model/classes';
import type { ClassInfo, Unit, Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { classOf, describeType, isOpaque, isPointer, pointersIn } from '../../model/types';
import { reachOf } from '../../ownership/classes/reach';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { isDeleteThis } from '../../ownership/uses/mentions';
import { checkNotOutlived } from '../conditions/lasting-objects';
import { checkMayConstruct, checkMayDestroy } from '../conditions/plain-classes';
import type { Structure } from './structure';

export function checkHazards(structure: Structure, observable: boolean): void {
  for (const field of structure.fields) {
    if (field.owner) checkDefinitions(field.owner);
    const copier = field.owner?.methods.find((fn) => fn.form === 'default' && specialKindOf(fn)?.startsWith('copy'));
    if (copier) refuse(`\`${field.owner!.name}\` is declared to be copied as it is`, copier.place);
    checkDestructible(structure, field);
    if (!structure.shared) checkNotOutlived(structure.ownership, field);
    if (!structure.shared && field.owner) checkMayHoldOwner(structure.program, field.owner);
    if (!structure.shared && observable) checkLookingBack(structure, field);
    if (observable && field.storage === 'global' && !structure.shared)
      refuse(`\`${field.name}\` would destroy its object at exit, which does more than free memory`, field.place);
  }
  for (const body of structure.bodies) {
    if (structure.shared) checkSharing(structure, body);
    else checkOutliving(structure, body);
    if (!structure.shared) checkStrayFrees(structure, body);
  }
  if (structure.shared) for (const variable of structure.tracked) checkWatchers(structure, variable);
}

/** A `unique_ptr` has to be constructed and destroyed, which plain data is not. */
function checkMayHoldOwner(program: Program, cls: ClassInfo): void {
  checkMayConstruct(program, cls);
  checkMayDestroy(program, cls);
}

/** A header that is read without its source file hides the code that uses the field. */
function checkDefinitions(cls: ClassInfo): void {
  const missing = cls.methods.find((fn) => fn.form === 'plain' && !fn.definition && !specialKindOf(fn));
  const apart = cls.methods.some((fn) => fn.declarations.length > 1);
  if (missing && (missing.role === 'destructor' || (!apart && !/\.(?:c|cc|cpp|cxx)$/i.test(cls.unit.file.path))))
    refuse(`the definition of \`${missing.displayName}\` is not in view`, missing.place);
}

/** A `unique_ptr` needs the whole type wherever its holder is constructed or destroyed, and a destructor to call. */
function checkDestructible({ program }: Structure, field: Variable): void {
  const target = targetOf(field);
  const { owner, unit, place } = field;
  if (!target) return checkForeign(field);
  if (target.destructor && target.destructor.access !== 'public')
    refuse(`the destructor of \`${target.name}\` is not public`, target.destructor.place);
  for (const fn of lineageOf(target).flatMap((cls) => cls.methods)) {
    const body = fn.definition?.decl.words.has('delete') ? program.bodyOf(fn) : undefined;
    const suicide = body?.nodes.find(isDeleteThis);
    if (suicide) refuse('the object deletes itself', body!.place(suicide));
  }
  const sees = (from: Unit): boolean =>
    from === target.unit || program.includes.sees(from.file.path, target.unit.file.path);
  if (!sees(unit) && !(owner && isBuiltApart(owner, sees)))
    refuse(
      `\`${target.name}\` is incomplete where \`${owner?.name ?? field.name}\` is constructed or destroyed`,
      place,
    );
}

/** A `unique_ptr` is null already, or its container half changed, while the destructor of its object runs. */
function checkLookingBack({ program }: Structure, field: Variable): void {
  const target = isSelfLink(field) ? undefined : targetOf(field);
  const family = target ? [...lineageOf(target), ...program.derivedFrom(target)] : [];
  const dying = reachOf(program, ...family.flatMap(({ destructor }) => destructor ?? []));
  const use = program.usesOf(field).find(({ body }) => dying.includes(body) && body.fn?.role !== 'constructor');
  if (use) refuse(`\`${field.name}\` is used while its object is being destroyed`, use.body.place(use.node));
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

/** A class that no file defines may be only declared where the holder is. */
function checkForeign(field: Variable): void {
  const { owner, unit, place } = field;
  const [pointer] = pointersIn(field.type);
  const name = pointer?.to.kind === 'unknown' ? pointer.to.name : undefined;
  const announced = name && new RegExp(`\\b(?:class|struct)\\s+${name.replace(/\W/g, '.')}\\s*;`).test(unit.file.text);
  if (announced && !(owner && isBuiltApart(owner, (from) => from !== unit)))
    refuse(`\`${name}\` is incomplete where \`${owner?.name ?? field.name}\` is constructed or destroyed`, place);
}

function isBuiltApart({ constructors, destructor }: ClassInfo, fits: (unit: Unit) => boolean): boolean {
  return (
    constructors.some(({ form }) => form !== 'delete') &&
    [...constructors, destructor].every((fn) => {
      if (!fn || fn.form === 'delete') return !!fn;
      return fn.declarations.length > 1
        ? fits(fn.declarations.at(-1)!.context.unit)
        : !fn.definition && fn.form === 'plain';
    })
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

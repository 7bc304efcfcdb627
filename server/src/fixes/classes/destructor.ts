/** Frees a field in its class's destructor, and forbids the copies that would then free it twice. */
import { specialKindOf } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { pointersIn } from '../../model/types';
import { generatedCopies } from '../../ownership/classes/implicit-copies';
import { calleesIn, isInside, objectOf, reachOf } from '../../ownership/classes/reach';
import { secondHoldOn } from '../../ownership/classes/shared-nodes';
import type { Unfreed } from '../../ownership/classes/unfreed';
import { writtenShallowCopy } from '../../ownership/classes/written-copies';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink } from '../../ownership/roles';
import { someNode } from '../../syntax/walk';
import { addAtEnd, addAtStart } from '../../edit/blocks';
import { checkNotOutlived } from '../conditions/lasting-objects';
import { refuse, type Plan } from '../../edit/plan';
import { removeCode, removeStatement } from '../../edit/statements';
import { disposeLines } from './dispose-code';
import { shapeOf } from './shapes';
import { forbiddingDeclarations } from './special-members';
import { addMembers, memberWriter, Writer } from './writer';

export function freeInDestructor(plan: Plan, ownership: Ownership, unfreed: Unfreed): void {
  const { program } = ownership;
  const { field, links, partly } = unfreed;
  const cls = field.owner!;
  const { destructor } = cls;
  const body = destructor && program.bodyOf(destructor);
  const writer = body
    ? new Writer(plan, program, cls, body.unit, body.decl.start, destructor)
    : memberWriter(plan, program, cls);
  if (unfreed.outerOnly) refuse(`the elements of \`${field.name}\` must not be freed with it`, field.place);
  checkCopiesAreDeep(ownership, cls, field);
  checkNotOutlived(ownership, field);
  const lines = (isSelfLink(field) ? [field, ...links] : [field]).flatMap((each) => {
    checkAlwaysOwns(ownership, each);
    const shape = shapeOf(ownership, each);
    const twice = secondHoldOn(ownership, { field: each, links, ring: shape.kind === 'list' && !!shape.ring });
    if (twice) refuse(`\`${each.name}\` can lead to one object by two ways`, twice);
    return disposeLines(writer, each, shape);
  });
  const forbidding = forbiddingDeclarations(plan, ownership, cls, generatedCopies(cls));
  if (!body) {
    const [declared] = destructor?.declarations ?? [];
    if (declared && (declared.decl.virtual || destructor!.declarations.length > 1))
      refuse('its destructor is defaulted', destructor!.place);
    if (declared) removeCode(plan, cls.unit, declared.decl);
    if (!declared && forbidding.length === 0) checkNotMoved(cls);
    return addMembers(plan, cls, [{ head: `~${cls.name}()`, lines }], forbidding);
  }
  const block = destructor.site.decl.body!;
  const old = partly && block.body.find((stmt) => stmt.start <= partly.start && partly.end <= stmt.end);
  if (partly && (partly.file !== body.unit.file || old?.kind !== 'expression'))
    refuse('the destructor frees it in a way of its own', partly);
  if (old) removeStatement(plan, body, old);
  const leavesEarly = someNode(block, ({ kind }) => kind === 'return');
  if (leavesEarly && body.nodesNamed(field.name).length > 0) refuse('the destructor returns early', destructor.place);
  (leavesEarly ? addAtStart : addAtEnd)(plan, body, block, lines);
  if (forbidding.length > 0) addMembers(plan, cls, [], forbidding);
}

/** A destructor takes the implicit moves away, and a class that cannot be copied has nothing to fall back on. */
function checkNotMoved(cls: ClassInfo): void {
  const unique = cls.fields.find(({ type }) =>
    pointersIn(type).some((each) => each.kind === 'pointer' && each.holding === 'unique'),
  );
  if (unique) refuse(`a destructor would stop \`${cls.name}\` from being moved`, unique.place);
}

function checkCopiesAreDeep(ownership: Ownership, cls: ClassInfo, field: Variable): void {
  const shallow = cls.methods.find((method) => {
    const kind = specialKindOf(method);
    if (!kind || method.form === 'delete' || method.access === 'private') return false;
    if (kind.startsWith('copy'))
      return method.form === 'plain' && (!method.definition || !!writtenShallowCopy(ownership, method));
    const body = ownership.program.bodyOf(method);
    return !body?.transfers.some(
      ({ variable, target }) => variable === field && target && objectOf(body, target) !== 'this',
    );
  });
  if (shallow) refuse(`a copy or move of \`${cls.name}\` would share \`${field.name}\``, shallow.place);
}

/** The destructor will free whatever the field holds, so that must never be garbage, freed, or someone else's. */
function checkAlwaysOwns(ownership: Ownership, field: Variable): void {
  const { program, provenance, frees, slots } = ownership;
  const cls = field.owner!;
  const received = provenance.receivedBy(field);
  const ownCode = reachOf(program, ...cls.methods);
  // A list's head also gets nodes from their links and from its `tail`.
  const holdsOwnNodes = (other: Variable): boolean =>
    other.type.kind === 'pointer' &&
    (isSelfLink(other) ||
      (other.owner === cls &&
        field.type.kind === 'pointer' &&
        provenance.receivedBy(other).some(({ node }) => received.some((own) => own.node === node))));
  const foreign = received.find((origin) => {
    if (origin.kind === 'member') return origin.variable !== field && !holdsOwnNodes(origin.variable);
    return (
      origin.kind === 'caller' ||
      origin.kind === 'unknown' ||
      (origin.kind === 'allocation' && !isInside(origin.body, cls) && !ownCode.includes(origin.body))
    );
  });
  if (foreign) refuse(`\`${field.name}\` also gets objects that it may not own`, foreign.body.place(foreign.node));
  const stores = slots.storesTo(field);
  const sets = (fn: Fn): boolean =>
    reachOf(program, fn).some(
      (body) =>
        stores.some((store) => store.body === body) ||
        body.roots.some(
          (root) =>
            root.kind === 'member-init' && (body.variableOf(root) === field || body.constructionOf(root)?.cls === cls),
        ),
    );
  const needsValue = field.type.kind === 'pointer' && !field.decl.init;
  const unset =
    cls.constructors.length === 0
      ? cls
      : cls.constructors.find((each) => each.form === 'default' || (each.definition && !sets(each)));
  if (needsValue && unset) refuse(`\`${field.name}\` can be left uninitialised`, unset.place);
  const dangling = frees.sitesOf(field).find(({ body }) => {
    const resets = [body, ...calleesIn(body).flatMap((fn) => program.bodyOf(fn) ?? [])].some((each) =>
      stores.some((store) => store.body === each),
    );
    return (
      field.type.kind === 'pointer' &&
      body.fn !== cls.destructor &&
      isInside(body, cls) &&
      !resets &&
      body.nodesNamed(field.name).length > 0
    );
  });
  if (dangling) refuse(`\`${field.name}\` can be left dangling`, dangling.body.place(dangling.node));
}

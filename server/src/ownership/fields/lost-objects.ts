/**
 * Objects that a structure owned when a function began, and that nothing holds when it ends. The flow analysis finds
 * the leaks of objects that it saw allocated; these rest on the role of the field instead.
 */
import { decide } from '../../analysis/conditions';
import { innermost, type Step } from '../../ir/step';
import type { Exit } from '../../analysis/explore';
import type { FunctionFacts } from '../../analysis/function-facts';
import { isInUnion } from '../../analysis/values';
import type { State } from '../../analysis/state';
import { isLocal, type Value } from '../../analysis/values';
import { areRelated } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { classOf, innermostOf, isPointer, pointersIn } from '../../model/types';
import { cached, grouped } from '../../source/maps';
import { calleeOf } from '../classes/reach';
import { isDeleteThis } from '../uses/mentions';
import { soundsLikeObserver } from '../../model/hints';
import type { Ownership } from '../ownership';
import { isAlwaysFreed, isSelfLinked, isSurelySet } from './owned-fields';
import { formsRing } from '../rings';
import { isSelfLink, targetOf } from '../roles';

export interface LostObject {
  /** `unlinked`: the path looked at it first. `overwritten`: it did not. `erased`: from a container. */
  readonly how: 'unlinked' | 'overwritten' | 'erased';
  readonly field: Variable;
  readonly step: Step;
  /** Every path that gets to `step` loses it. */
  readonly always: boolean;
}

interface Drop {
  readonly address: Value;
  readonly field: Variable;
  readonly step: Step;
  readonly old: Value;
  readonly exit: Exit;
}

const known = (): Map<Fn, LostObject[]> => new Map();

export function lostObjectsIn(ownership: Ownership, fn: Fn): LostObject[] {
  return cached(ownership.once(known), fn, () => {
    const facts = fn.role === 'function' ? ownership.analyzer.factsOf(fn) : undefined;
    if (!facts || facts.exits.length === 0) return [];
    const dropped = overwritten(ownership, facts);
    const isNew = ({ field }: LostObject): boolean => dropped.every((each) => each.field !== field);
    const lost = [...dropped, ...erased(ownership, facts).filter(isNew)];
    return lost.filter((each) => !isLeftToCallers(ownership, fn, each));
  });
}

function ownerAt(address: Value): Variable | undefined {
  const field = address.variable ?? address.root.origin;
  const lasting = (field?.storage === 'field' || field?.storage === 'global') && !isInUnion(address);
  return lasting && pointersIn(field.type).some((each) => isPointer(each, 'raw')) ? field : undefined;
}

function isBackLink(field: Variable): boolean {
  return isSelfLink(field) && soundsLikeObserver(field.name);
}

function dropsIn(exit: Exit): Drop[] {
  const { state } = exit;
  return state.did('write').flatMap(({ value: address, action }) => {
    const cell = action.old && state.cellAt(address);
    const field = cell && !state.of(address.root).freed && ownerAt(address);
    const old = field && state.canonical(behindBackLink(address, field) ?? action.old);
    return old && old.input && old !== state.canonical(cell.value)
      ? [{ address, field, step: cell.step, old, exit }]
      : [];
  });
}

/** In a doubly linked list, `node->prev->next` is `node`. */
function behindBackLink(address: Value, field: Variable): Value | undefined {
  const back = address.root.origin;
  if (!back || !isBackLink(back) || back.owner !== field.owner || back === field) return undefined;
  const links = field.owner!.fields.filter(isSelfLink);
  return links.length === 2 && isPointer(field.type) ? address.root.base!.root : undefined;
}

function overwritten(ownership: Ownership, facts: FunctionFacts): LostObject[] {
  const byNode = grouped(
    facts.exits.filter(({ throws }) => !throws).flatMap(dropsIn),
    ({ step }) => innermost(step).node,
  );
  const told: Drop[] = [];
  return byNode.flatMap((drops) => {
    const open = drops.filter(({ old }) => old.kind !== 'constant');
    const lost = open.filter((drop) => isLost(ownership, facts, drop));
    const always = lost.length === open.length;
    // Outside a linked structure, a free that depends on something, or a helper, shows that the author has it in hand.
    if (lost[0] && !isSelfLinked(lost[0].field) && (!always || lost[0].step.inner)) return [];
    // Between two helpers, a path may take a back link to disagree with the forward one.
    if (lost[0]?.step.inner && !always && targetOf(lost[0].field)?.fields.some(isBackLink)) return [];
    const seen = lost.find(({ exit, old }) => isSeen(exit.state, old));
    const drop =
      seen ?? (always ? lost.find((each) => isSurelySet(ownership, facts, each.address, each.exit)) : undefined);
    if (!drop || !(isSelfLinked(drop.field) || isAlwaysFreed(ownership, drop.field))) return [];
    if (isReportedInCallee(ownership, drop.step)) return [];
    if (told.some((other) => lost.some(({ exit, old }) => other.exit === exit && other.old === old))) return [];
    told.push(...lost);
    return [{ how: seen ? 'unlinked' : 'overwritten', field: drop.field, step: drop.step, always }];
  });
}

/** Whether the callee that does the write at this step is itself found to lose an object there. */
export function isReportedInCallee(ownership: Ownership, step: Step): boolean {
  const { node } = innermost(step);
  for (let inner = step.inner; inner; inner = inner.inner) {
    const { fn } = inner.body;
    if (!fn || ownership.analyzer.calleesOf(fn).includes(step.body.fn!)) continue;
    if (lostObjectsIn(ownership, fn).some((each) => innermost(each.step).node === node)) return true;
  }
  return false;
}

function isSeen(state: State, value: Value): boolean {
  return decide(state, '==', value, state.values.null) === false;
}

function isAccountedFor({ state, result }: Exit, value: Value): boolean {
  const { freed, escaped, owner, spoiled } = state.of(value);
  if (value.kind !== 'content' || freed || escaped || owner || spoiled) return true;
  return !!result && state.canonical(result).root === value;
}

/** The path lowers a number in the object, as code that counts references does when it lets go. */
function isCountedDown(state: State, object: Value): boolean {
  return [...(object.parts?.values() ?? [])].some((part) => {
    const [before, amount] = state.cellAt(part)?.value.operands ?? [];
    return before?.base === part && amount?.number === -1;
  });
}

function isLost(ownership: Ownership, facts: FunctionFacts, { address, field, old, exit }: Drop): boolean {
  const { state } = exit;
  if (isAccountedFor(exit, old) || isCountedDown(state, old) || soundsLikeObserver(field.name)) return false;
  if (isImplausible(state, address, field, old) || state.of(state.cellAt(address)!.value).escaped) return false;
  const keeps = (holder: Value): boolean => {
    const variable = holder.variable;
    return (
      holder.root !== old &&
      !state.of(holder.root).freed &&
      !(variable && isBackLink(variable) && ownership.roleOf(variable) !== 'owning')
    );
  };
  for (const [holder, cell] of state.cells())
    if (state.canonical(cell.value).root === old && keeps(holder)) return false;
  for (const content of facts.values.contents) {
    const holder = content.base!;
    if (state.canonical(content) !== old || holder === address) continue;
    // The caller still has what it passed.
    if (isLocal(holder)) return false;
    const other = holder.variable;
    const same = (other === field && !!behindBackLink(address, field)) || (!!other && soundsLikeObserver(other.name));
    if (!state.cellAt(holder) && keeps(holder) && !same) return false;
  }
  if (facts.frees.some(({ value, step }) => value === old && freesItself(step))) return false;
  if (ownership.roleOf(field) !== 'owning' || turnsRing(ownership, state, field)) return false;
  return !mayBeAliased(ownership, exit, field, old);
}

/** The entry to a ring moves on, and the node that it leaves stays linked. */
function turnsRing(ownership: Ownership, state: State, field: Variable): boolean {
  const links = isSelfLink(field) ? [] : (targetOf(field)?.fields.filter(isSelfLink) ?? []);
  const relinks = state.cells().some(([{ variable }]) => links.includes(variable!));
  const movesOn = state
    .cells()
    .some(([{ variable }, { value }]) => variable === field && links.includes(value.origin!));
  return movesOn && !relinks && links.some((link) => formsRing(ownership, link));
}

/** `delete this`: the object counts its references, so dropping a pointer after `unref()` loses nothing. */
function freesItself(step: Step): boolean {
  return isDeleteThis(innermost(step).node);
}

/** A list whose `tail` is null has no head either, although a path may assume so. */
function isImplausible(state: State, address: Value, field: Variable, old: Value): boolean {
  if (address.kind !== 'field' || isSelfLink(field) || !isSeen(state, old)) return false;
  return [...address.base!.parts!.values()].some(({ variable, initial }) => {
    const held = variable && variable !== field && soundsLikeObserver(variable.name) && initial;
    return !!held && targetOf(variable) === targetOf(field) && state.canonical(held).kind === 'constant';
  });
}

/** The path frees, keeps or returns an object that it came by another way, and that may be the same one. */
function mayBeAliased(ownership: Ownership, { state, result }: Exit, field: Variable, old: Value): boolean {
  const target = targetOf(field);
  const isAlike = (value: Value): boolean => {
    const cls = classOf(innermostOf(value.type));
    return (
      value.kind === 'content' &&
      value.type.kind === 'pointer' &&
      (cls && target ? areRelated(cls, target) : cls === target)
    );
  };
  const isStranger = (value: Value): boolean => {
    if (value.kind === 'opaque' || value.kind === 'this') return !!target && isSelfLinked(field);
    if (!isAlike(value) || value === old) return false;
    const { origin } = value;
    if (!origin || !value.input) return true;
    return origin.storage !== 'parameter' && ownership.roleOf(origin) !== 'owning';
  };
  for (const {
    action: { kind },
    value,
  } of state.events) {
    // A method that ownlint cannot see, or one that counts references, may have disposed of it.
    if (kind === 'escape' ? value.kind === 'this' || isAlike(value) : kind === 'forget' && value.kind === 'this')
      return true;
    if ((kind === 'free' || kind === 'adopt') && (isAlike(value) || value.kind === 'opaque')) return true;
  }
  for (const [address, { value, holding }] of state.cells()) {
    const owner = holding && ownerAt(address);
    if (owner && !soundsLikeObserver(owner.name) && isStranger(state.canonical(value))) return true;
  }
  return !!result && isAlike(result) && isStranger(state.canonical(result));
}

function erased(ownership: Ownership, facts: FunctionFacts): LostObject[] {
  const found = new Map<unknown, LostObject>();
  const fn = facts.body.fn!;
  for (const exit of facts.exits) {
    for (const event of exit.state.did('remove')) {
      if (event.step.inner || found.has(event.step.node)) continue;
      const { value, step } = event;
      const { from } = event.action;
      const field = ownerAt(from);
      if (!field || !from.root.input || isDrained(facts, from.container!) || isAccountedFor(exit, value)) continue;
      if (exit.state.of(from.container!).escaped) continue;
      // `items[i] = items.back(); items.pop_back();` keeps the last element.
      const stays = exit.state.cells().some(([at, cell]) => at.container === from.container && cell.value === value);
      if (stays) continue;
      const target = targetOf(field);
      const given = fn.parameters.some(({ type }) => {
        const cls = classOf(innermostOf(type));
        return cls && target ? areRelated(cls, target) : type.kind === 'pointer' || type.kind === 'iterator';
      });
      const frees = facts.frees.length > 0 || facts.body.nodes.some(({ kind }) => kind === 'delete');
      if (given || frees || ownership.frees.teardownsOf(field).length === 0) continue;
      if (!mayBeAliased(ownership, exit, field, value))
        found.set(step.node, { how: 'erased', field, step, always: true });
    }
  }
  return [...found.values()];
}

/** Whether some path takes a pointer from the container, to free it or hand it on. */
function isDrained({ exits }: FunctionFacts, container: Value): boolean {
  const isElement = (value: Value): boolean => value.kind === 'content' && value.base!.container === container;
  return exits.some(({ state }) =>
    state.events.some(({ action, value }) =>
      action.kind === 'write'
        ? !isLocal(value) && value.container !== container && isElement(action.cell.value)
        : (action.kind === 'free' || action.kind === 'escape' || action.kind === 'adopt') && isElement(value),
    ),
  );
}

/** A helper may drop a pointer because its callers have taken it, freed it, or not set it yet. */
function isLeftToCallers(ownership: Ownership, fn: Fn, { field, step, how }: LostObject): boolean {
  const { program, analyzer } = ownership;
  const { node } = innermost(step);
  const callers = new Set(program.callsTo(fn).flatMap(({ body }) => (body.fn && body.fn !== fn ? body.fn : [])));
  if (fn.access !== 'public' && callers.size === 0 && program.hiddenUseOf(fn)) return true;
  return [...callers].some((caller) => {
    const facts = analyzer.factsOf(caller)!;
    const related = !!caller.owner && caller.owner === fn.owner;
    if (related && (caller.role === 'constructor' ? how !== 'unlinked' : facts.tooComplex)) return true;
    const touches = ({ value, step: free }: { value: Value; step: Step }): boolean =>
      value.origin === field && !free.atEnd && free.node.kind !== 'return';
    if (caller.role !== 'destructor' && how !== 'unlinked' && facts.frees.some(touches)) return true;
    if (how === 'erased') return takesElements(ownership, caller, field);
    const drops = facts.exits.flatMap(dropsIn).filter((drop) => innermost(drop.step).node === node);
    if (drops.length === 0) return takesElements(ownership, caller, field) || (related && how === 'overwritten');
    return drops.every((drop) => !isLost(ownership, facts, drop));
  });
}

/** Whether the function reads the field's pointers into something of its own, directly or by a getter. */
function takesElements({ program, provenance }: Ownership, fn: Fn, field: Variable): boolean {
  const body = program.bodyOf(fn)!;
  const taken = [
    ...body.transfers.flatMap(({ value, how }) => (how === 'argument' ? [] : [value])),
    ...body.nodes.flatMap((node) => (node.kind === 'delete' ? [node.operand] : [])),
  ];
  return taken.some(
    (value) =>
      pointersIn(body.typeOf(value)).length > 0 &&
      provenance.originsOf(body, value).some((origin) => origin.kind === 'member' && origin.variable === field),
  );
}

/** For `link = remove(link)`: the returns by which the callee hands back a node's child instead of the node. */
export function bypassesIn({ analyzer }: Ownership, { body, node }: Step): Step[] {
  const callee = node.kind === 'assign' ? calleeOf(body, node.value) : undefined;
  const exits = (callee && analyzer.factsOf(callee)?.exits) ?? [];
  const steps = exits.flatMap(({ state, result, step }) => {
    const given = result?.kind === 'content' && result.base!.root;
    return given && given.origin?.storage === 'parameter' && !state.of(given).freed ? step : [];
  });
  return [...new Map(steps.map((step) => [step.node, step])).values()];
}

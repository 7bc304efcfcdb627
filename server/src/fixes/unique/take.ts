/** Hands an object over on one path: finds the `unique_ptr` that owns it, and empties that. */
import { isReference } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import { call, construct } from './calls';
import type { Choice, Keeper } from './choices';
import { test } from './conditions';
import { locate, probe, read } from './evaluate';
import {
  allocationOf,
  exchangedOwner,
  isBehindConst,
  isFactoryCall,
  isNull,
  isRepeatable,
  unmoved,
  wrappedBy,
} from './expressions';
import type { Slot, Sym } from './heap';
import type { Run } from './run';
import { chosenLinksAfter, standInsFor } from './stand-ins';

export function take(run: Run, expr: Expr): Sym {
  const { body, heap, choices } = run;
  if (run.rawLogic || isNull(expr)) return read(run, expr);
  if (expr.kind === 'conditional') return take(run, test(run, expr.test) ? expr.whenTrue : expr.whenFalse);
  if (allocationOf(body, expr)) return construct(run, expr);
  if (expr.kind === 'call' && (choices.yieldsOwner(body, expr) || isFactoryCall(run.setting.structure, body, expr))) {
    const { adopted } = call(run, expr);
    const given = heap.make('given');
    given.adopted.push(...adopted);
    return given;
  }
  const wrapped = wrappedBy(body, expr);
  if (wrapped) return wrapped.length === 0 ? heap.null : take(run, wrapped[0]!);
  const exchanged = exchangedOwner(run, expr);
  if (exchanged) return exchange(run, expr, ...exchanged);
  const source = unmoved(body, expr);
  const choice = choices.at(expr);
  const slot = locate(run, source);
  const value = slot ? heap.load(slot) : read(run, source);
  if (slot?.guessed) run.fail(expr, 'it holds another object than was assumed');
  if (choice?.kind === 'take') {
    const from = slotFor(run, choice.from);
    if (!from || !canSupply(run, from, value, choice.from === 'spare' || isLinked(run, expr)))
      run.fail(expr, 'its owner differs from path to path', choice.from === 'spare' ? waysToRescue(run, value) : []);
    const held = heap.load(from);
    from.guessed = held !== value && !value.null;
    if (from.guessed) unite(run, held, value);
    from.emptied = expr;
  } else if (slot?.owning && (!slot.emptied || value.null) && !isBehindConst(body, source)) {
    slot.emptied = expr;
  } else {
    run.fail(expr, `\`${body.text(expr)}\` does not own the object that it hands on`, waysToTake(run, expr, value));
  }
  if (slot && source !== expr) slot.value = heap.null;
  if (!value.self.deleted) run.use(value.self, expr);
  return value.self;
}

function exchange(run: Run, site: Expr, owner: Expr, replacement: Expr): Sym {
  const value = take(run, replacement);
  const slot = locate(run, owner);
  if (!slot || slot.emptied || run.choices.at(owner)) run.fail(owner, 'it was moved away');
  const old = take(run, owner);
  run.store(slot, value, site, replacement);
  return old;
}

function slotFor(run: Run, from: Expr | Keeper): Slot | undefined {
  return from === 'spare' || from.kind === 'variable' ? run.locals.get(from) : probe(run, from);
}

/**
 * A pointer that was reached by a back link or a call may be the one that a slot owns. The guess stands only if
 * the code overwrites that slot without reading it, since the original would otherwise both leak and link twice.
 */
function canSupply({ heap }: Run, from: Slot, value: Sym, mayGuess: boolean): boolean {
  if (!from.owning) return false;
  const held = from.emptied ? heap.null : heap.load(from);
  if (held === value || (held.null && value.null)) return true;
  const unread = held.names.size === 0 && held.lent.length === 0 && !held.escaped;
  const unknown = mayGuess && unread && held.kind === 'loaded' && !held.null && !held.moved && !held.deleted;
  return (
    unknown &&
    !value.null &&
    !value.moved &&
    !held.isBelow(value) &&
    !value.isBelow(held) &&
    value.kind !== 'fresh' &&
    value.kind !== 'object' &&
    value !== heap.this &&
    (value.adrift || held.adrift)
  );
}

/** Whether the original code itself links or frees the object here, as opposed to holding it in a local. */
function isLinked({ body }: Run, expr: Expr): boolean {
  let value = expr;
  for (let up = body.parentOf(value); up?.kind === 'conditional'; up = body.parentOf(value)) value = up;
  const transfer = body.transfers.find((each) => each.value === value);
  return (
    !transfer ||
    transfer.how === 'argument' ||
    !/^(?:local|parameter|return)$/.test(transfer.variable?.storage ?? '') ||
    isReference(transfer.variable!.type)
  );
}

function unite({ heap }: Run, held: Sym, value: Sym): void {
  const former = heap.ownerOf(value);
  if (former) former.forgotten = true;
  held.absorb(value);
}

function waysToTake(run: Run, at: Expr, value: Sym): Choice[] {
  const { body } = run;
  const parent = body.parentOf(at);
  const destination = parent?.kind === 'assign' ? body.text(parent.target) : undefined;
  const keepers = [...run.locals.keys()].filter((key): key is Keeper => key === 'spare' || !('storage' in key));
  const paths = standInsFor(run, at).filter((path) => body.text(path) !== destination && !isBehindConst(body, path));
  const sources = isRepeatable(body, at) ? [...keepers, ...paths] : [];
  const supplying = sources.filter((from) => {
    const slot = slotFor(run, from);
    return slot && canSupply(run, slot, value, from === 'spare' || isLinked(run, at));
  });
  const named = body.variableOf(unmoved(body, at));
  return [
    ...(named ? [{ kind: 'own', at: named } as const] : []),
    ...supplying.map((from): Choice => ({ kind: 'take', at, from })),
    ...(isRepeatable(body, at) ? chosenLinksAfter(run, at) : []).map((from): Choice => ({ kind: 'take', at, from })),
    ...(value.null ? [] : run.waysToOwn(value)),
    ...waysToRescue(run, value),
  ];
}

/** The object may be one that an earlier store destroyed. */
function waysToRescue({ heap }: Run, value: Sym): Choice[] {
  return heap.syms.flatMap((sym): Choice[] =>
    sym.destroyed && !sym.deleted && (value.adrift || sym === value) ? [{ kind: 'keep', at: sym.destroyed.site }] : [],
  );
}

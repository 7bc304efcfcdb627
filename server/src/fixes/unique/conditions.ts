/** Decides conditions on one path, and remembers what they say about pointers. */
import { slotOf } from '../../ownership/uses/slots';
import type { Expr } from '../../syntax/ast';
import { keyOf, read } from './evaluate';
import { isRepeatable } from './expressions';
import type { Sym } from './heap';
import { lookupAt, type Lookup } from './map-lookups';
import type { Run } from './run';

const RANK: readonly Sym['kind'][] = ['constant', 'fresh', 'object', 'given', 'loaded', 'floating'];

export function test(run: Run, expr: Expr): boolean {
  if (run.skimming) return !read(run, expr).null;
  if (expr.kind === 'unary' && expr.op === '!') return !test(run, expr.operand);
  if (expr.kind === 'binary') {
    const { op, left, right } = expr;
    if (op === '&&') return test(run, left) && test(run, right);
    if (op === '||') return test(run, left) || test(run, right);
    if ((op === '==' || op === '!=') && [left, right].some((side) => run.body.typeOf(side).kind === 'pointer'))
      return areEqual(run, read(run, left), read(run, right)) === (op === '==');
  }
  const holds = !isNull(run, read(run, expr));
  const lookup = lookupAt(run.body, expr);
  if (lookup?.missing === holds) learnMissing(run, lookup);
  return holds;
}

function learnMissing(run: Run, { map, key }: Lookup): void {
  const { body, heap, setting } = run;
  const variable = slotOf(body, map);
  if (!setting.structure.holders.has(variable!) || !isRepeatable(body, key) || !isRepeatable(body, map)) return;
  const slot = heap.slot(read(run, map), keyOf(run, key), variable, true);
  if (!slot.value) slot.value = heap.null;
}

function isNull(run: Run, sym: Sym): boolean {
  return (sym.null ??= run.fork(2) === 1);
}

function areEqual(run: Run, a: Sym, b: Sym): boolean {
  if (a === b) return true;
  if (a.null || b.null) return isNull(run, a) && isNull(run, b);
  if (areDistinct(a, b)) return a.null === undefined && b.null === undefined && isNull(run, a) && isNull(run, b);
  if (run.fork(2) === 0) {
    a.differs.add(b);
    b.differs.add(a);
    return false;
  }
  const order = RANK.indexOf(a.kind) - RANK.indexOf(b.kind) || Number(a.adrift) - Number(b.adrift);
  const [kept, other] = order <= 0 ? [a, b] : [b, a];
  if (kept.kind === 'loaded' && other.kind === 'loaded' && !other.home!.written && !other.home!.emptied)
    other.home!.forgotten = true;
  kept.absorb(other);
  return true;
}

/** In a tree of owners, two slots hold two objects, and a new object is none of the old ones. */
function areDistinct(a: Sym, b: Sym): boolean {
  if ([...a.differs].some((each) => each.self === b) || a.isBelow(b) || b.isBelow(a)) return true;
  if (a.kind === 'fresh' || b.kind === 'fresh') return true;
  if ([a, b].some(({ kind }) => kind === 'given') && [a, b].some(({ kind }) => kind === 'loaded')) return true;
  if (a.kind !== 'loaded' || b.kind !== 'loaded') return false;
  const fields = a.home!.variable !== b.home!.variable && a.home!.base?.self === b.home!.base?.self;
  return fields || (!a.adrift && !b.adrift);
}

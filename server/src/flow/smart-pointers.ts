/** The methods of `unique_ptr`, `shared_ptr` and `weak_ptr`. */
import type { CallTarget } from '../model/calls';
import type { TypeOf } from '../model/types';
import type { Expr, ExprOf } from '../syntax/ast';
import { passToUnknown } from './calls';
import { addressOf, objectOf } from './expressions';
import type { Step } from './facts';
import { exchangeCells } from './library-calls';
import { assign, release } from './lifetime';
import { escape, store } from './memory';
import { convert, sharing } from './objects';
import type { Run } from './run';
import type { Value } from './values';

export function smartPointerMethod(
  run: Run,
  expr: ExprOf<'call'>,
  { name, receiver }: CallTarget & { kind: 'method' },
  type: TypeOf<'pointer'>,
): Value {
  const { values, state } = run;
  const step = run.at(expr);
  const [first, second] = expr.args;
  const address = objectOf(run, receiver, expr);
  const given =
    name === 'reset' && first ? (second ? sharing(run, first, second, step) : convert(run, first, type)) : values.null;
  const held = state.read(address, type);
  const { freed, owner, escaped } = state.traitsOf(held);
  const surelyAlive = !!owner && !escaped && held.kind === 'fresh';
  const isExpired = (): boolean =>
    !!freed ||
    held.kind === 'constant' ||
    (!surelyAlive && run.test('==', values.operation('lock', [held]), values.null));
  switch (name) {
    case 'get':
    case 'data':
      return held;
    case 'reset':
      assign(run, address, given, type, step);
      return values.null;
    case 'release':
      store(run, address, values.null, type, step);
      if (!type.customDeleter) release(run, held, step);
      // `(void)p.release()` says that something else has the object.
      if (discards(run.body, expr) || confirmsHandOver(run, expr, receiver.object)) escape(run, held, step);
      return held;
    case 'lock':
      return isExpired() ? values.null : held;
    case 'expired':
      return values.constant(Number(isExpired()));
    case 'swap':
      if (first) exchangeCells(run, address, addressOf(run, first), type, step);
      return values.null;
    default:
      return passToUnknown(run, expr.args, step, false);
  }
}

function discards(body: Run['body'], call: Expr): boolean {
  const cast = body.parentOf(call);
  return cast?.kind === 'cast' && cast.type.kind === 'builtin' && cast.type.text === 'void';
}

/** `if (take(p.get())) p.release();` lets go because the callee said that it took the object. */
function confirmsHandOver({ body, callees }: Run, call: Expr, pointer: Expr): boolean {
  if (body.parentOf(call)?.kind !== 'expression') return false;
  const conditional = body.ancestorsOf(call).some(({ kind }) => kind === 'if');
  return body.nodesNamed('get').some((node) => {
    const taker = body.ancestorsOf(node)[1];
    if (node.kind !== 'member' || node.end > call.start || taker?.kind !== 'call') return false;
    const target = body.callOf(taker);
    const stores = target.kind === 'function' && callees.summaryOf(target.fn)?.written.size !== 0;
    return body.text(node.object) === body.text(pointer) && (conditional || stores);
  });
}

/** `shared_from_this()` on an object: wrong where this path knows that no `shared_ptr` owns it. */
export function sharedFromThis(run: Run, object: Value, step: Step): void {
  const { owner, allocation, escaped, spoiled } = run.state.traitsOf(object);
  const byValue = (object.kind === 'variable' || object.kind === 'field') && object.variable?.type.kind === 'class';
  const unfinished = object.kind === 'this' && !run.lambda && run.body.fn?.role !== 'function' && !owner && !escaped;
  const unshared = byValue || unfinished || (allocation && !escaped && owner?.type.holding !== 'shared');
  if (unshared && !spoiled) run.report({ kind: 'unshared-this', value: object, step, allocation });
  else if (object.input) run.state.record({ kind: 'shared-from-this', value: object, step });
}

/** Tests that ask whether a map has a key. Where it has not, a store under that key destroys nothing. */
import type { Body } from '../../model/body';
import type { Expr } from '../../syntax/ast';
import { isNull } from './expressions';

export interface Lookup {
  readonly map: Expr;
  readonly key: Expr;
  /** The outcome of the test for a key that is missing. */
  readonly missing: boolean;
}

export function lookupAt(body: Body, test: Expr): Lookup | undefined {
  if (test.kind !== 'binary') return asked(body, test, /^(?:count|contains)$/, false);
  if (test.op !== '==' && test.op !== '!=') return undefined;
  const missing = test.op === '==';
  if (isNull(test.right)) return asked(body, test.left, /^count$/, missing);
  const end = test.right.kind === 'call' ? body.callOf(test.right) : undefined;
  const ends = end?.kind === 'method' && /^c?end$/.test(end.name);
  return ends ? asked(body, justFound(body, test.left), /^find$/, missing) : undefined;
}

function asked(body: Body, call: Expr, methods: RegExp, missing: boolean): Lookup | undefined {
  if (call.kind !== 'call' || !call.args[0]) return undefined;
  const target = body.callOf(call);
  const asks = target.kind === 'method' && target.type.kind === 'container' && target.type.shape === 'map';
  return asks && methods.test(target.name) ? { map: target.receiver.object, key: call.args[0], missing } : undefined;
}

/** The initialiser of an iterator that is never changed, and tested before anything else happens. */
function justFound(body: Body, iterator: Expr): Expr {
  const variable = body.variableOf(iterator);
  const value = variable?.storage === 'local' ? variable.decl.init?.args[0] : undefined;
  if (!value) return iterator;
  const changed = body.nodes.some((node) => {
    const written = node.kind === 'assign' ? node.target : node.kind === 'update' ? node.operand : undefined;
    const between = node.start >= value.end && node.start < iterator.start;
    return (
      (between && /^(?:expression|loop|range-for)$/.test(node.kind)) ||
      (!!written && body.variableOf(written) === variable)
    );
  });
  return changed ? iterator : value;
}

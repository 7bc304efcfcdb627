/** What a lambda captures. */
import type { ExprOf } from '../syntax/ast';
import { walk } from '../syntax/walk';
import type { Body } from './body';
import type { Variable } from './entities';

export interface Captured {
  readonly variable: Variable;
  readonly byReference: boolean;
}

/** The variables that a lambda captures, by name or by default, and whether it holds `this`. */
export function capturesOf(body: Body, lambda: ExprOf<'lambda'>): { variables: Captured[]; self: boolean } {
  const found = new Map<Variable, boolean>();
  let self = lambda.captures.some(({ name }) => name === 'this');
  for (const capture of lambda.captures) {
    const variable = body.variableOf(capture.variable ?? capture.value);
    if (variable) found.set(variable, capture.byReference && !capture.variable);
  }
  if (lambda.captureDefault) {
    walk(lambda.body, (node) => {
      const [entity] = node.kind === 'name' ? body.entitiesOf(node) : [];
      if (node.kind === 'this' || (entity?.kind === 'function' && entity.hasThis)) self = true;
      if (entity?.kind !== 'variable') return;
      if (entity.storage === 'field') self = true;
      else if (entity.storage !== 'global' && entity.decl.start < lambda.start && !found.has(entity)) {
        found.set(entity, lambda.captureDefault === '&');
      }
    });
  }
  return { variables: [...found].map(([variable, byReference]) => ({ variable, byReference })), self };
}

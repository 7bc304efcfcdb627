/** Lambdas and `bind` on a rehearsed path: objects that hold what they capture by value. */
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { contains } from '../../source/span';
import type { ExprOf } from '../../syntax/ast';
import { walk } from '../../syntax/walk';
import { evaluate, locate, store } from './expressions';
import type { Captured, Slot, Thing } from './heap';
import type { Frame } from './path';

/** What the lambda names of the locals around it, and whether it takes each by value. */
function capturesOf(body: Body, closure: ExprOf<'lambda'>): (Captured & { readonly copied: boolean })[] {
  const found = closure.captures
    .filter(({ value, variable }) => variable || value.kind !== 'this')
    .map(({ value, variable, byReference }) => {
      return { body, closure, value, variable: body.variableOf(variable ?? value), copied: !byReference };
    });
  if (!closure.captureDefault) return found;
  walk(closure.body, (value) => {
    const variable = value.kind === 'name' ? body.variableOf(value) : undefined;
    const outer = variable?.fn && variable.storage !== 'global' && !contains(closure, variable.decl);
    if (value.kind === 'name' && outer && !found.some((each) => each.variable === variable))
      found.push({ body, closure, value, variable, copied: closure.captureDefault === '=' });
  });
  return found;
}

/** The copies that a lambda or a call of `bind` keeps. */
export function copiesIn(body: Body, closure: ExprOf<'lambda' | 'call'>): Captured[] {
  if (closure.kind === 'lambda') return capturesOf(body, closure).filter(({ copied }) => copied);
  if (libraryCallName(body, closure) !== 'bind') return [];
  return closure.args.map((value) => ({ body, closure, value, variable: undefined }));
}

export function createClosure(frame: Frame, node: ExprOf<'lambda' | 'call'>): Thing {
  const { body, path, self } = frame;
  const holder = path.heap.create(false);
  const names = new Map<Variable, Slot>();
  for (const [key, captured] of copiesIn(body, node).entries()) {
    const slot = { holder, key, type: body.typeOf(captured.value), captured };
    store(frame, slot, evaluate(frame, captured.value), captured.value);
    if (captured.variable) names.set(captured.variable, slot);
  }
  if (node.kind !== 'lambda') return holder;
  for (const { variable, value, copied } of capturesOf(body, node))
    if (variable && !copied) names.set(variable, locate(frame, value));
  holder.closure = { body, lambda: node, self, names };
  return holder;
}

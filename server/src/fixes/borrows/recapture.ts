/** Changes how a lambda holds what it would outlive. */
import { addAtStart } from '../../edit/blocks';
import { refuse, type Plan } from '../../edit/plan';
import { isArray } from '../../ir/storage';
import { measures, TEXT_METHODS } from '../../library/methods';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { enablesSharedFromThis, isCopyable } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { isReference } from '../../model/types';
import { isLoop } from '../../ownership/uses/execution-order';
import type { Expr, ExprOf } from '../../syntax/ast';
import { freeName } from '../weak/spelling';

export function captureByValue(plan: Plan, body: Body, lambda: ExprOf<'lambda'>, variable: Variable): void {
  const { name, valueType } = variable;
  const place = body.place(lambda.captureList);
  const written = lambda.captures.find((each) => each.name === name);
  if (written ? !written.byReference || written.variable : lambda.captureDefault !== '&')
    refuse(`the lambda holds a pointer to \`${name}\`, and not the variable`, place);
  if (isArray(valueType) || isCopyable(valueType, 'copy-constructor') !== true)
    refuse(`\`${name}\` may not be copyable`, place);
  const loop = body.ancestorsOf(lambda).find((each) => isLoop(each) && each.start > variable.decl.end);
  const from = (loop ?? lambda).start;
  const change = body
    .nodesNamed(name)
    .find(
      (use) =>
        body.variableOf(use) === variable &&
        (use.start >= from || body.lambdaAround(use)) &&
        use !== written?.value &&
        !onlyReads(body, use as Expr),
    );
  if (change) refuse(`\`${name}\` may change here, and a copy would not follow`, body.place(change));
  if (!written) plan.insert(body.unit, lambda.captureList.end - 1, `, ${name}`);
  else if (lambda.captureDefault !== '=') plan.replace(body.unit, written, name);
  else plan.replace(body.unit, { start: body.unit.file.text.lastIndexOf(',', written.start), end: written.end }, '');
}

/** A copy in a lambda is `const`, so even a method that changes nothing has to say so. */
function onlyReads(body: Body, use: Expr): boolean {
  const parent = body.parentOf(use)!;
  if (parent.kind === 'member' && !parent.arrow) {
    const call = body.parentOf(parent);
    if (call?.kind !== 'call' || call.callee !== parent) return onlyReads(body, parent);
    const target = body.callOf(call);
    if (target.kind === 'function') return target.fn.declarations[0]!.decl.const;
    return (
      target.kind === 'method' &&
      (measures(target.name) || /^(?:length|characters|query)$/.test(TEXT_METHODS.get(target.name)?.does ?? ''))
    );
  }
  if (parent.kind === 'index' && parent.object === use) {
    const type = body.typeOf(use);
    return !(type.kind === 'container' && type.shape === 'map') && onlyReads(body, parent);
  }
  if (parent.kind === 'update' || (parent.kind === 'assign' && parent.target === use)) return false;
  if (parent.kind === 'unary') return parent.op !== '&';
  if (parent.kind === 'binary') return !(parent.op === '>>' || (parent.op === '<<' && parent.left === use));
  if (parent.kind === 'range-for')
    return parent.variable.type.kind !== 'reference' || !!body.variableOf(parent.variable)!.valueType.const;
  const wanted = transferOf(body, use)?.type;
  if (wanted && isReference(wanted)) return !!wanted.to.const;
  return (
    parent.kind !== 'call' ||
    body.callOf(parent).kind === 'function' ||
    (body.typeOf(use).kind === 'builtin' && body.callOf(parent).kind !== 'unknown')
  );
}

export function captureSelfWeakly(plan: Plan, body: Body, lambda: ExprOf<'lambda'>): void {
  const place = body.place(lambda.captureList);
  const { fn, owner, program } = body;
  if (!owner || !enablesSharedFromThis(owner))
    refuse('the class has no `shared_from_this`, so nothing can watch its objects', place);
  if (fn!.role !== 'function') refuse('no `shared_ptr` owns the object yet', place);
  const unshared = program
    .constructionsOf(owner)
    .find(({ body: maker, node }) => node.kind !== 'call' || libraryCallName(maker, node) !== 'make_shared');
  if (unshared) refuse('no `shared_ptr` may own this object', unshared.body.place(unshared.node));
  if (plan.std < 2017) refuse('`weak_from_this` needs C++17', place);
  if (body.nodes.some((node) => node.kind === 'return' && node.value && body.lambdaAround(node) === lambda))
    refuse('no result can be made up for a dead object', place);
  const taken = (each: string): boolean => fn!.site.decl.words.has(each);
  const [weak, self] = [freeName('self', 'weak', taken), freeName('self', 'locked', taken)];
  plan.insert(body.unit, lambda.captureList.end - 1, `, ${weak} = this->weak_from_this()`);
  addAtStart(plan, body, lambda.body, [`auto ${self} = ${weak}.lock();`, `if (!${self}) return;`]);
}

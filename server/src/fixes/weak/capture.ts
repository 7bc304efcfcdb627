/** Makes a lambda hold an object weakly, and lock it each time that it runs. */
import { addAtStart } from '../../edit/blocks';
import { refuse, type Plan } from '../../edit/plan';
import { argumentText, baseTypeOf } from '../../edit/retype';
import { stdPrefix } from '../../edit/spelling';
import { addAround } from '../../edit/statements';
import { functionDoes } from '../../library/functions';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { lineageOf } from '../../model/classes';
import { isPointer } from '../../model/types';
import type { Captured } from '../../ownership/cycles/captures';
import { withCallers } from '../../ownership/cycles/sightings';
import { strandedBy } from '../../ownership/cycles/stranding';
import type { Ownership } from '../../ownership/ownership';
import { contains } from '../../source/span';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import { freeName, qualifierFor, weakSpelling } from './spelling';

export function captureWeakly(plan: Plan, ownership: Ownership, captured: Captured): void {
  const { body, closure, value, variable } = captured;
  const { unit } = body;
  const place = body.place(value);
  if (!isPointer(body.typeOf(value), 'shared')) refuse('the capture is a container of `shared_ptr`', place);
  const stranded = strandedBy(ownership, captured, withCallers(ownership, [body]));
  if (stranded) refuse('nothing but the lambda would keep the object alive, and it is still needed here', stranded);
  const type = weakTypeOf(body, value) ?? (plan.std >= 2017 ? `${stdPrefix(unit, value.start)}weak_ptr` : undefined);
  if (!type) refuse('the type of the captured pointer is not written anywhere near', place);
  if (closure.kind === 'call') return replaceBind(plan, body, closure, value, type);
  if (!variable) refuse('the capture has no name', place);
  const { name } = variable;
  const uses = body.nodesNamed(name).filter((use) => contains(closure.body, use) && body.variableOf(use) === variable);
  if (uses.some((use) => isChanged(body, use as Expr))) refuse(`the lambda changes its own \`${name}\``, place);
  const weak = freeName(name, 'weak', (each) => !!body.fn?.site.decl.words.has(each));
  const capture = closure.captures.find((each) => each.value === value);
  if (capture?.variable) {
    plan.replace(unit, capture.variable.nameSpan, weak);
    plan.wrap(unit, value, `${type}(`, ')');
  } else {
    const statement = body.statementOf(closure) ?? refuse('the lambda does not stand in a statement', place);
    if (contains(statement, variable.decl)) refuse(`\`${name}\` is declared in the same statement`, place);
    addAround(plan, body, statement, { before: `${type} ${weak} = ${name};` });
    if (capture) plan.replace(unit, value, weak);
  }
  addAtStart(plan, body, closure.body, [lockingCode(body, closure, name, weak, type)]);
}

/** `bind` cannot lock, so a method that is bound to its object and to placeholders becomes a lambda. */
function replaceBind(plan: Plan, body: Body, bind: ExprOf<'call'>, object: Expr, type: string): void {
  const [callee, receiver, ...rest] = bind.args;
  const methods = callee?.kind === 'unary' ? body.entitiesOf(callee.operand) : [];
  const [method] = methods;
  const passesOn = rest.every((arg, index) => arg.kind === 'name' && lastPart(arg.name).text === `_${index + 1}`);
  const result = method?.kind === 'function' && method.hasThis ? method.result.type : undefined;
  if (
    method?.kind !== 'function' ||
    result?.kind !== 'builtin' ||
    result.name !== 'void' ||
    receiver !== object ||
    !passesOn
  )
    refuse('`bind` cannot lock a `weak_ptr`, and this one has no plain lambda to take its place', body.place(bind));
  if (plan.std < 2014) refuse('the lambda in place of `bind` needs C++14', body.place(bind));
  const names = rest.map((_, index) => method.parameters[index]?.name || `arg${index + 1}`);
  const std = stdPrefix(body.unit, bind.start);
  const args = names.map((name, index) => {
    const { type: wanted, valueType } = method.parameters[index] ?? {};
    const sinks = (wanted?.kind === 'reference' && wanted.rvalue) || (valueType && isPointer(valueType, 'unique'));
    return sinks ? `${std}forward<decltype(${name})>(${name})` : name;
  });
  // Like `bind`, it drops any further arguments.
  const parameters = [...names.map((name) => `auto&& ${name}`), 'auto&&...'].join(', ');
  const self = names.includes('self') ? 'lockedSelf' : 'self';
  const call = `if (auto ${self} = weakSelf.lock()) ${self}->${method.name}(${args.join(', ')});`;
  plan.overwrite(body.unit, bind, `[weakSelf = ${type}(${body.text(object)})](${parameters}) { ${call} }`);
}

function isChanged(body: Body, use: Expr): boolean {
  const parent = body.parentOf(use);
  if (parent?.kind === 'assign') return parent.target === use;
  return parent?.kind === 'member' && !parent.arrow && pointerMethodDoes(lastPart(parent.name).text, 'reset', 'swap');
}

function lockingCode(body: Body, lambda: ExprOf<'lambda'>, name: string, weak: string, type: string): string {
  const yields = body.nodes.some((node) => node.kind === 'return' && node.value && body.lambdaAround(node) === lambda);
  // No result can be made up for a dead object, and the constructor throws `bad_weak_ptr` for one.
  if (yields) return `${type.replace('weak_ptr', 'shared_ptr')} ${name}(${weak});`;
  return `auto ${name} = ${weak}.lock();\nif (!${name}) return;`;
}

/** The weak type for a value, from the nearest place that names the type of its object. */
function weakTypeOf(body: Body, value: Expr): string | undefined {
  const { program } = body;
  const variable = body.variableOf(value);
  if (variable) {
    const base = baseTypeOf(variable.decl.type);
    const [initial] = variable.decl.init?.args ?? [];
    if (base.kind === 'named') return variable.fn ? weakSpelling(program, base, variable.context) : undefined;
    return initial && variable.fn ? weakTypeOf(body, initial) : undefined;
  }
  if (value.kind !== 'call' || (value.callee.kind !== 'name' && value.callee.kind !== 'member')) return undefined;
  const { name } = value.callee;
  const called = libraryCallName(body, value);
  if (
    called === 'shared_from_this' &&
    body.owner &&
    (value.callee.kind === 'name' || value.callee.object.kind === 'this')
  ) {
    const { owner } = body;
    const enabler = lineageOf(owner).find((cls) =>
      cls.bases.some(({ type }) => type.kind === 'library' && type.name === 'enable_shared_from_this'),
    );
    const base = enabler?.bases.find(({ type }) => type.kind === 'library' && type.name === 'enable_shared_from_this');
    const [subject] = base?.type.kind === 'library' ? base.type.args : [];
    if (
      base?.clause.type.kind !== 'named' ||
      subject?.kind !== 'class' ||
      subject.cls !== enabler ||
      body.fn?.site.decl.const
    )
      return undefined;
    const qualifier = qualifierFor(
      program,
      base.clause.type.name,
      { scope: enabler.scope, unit: enabler.unit },
      'weak_ptr',
    );
    return `${qualifier}weak_ptr<${enabler.name}>`;
  }
  if (!lastPart(name).args || !functionDoes(called, 'make', 'cast-pointer')) return undefined;
  return `${qualifierFor(program, name, body.contextOf(value), 'weak_ptr')}weak_ptr<${argumentText(body, name, 0)}>`;
}

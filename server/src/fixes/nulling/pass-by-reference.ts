/** Taking a pointer parameter by reference, so that the caller sees what is assigned to it. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { describeType, innermostOf, isOpaque, isPointer, isReference, pointeeOf, type Type } from '../../model/types';
import { isLoop, nodesAfter, repeats } from '../../ownership/uses/execution-order';
import { freeSitesIn } from '../../ownership/frees';
import { assignmentTo, bare, isFollowed, isNull, isNullTest, isReadOnly, names } from '../../ownership/uses/mentions';
import type { Expr } from '../../syntax/ast';
import { refillsIn } from '../conditions/changes';
import { endOf } from '../conditions/destruction';
import { alwaysFrees } from '../conditions/freed-pointers';
import { usesAfter } from '../conditions/later-uses';
import { bodiesFrom, bodiesRunBy } from '../conditions/runs';
import { refuse, type Plan } from '../../edit/plan';
import { addReference, allCallsTo, declarationsOf } from '../../edit/signatures';

/** A caller that only passes its own parameter on gets a reference too, or the assignment would be lost there. */
export function passByReference(plan: Plan, program: Program, first: Variable): void {
  const parameters = new Set([first]);
  for (const parameter of parameters) {
    const fn = parameter.fn!;
    const body = program.bodyOf(fn)!;
    checkNoCursor(body, parameter);
    for (const { body: caller, args } of allCallsTo(program, fn)) {
      const arg = args[fn.parameters.indexOf(parameter)];
      if (!arg) continue;
      checkArgument(caller, arg, parameter);
      const passed = caller.variableOf(arg);
      if (passed?.storage === 'parameter' && !isReference(passed.type) && !caller.lambdaAround(arg))
        parameters.add(passed);
      else if (passed && caller !== body) checkNoAliasing(body, parameter, passed);
    }
    for (const { unit, decl } of declarationsOf(parameter)) {
      if (decl.init) refuse(`\`${parameter.name}\` has a default argument`, unit.file.place(decl));
      addReference(plan, unit, decl);
    }
  }
}

/** Null may reach the caller only where the object is freed, or the caller does no more than test its pointer. */
export function checkCallersLetGo(program: Program, first: Variable): void {
  const raw = isPointer(first.type, 'raw');
  if (raw && alwaysFrees(program.bodyOf(first.fn!)!, first.name)) return;
  const parameters = new Set([first]);
  for (const { fn, name } of parameters) {
    for (const { body, node, args } of program.callsTo(fn!)) {
      const arg = args[fn!.parameters.findIndex((each) => each.name === name)];
      const passed = arg && body.variableOf(arg);
      if (!passed) continue;
      if (passed.storage === 'parameter') parameters.add(passed);
      // A caller that tests its pointer shows that it expects the object to go here.
      const expects = usesAfter(body, node, passed).some((each) => isNullTest(body, each));
      if (!raw && !expects && passed.storage === 'local' && endOf(program, first.type, body.unit) === 'visible')
        refuse('a destructor that does something would run sooner', body.place(node));
      const lasting = !passed.fn && program.usesOf(passed).find((use) => isFollowed(use.body, use.node));
      const [use] = usesAfter(body, node, passed).filter((each) => !isNullTest(body, each));
      const place = use
        ? body.place(use)
        : lasting && !freesAtTimes(program, first) && lasting.body.place(lasting.node);
      if (place) refuse(`\`${passed.name}\` would become null while its object is alive and still used`, place);
    }
  }
}

/** Another pointer may reach the caller only where the object that it replaces is freed, kept, or not the caller's. */
export function checkOldValueKept(body: Body, parameter: Variable): void {
  const { program } = body;
  const stored = body.transfers.some(({ value, how }) => how !== 'argument' && body.variableOf(value) === parameter);
  if (stored || freesAtTimes(program, parameter)) return;
  const pointee = describeType(pointeeOf(parameter.type));
  const freesSuch = (home: Body): boolean =>
    [home, ...bodiesRunBy(home, home.roots.at(-1)!)].some((each) =>
      freeSitesIn(each).some(({ pointer }) => describeType(pointeeOf(each.typeOf(pointer))) === pointee),
    );
  for (const { body: caller, args } of program.callsTo(body.fn!)) {
    const arg = args[body.fn!.parameters.indexOf(parameter)];
    const passed = arg && caller.variableOf(arg);
    if (!passed || (passed.storage === 'local' && !getsNewObject(caller, passed))) continue;
    if (program.usesOf(passed).some((use) => freesSuch(use.body)))
      refuse(`\`${passed.name}\` would let go of an object that is freed through it`, caller.place(arg));
  }
}

/** A local that only copies other pointers is a cursor, and loses nothing by moving on. */
function getsNewObject(body: Body, local: Variable): boolean {
  return (
    body.transfers.some(({ variable, value }) => variable === local && /^(?:new|call)$/.test(bare(body, value).kind)) ||
    refillsIn(body, local).length > 0
  );
}

function freesAtTimes(program: Program, { fn, type }: Variable): boolean {
  return !isPointer(type, 'raw') || bodiesFrom(program, [fn!]).some((body) => freeSitesIn(body).length > 0);
}

function checkNoCursor(body: Body, parameter: Variable): void {
  if (parameter.type.const) refuse(`\`${parameter.name}\` is const`, parameter.place);
  for (const { node } of body.program.usesOf(parameter)) {
    const parent = body.parentOf(node)!;
    const assignment = assignmentTo(body, node);
    const counts = parent.kind === 'update' || (parent.kind === 'assign' && parent.target === node && !assignment);
    const walks =
      assignment &&
      !isNull(assignment.value) &&
      repeats(body, assignment) &&
      !tearsDown(body, assignment) &&
      !endsWithNewFront(body, parameter);
    if (counts || walks)
      refuse(
        `\`${parameter.name}\` is also used as a cursor, which would move the caller's pointer`,
        body.place(parent),
      );
  }
}

/** A reversal may walk the caller's pointer, since its last act on every path is to put it right. */
function endsWithNewFront(body: Body, parameter: Variable): boolean {
  const last = body.fn!.site.decl.body!.body.at(-1);
  const expr = last?.kind === 'expression' ? last.expr : undefined;
  const sets = expr?.kind === 'assign' && body.variableOf(expr.target) === parameter && expr.value.kind === 'name';
  return sets && !body.nodes.some((node) => node.kind === 'return' && body.ancestorsOf(node).some(isLoop));
}

function tearsDown(body: Body, step: Expr): boolean {
  const block = body.parentOf(body.statementOf(step)!);
  return freeSitesIn(body).some(({ node }) => body.parentOf(body.statementOf(node)!) === block);
}

function checkArgument(body: Body, arg: Expr, parameter: Variable): void {
  const fits = isLvalue(body, arg) && !isReadOnly(body, arg) && isSameType(body.typeOf(arg), parameter.type);
  if (!fits)
    refuse(`this call passes \`${body.text(arg)}\`, which a reference to the pointer cannot bind to`, body.place(arg));
}

function isSameType(given: Type, wanted: Type): boolean {
  if (given.kind !== 'pointer' || wanted.kind !== 'pointer') return describeType(given) === describeType(wanted);
  if (given.holding !== wanted.holding || !given.to.const !== !wanted.to.const) return false;
  if (given.to.kind === 'class' && wanted.to.kind === 'class') return given.to.cls === wanted.to.cls;
  return (isOpaque(innermostOf(wanted)) && wanted.to.kind === 'parameter') || isSameType(given.to, wanted.to);
}

/** A function that also assigns the caller's variable by name would change its own parameter halfway. */
function checkNoAliasing(body: Body, parameter: Variable, passed: Variable): void {
  for (const node of body.nodesNamed(passed.name)) {
    const assignment = body.variableOf(node) === passed ? assignmentTo(body, node) : undefined;
    if (!assignment || names(body, node, parameter)) continue;
    if (nodesAfter(body, assignment).some((each) => body.variableOf(each) === parameter))
      refuse(
        `\`${passed.name}\` is passed in and also assigned here, which would change \`${parameter.name}\` too`,
        body.place(assignment),
      );
  }
}

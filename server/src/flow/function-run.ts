/** Analyses one function or lambda from its entry to its exits. */
import type { Body } from '../model/body';
import type { Variable } from '../model/entities';
import { classOf, isPointer, isReference } from '../model/types';
import { grouped } from '../source/maps';
import type { ExprOf, FunctionDecl } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { passToUnknown } from './calls';
import type { Exit, Fault, FaultOf, FunctionFacts } from './facts';
import { isIndirect } from './expressions';
import { escape, holdingOf } from './memory';
import { construct, defaultInitialize, initialize, initializeField } from './objects';
import { Run, TOO_COMPLEX, type Callees } from './run';
import { itemsOf, type State } from './state';
import { act, endLocals, execute, onward, openLocal, thin } from './statements';
import { summarize, type Summary } from './summary';
import type { Value } from './values';

export interface Analysis {
  readonly facts: FunctionFacts;
  /** Absent where callers must treat it as unknown code. */
  readonly summary: Summary | undefined;
}

export function analyze(body: Body, callees: Callees, lambda?: ExprOf<'lambda'>): Analysis {
  const run = new Run(body, callees, lambda);
  const parameters = lambda ? lambda.parameters.map((decl) => body.variableOf(decl)!) : body.fn!.parameters;
  const { values, written, drained } = run;
  const nothing = { body, values, written, drained, faults: [], frees: [], exits: [], tooComplex: false };
  if (body.broken) return { facts: nothing, summary: undefined };
  try {
    const exits = runToExits(run, parameters);
    const dangling = danglingResults(run, exits);
    const byHand = ownsByHand(body);
    const faults = run.faults.filter((fault) => isCertain(run, fault) && !(byHand && assumesOneOwner(fault)));
    // A caller that follows the result shows the fault better.
    if (dangling.length > 0 && !callees.isCalled(body.fn!)) faults.push(...dangling);
    const facts = { ...nothing, faults, frees: [...run.frees.values()], exits: run.movesPointers ? exits : [] };
    return { facts, summary: summarize(run, parameters, exits) };
  } catch (signal) {
    if (signal !== TOO_COMPLEX && !(signal instanceof RangeError)) throw signal;
    return { facts: { ...nothing, frees: [...run.frees.values()], tooComplex: true }, summary: undefined };
  }
}

/** `(void)p.release()` says that the function settles by hand who owns what, so two owners for a moment are no fault. */
export function ownsByHand(body: Body): boolean {
  if (body.decl.kind === 'function' && !body.decl.words.has('release')) return false;
  return body.nodesNamed('release').some((callee) => {
    const cast = body.ancestorsOf(callee)[1];
    return cast?.kind === 'cast' && cast.type.kind === 'builtin' && cast.type.text === 'void';
  });
}

function assumesOneOwner(fault: Fault): boolean {
  return fault.kind === 'second-owner' || (fault.kind === 'free-of-owned' && !fault.owner);
}

function runToExits(run: Run, parameters: readonly Variable[]): Exit[] {
  const { body, lambda } = run;
  const decl = body.decl as FunctionDecl;
  const block = lambda?.body ?? decl.body!;
  let states = run.explore([run.state], () => {
    for (const parameter of parameters) {
      // An object is not built from itself.
      if (
        !lambda &&
        body.fn!.role === 'constructor' &&
        isReference(parameter.type) &&
        classOf(parameter.type.to) === body.owner
      ) {
        const right = run.state.read(run.values.variable(parameter), parameter.type);
        run.require({ relation: '==', left: run.values.this, right, holds: false });
      }
      if (isIndirect(parameter)) continue;
      const address = openLocal(run, parameter);
      // Even where the body never reads it, its object may die or escape with it.
      if (isPointer(parameter.type)) run.state.read(address, parameter.type);
    }
  });
  if (!lambda && body.fn!.role === 'constructor') states = initializeMembers(run, decl, states);
  const ended = onward(states, (live) => execute(run, block, live)).filter(({ path }) => path.jump?.kind !== 'goto');
  const end = run.at(block, true);
  const finished = run.explore(thin(ended, 32), () => {
    const { locals, jump } = run.state.path;
    if (jump?.step.node.kind === 'throw' && !lambda) abandonObject(run);
    // The `return` is missing, so any argument may have been meant as the result.
    if (!jump && !lambda && isPointer(body.fn!.result.type))
      for (const value of parameters.map((each) => run.values.variable(each))) escape(run, value, end);
    endLocals(run, itemsOf(locals).length, jump?.step ?? end);
  });
  return finished.map((state) => {
    const { jump } = state.path;
    return { state, step: jump?.step ?? end, result: jump?.value, throws: jump?.kind === 'throw' };
  });
}

/** A raw pointer or a reference is returned to an object that a local frees on the way out. */
function danglingResults({ body, lambda }: Run, exits: readonly Exit[]): Fault[] {
  if (lambda || holdingOf(body.fn!.result.type) !== 'raw') return [];
  const faults = exits.flatMap(({ state, result, step }): Fault[] => {
    const value = result && state.canonical(result).root;
    const { freed, allocation, escaped } = value ? state.traitsOf(value) : {};
    if (!value || !freed || escaped || freed.how === 'scope' || freed.step.node !== step.node) return [];
    return [{ kind: 'use-after-free', value, step, free: freed, allocation, lent: undefined }];
  });
  return grouped(faults, ({ step }) => step.node).map(([first]) => first!);
}

/** When a constructor throws, no destructor runs to free what its raw fields hold. */
function abandonObject({ body, state, values }: Run): void {
  const delegates = (body.decl as FunctionDecl).memberInits.some(
    (init) => body.constructionOf(init)?.cls === body.owner,
  );
  if (body.fn!.role !== 'constructor' || delegates) return;
  for (const field of body.owner?.fields ?? []) {
    if (isPointer(field.type, 'raw')) state.write(values.field(values.this, field), undefined);
  }
}

function initializeMembers(run: Run, decl: FunctionDecl, states: State[]): State[] {
  const { body, values } = run;
  const { owner } = body;
  const step = run.at(decl.body!);
  const next = (node: typeof step.node, action: () => void): void =>
    void (states = onward(states, (live) => act(run, node, live, action)));
  const others = decl.memberInits.filter((init) => !body.variableOf(init));
  for (const init of others) {
    const construction = body.constructionOf(init);
    next(init, () => {
      if (construction) return construct(run, values.this, construction, run.at(init));
      passToUnknown(run, init.init.args, run.at(init));
      escape(run, values.this, run.at(init));
    });
    if (construction?.cls === owner) return states;
  }
  for (const base of owner?.bases ?? []) {
    const named = others.some((init) => body.constructionOf(init)?.cls === base.cls);
    if (!named)
      next(step.node, () =>
        base.type.kind === 'unknown'
          ? escape(run, values.this, step)
          : defaultInitialize(run, values.this, base.type, false, step),
      );
  }
  for (const field of owner?.fields ?? []) {
    const init = decl.memberInits.find((each) => body.variableOf(each) === field);
    if (init) next(init, () => initialize(run, values.field(values.this, field), field.type, init.init, init));
    else next(step.node, () => initializeField(run, values.this, field, false, step));
  }
  return states;
}

/** A pointer that was lost with its container may be the very one that another path took out of it. */
function isCertain(run: Run, fault: Fault): boolean {
  const container = fault.kind === 'leak' ? fault.holder?.container : undefined;
  const shelves = run.shelved.get(fault.value) ?? [];
  if (fault.kind === 'leak' && (isRetry(fault) || shelves.some((each) => each !== container && run.drained.has(each))))
    return false;
  if (!container) return true;
  const { body, node } = fault.step;
  const freesRows = (other: Node): boolean =>
    node.kind === 'delete' &&
    other.kind === 'delete' &&
    other.operand.kind === 'index' &&
    body.text(other.operand.object) === body.text(node.operand);
  if (body.nodes.some(freesRows)) return false;
  const site = run.sites.get(container.root);
  const isSame = (other: Value): boolean =>
    other === container || (!!site && run.sites.get(other.root) === site && other.variable === container.variable);
  const overwritten = fault.kind === 'leak' && !!fault.dropped;
  return ![...run.drained].slice(0, overwritten ? run.drainedBefore.get(fault) : undefined).some(isSame);
}

/** A function that answers with a status fills its output twice: the first call may well have failed. */
function isRetry({ allocation, dropped }: FaultOf<'leak'>): boolean {
  const callee = dropped?.inner?.body.fn;
  const status = callee?.result.type;
  return status?.kind === 'builtin' && status.name !== 'void' && allocation?.step.inner?.body.fn === callee;
}

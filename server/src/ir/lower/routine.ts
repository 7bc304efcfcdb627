/**
 * Lowers a routine to its graph. The files of this folder call each other in a circle, as the grammar does: statements
 * hold expressions, which hold calls and constructions, which hold expressions.
 */
import type { Body } from '../../model/body';
import { frameHandleOf } from '../../model/coroutines';
import type { Fn, Variable } from '../../model/entities';
import { initializedSite } from '../../model/mentions';
import { isPointer, isReference, pointerTo } from '../../model/types';
import type { FunctionDecl, StmtOf } from '../../syntax/ast';
import { Builder } from '../builder';
import type { Graph, Operand } from '../graph';
import type { Routine, Routines } from '../routines';
import { isObject } from '../storage';
import { bindCaptures, lowerBinder, lowerFrame } from './closures';
import { initializeMembers } from './members';
import { initializeWith } from './objects';
import { lowerSpecial } from './specials';
import { Statements } from './statements';

/** Nothing where the code is out of view, or did not parse. */
export function lowerRoutine(routines: Routines, routine: Routine): Graph | undefined {
  const { source } = routine;
  const b = new Builder(routines, routine);
  b.slot(isObject(routine.result) ? pointerTo(routine.result) : routine.result);
  if (source.kind === 'special') lowerSpecial(b, source.special, source.type);
  else if (source.kind === 'binder') lowerBinder(b, source.target, source.held);
  else {
    const body = bodyOf(routines, routine);
    if (!body || body.broken) return undefined;
    b.inBody(body, () => {
      if (source.kind === 'function') return lowerFunction(b, source.fn, body.decl as FunctionDecl);
      if (source.kind === 'initializer') return lowerInitializer(b, source.global);
      const { lambda } = source;
      declareParameters(
        b,
        lambda.parameters.map((decl) => body.variableOf(decl)!),
      );
      bindCaptures(b, lambda);
      lowerBlock(b, lambda.body);
    });
  }
  b.finish({ op: 'return', step: undefined });
  return b.build();
}

export function bodyOf({ program }: Routines, { source }: Routine): Body | undefined {
  if (source.kind === 'function') return program.bodyOf(source.fn);
  if (source.kind === 'initializer') return program.initializerOf(source.global);
  return source.kind === 'lambda' ? source.body : undefined;
}

function lowerFunction(b: Builder, fn: Fn, decl: FunctionDecl): void {
  declareParameters(b, fn.parameters);
  if (fn.role === 'constructor') initializeMembers(b, decl);
  const handle = frameHandleOf(fn);
  if (handle) lowerFrame(b, fn, handle, b.at(decl.body!));
  lowerBlock(b, decl.body!);
}

function lowerInitializer(b: Builder, global: Variable): void {
  const { decl } = initializedSite(global)!;
  const initialize = (): void => initializeWith(b, { kind: 'global', variable: global }, global.type, decl.init, decl);
  b.scoped(() => b.at(decl), initialize);
}

function declareParameters(b: Builder, parameters: readonly Variable[]): void {
  parameters.forEach((parameter, index) => {
    const type = b.routine.parameters[index]!;
    if (!isObject(type)) return void b.slot(type, parameter);
    const slot = b.slot(pointerTo(type), parameter);
    b.aliases.set(parameter, () => b.load(slot, pointerTo(type), undefined));
  });
}

function lowerBlock(b: Builder, block: StmtOf<'block'>): void {
  new Statements(b, block).lowerBody(() => {
    const { result, parameters } = b.routine;
    if (!isPointer(result) && !isReference(result)) return;
    // The `return` is missing, so any argument may have been meant as the result.
    parameters.forEach((type, index) => {
      const slot: Operand = { kind: 'slot', index: index + 1 };
      if (isPointer(type)) b.mark('escape', b.load(slot, type, undefined), b.at(block, true));
    });
  });
}

/** Changing a parameter or a result in every declaration of a function. */
import { isVirtual } from '../model/classes';
import type { Fn, Unit, Variable } from '../model/entities';
import type { CallSite, Program } from '../model/program';
import type { VariableDecl } from '../syntax/ast';
import { refuse, type Plan } from './plan';

/** The calls of a function whose signature is to change. Refuses unless they are all the uses that it has. */
export function allCallsTo(program: Program, fn: Fn): readonly CallSite[] {
  if (isVirtual(fn)) refuse(`\`${fn.name}\` is virtual, so its signature is not its own`, fn.place);
  if (fn.ownerMissing) refuse(`the class that declares \`${fn.name}\` is not in view`, fn.place);
  const hidden = program.hiddenUseOf(fn);
  if (hidden) refuse(`\`${fn.name}\` may be called from code that could not be read`, hidden);
  const calls = program.callsTo(fn);
  for (const body of fn.role === 'function' ? program.bodiesMentioning(fn.name, fn.site.context.unit) : []) {
    for (const node of body.nodesNamed(fn.name).filter((each) => body.entitiesOf(each).includes(fn))) {
      const call = body.parentOf(node);
      if (call?.kind !== 'call' || call.callee !== node || body.callOf(call).kind !== 'function')
        refuse(`this use of \`${fn.name}\` is not a plain call`, body.place(node));
    }
  }
  return calls;
}

/** A variable's declaration; for a parameter, the one in each declaration of its function. */
export function declarationsOf(variable: Variable): { unit: Unit; decl: VariableDecl }[] {
  const { fn, storage, unit, decl } = variable;
  if (storage !== 'parameter' || !fn!.parameters.includes(variable)) return [{ unit, decl }];
  const index = fn!.parameters.indexOf(variable);
  return fn!.declarations.map((site) => ({ unit: site.context.unit, decl: site.decl.parameters[index]! }));
}

/** Makes `Node* n` a `Node*& n`, and `Node *n` a `Node *&n`. */
export function addReference(plan: Plan, unit: Unit, decl: VariableDecl): void {
  const { type, specifiers, nameSpan } = decl;
  if (type.kind === 'array') refuse(`\`${decl.name}\` is declared as an array`, unit.file.place(nameSpan));
  plan.insert(unit, type.kind === 'pointer' ? type.end : specifiers.end, '&');
}

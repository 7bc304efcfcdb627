/** Changing a parameter or a result in every declaration of a function. */
import { isVirtual, lineageOf, overlapsWith } from '../model/classes';
import type { Fn, Unit, Variable } from '../model/entities';
import type { CallSite, Program } from '../model/program';
import type { Place } from '../source/source-file';
import type { VariableDecl } from '../syntax/ast';
import { refuse, type Plan } from './plan';

/** The calls of a function whose signature is to change. Refuses unless they are all the uses that it has. */
export function allCallsTo(program: Program, fn: Fn): readonly CallSite[] {
  if (isVirtual(fn)) refuse(`\`${fn.name}\` is virtual, so its signature is not its own`, fn.place);
  if (fn.ownerMissing) refuse(`the class that declares \`${fn.name}\` is not in view`, fn.place);
  const unseen = unseenCallOf(program, fn);
  if (unseen) refuse(`\`${fn.name}\` can be called without being named, so its calls cannot all be changed`, unseen);
  const hidden = program.hiddenUseOf(fn);
  if (hidden) refuse(`\`${fn.name}\` may be called from code that could not be read`, hidden);
  const indirect = fn.role === 'function' ? indirectUseOf(program, fn) : undefined;
  if (indirect) refuse(`this use of \`${fn.name}\` is not a plain call`, indirect);
  return program.callsTo(fn);
}

/** An operator is called by its symbol, and a constructor by the classes that inherit it. No call site shows those. */
export function unseenCallOf(program: Program, fn: Fn): Place | undefined {
  if (/^operator\b/.test(fn.name) && fn.name !== 'operator()') return fn.place;
  for (const { decl, unit } of fn.role === 'constructor' && fn.owner ? program.derivedFrom(fn.owner) : []) {
    const inheriting = decl.members.find((member) => {
      const [base, name] = member.kind === 'using' ? member.name.parts.slice(-2) : [];
      return !!name && (name.text === base!.text || name.text === fn.name);
    });
    if (inheriting) return unit.file.place(inheriting);
  }
  return undefined;
}

/** A place that takes the function's address, or calls it among overloads that cannot be told apart. */
export function indirectUseOf(program: Program, fn: Fn): Place | undefined {
  for (const body of program.bodiesMentioning(fn.name, fn.site.context.unit)) {
    for (const node of body.nodesNamed(fn.name).filter((each) => body.entitiesOf(each).includes(fn))) {
      const call = body.parentOf(node);
      if (call?.kind !== 'call' || call.callee !== node || body.callOf(call).kind !== 'function')
        return body.place(node);
    }
  }
  return undefined;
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

/** The same parameter in each other version of a virtual function. */
export function twinsOf(program: Program, variable: Variable): Variable[] {
  const index = variable.fn?.parameters.indexOf(variable) ?? -1;
  return index < 0 ? [] : versionsOf(program, variable.fn!).map(({ parameters }) => parameters[index]!);
}

/** The other versions of a virtual function, in its bases and in the classes derived from them. */
function versionsOf(program: Program, fn: Fn): Fn[] {
  if (!isVirtual(fn)) return [];
  const bases = lineageOf(fn.owner!).flatMap((cls) => cls.methods.filter((method) => overlapsWith(method, fn)));
  return [...new Set(bases.flatMap((base) => [base, ...program.overridersOf(base)]))].filter((each) => each !== fn);
}

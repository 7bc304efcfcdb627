/** Reading and writing a node's link from outside the node: directly, or through its getter and setter. */
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import type { Stmt } from '../../syntax/ast';
import { refuse } from '../plan';

export function readLink(program: Program, link: Variable, node: string): string {
  if (isOpen(link)) return `${node}->${link.name}`;
  const getter = accessor(program, link, 0, (body, stmt) => {
    const { type } = body.fn!.result;
    const writable = type.kind === 'pointer' && !type.to.const;
    return writable && stmt.kind === 'return' && !!stmt.value && body.variableOf(stmt.value) === link;
  });
  return `${node}->${getter.name}()`;
}

/** A whole statement. */
export function writeLink(program: Program, link: Variable, node: string, value: string): string {
  if (isOpen(link)) return `${node}->${link.name} = ${value};`;
  const setter = accessor(
    program,
    link,
    1,
    (body, stmt) =>
      stmt.kind === 'expression' &&
      stmt.expr.kind === 'assign' &&
      body.variableOf(stmt.expr.target) === link &&
      body.variableOf(stmt.expr.value) === body.fn!.parameters[0],
  );
  return `${node}->${setter.name}(${value});`;
}

/** A node that has friends is taken to have named the class that holds it. */
function isOpen({ decl, owner }: Variable): boolean {
  return decl.access === 'public' || owner!.decl.hasFriends;
}

function accessor(program: Program, link: Variable, parameters: number, fits: (body: Body, only: Stmt) => boolean): Fn {
  const found = link.owner!.methods.find((method) => {
    const [only, second] = method.definition?.decl.body!.body ?? [];
    const usable = method.role === 'function' && method.access === 'public' && method.parameters.length === parameters;
    return usable && !!only && !second && fits(program.bodyOf(method)!, only);
  });
  return found ?? refuse(`\`${link.displayName}\` is private`, link.place);
}

/** Reading and writing a node's link from outside the node: directly, or through its getter and setter. */
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { fieldReturnedBy, fieldSetBy } from '../../edit/accessors';
import { refuse } from '../../edit/plan';

export function readLink(program: Program, link: Variable, node: string): string {
  if (isOpen(link)) return `${node}->${link.name}`;
  const getter = accessor(link, (method) => {
    const { type } = method.result;
    return type.kind === 'pointer' && !type.to.const && fieldReturnedBy(program, method) === link;
  });
  return `${node}->${getter.name}()`;
}

/** A whole statement. */
export function writeLink(program: Program, link: Variable, node: string, value: string): string {
  if (isOpen(link)) return `${node}->${link.name} = ${value};`;
  const setter = accessor(link, (method) => fieldSetBy(program, method) === link);
  return `${node}->${setter.name}(${value});`;
}

/** A node that has friends is taken to have named the class that holds it. */
function isOpen({ decl, owner }: Variable): boolean {
  return decl.access === 'public' || owner!.decl.hasFriends;
}

function accessor(link: Variable, fits: (method: Fn) => boolean): Fn {
  const found = link.owner!.methods.find((method) => method.access === 'public' && fits(method));
  return found ?? refuse(`\`${link.displayName}\` is private`, link.place);
}

/** The classes that a template parameter stands for, as the uses of its template show. */
import type { Body } from '../../../model/body';
import { bindingsFor } from '../../../model/classes';
import type { ClassInfo } from '../../../model/entities';
import { templateArguments } from '../../../model/expression-types';
import type { Type } from '../../../model/types';

const MAX_DEPTH = 3;

/** The class that a type in `body` is, or those that it is in some instantiation. */
export function classesFor(body: Body, type: Type | undefined, depth = 0): ClassInfo[] {
  if (type?.kind === 'class') return [type.cls];
  const { fn, owner, program } = body;
  if (type?.kind !== 'parameter' || depth > MAX_DEPTH) return [];
  if (fn?.declarations[0]!.decl.templateParameters.includes(type.name))
    return program.callsTo(fn).flatMap(({ body: caller, node }) => {
      const given = node.kind === 'call' ? templateArguments(caller, node, fn).get(type.name) : undefined;
      return classesFor(caller, given, depth + 1);
    });
  if (!owner?.templateParameters.includes(type.name)) return [];
  return program.constructionsOf(owner).flatMap(({ body: maker, node }) => {
    const given = bindingsFor(maker.constructionOf(node)!.type, owner).get(type.name);
    return classesFor(maker, given, depth + 1);
  });
}

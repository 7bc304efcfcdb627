/** Which functions a function may run, by name or as constructors and destructors. */
import type { Body } from '../model/body';
import { memberOperator } from '../model/calls';
import type { ClassInfo, Fn } from '../model/entities';
import { pointeeOf, type Type } from '../model/types';
import { cached } from '../source/maps';

export class CallGraph {
  private readonly edges = new Map<Fn, Fn[]>();
  private readonly implicit = new Map<ClassInfo, Fn[]>();

  constructor(private readonly bodyOf: (fn: Fn) => Body | undefined) {}

  calleesOf(fn: Fn): readonly Fn[] {
    return cached(this.edges, fn, () => {
      const body = this.bodyOf(fn);
      return body ? [...new Set(this.collect(body))].filter((callee) => callee.definition) : [];
    });
  }

  forget(fn: Fn): void {
    this.edges.delete(fn);
  }

  private collect(body: Body): Fn[] {
    const found: (Fn | undefined)[] = [];
    const involve = (type: Type): void => {
      for (const cls of classesEndedBy(type)) found.push(...this.implicitMembersOf(cls));
    };
    if (body.fn?.role === 'constructor' && body.owner) {
      for (const { type } of [...body.owner.bases, ...body.owner.fields]) involve(type);
    }
    for (const { type } of body.fn?.parameters ?? []) involve(type);
    for (const node of body.nodes) {
      if (node.kind === 'call') {
        const target = body.callOf(node);
        if (target.kind === 'function')
          found.push(target.fn, ...(target.virtual ? body.program.overridersOf(target.fn) : []));
        else if (target.kind === 'method') involve(target.type);
        involve(body.typeOf(node));
      } else if (node.kind === 'delete') {
        involve(pointeeOf(body.typeOf(node.operand)));
      } else if (node.kind === 'variable') {
        involve(body.variableOf(node)!.type);
      } else if (node.kind === 'assign') {
        involve(body.typeOf(node.target));
        found.push(memberOperator(body, body.typeOf(node.target), node.op, [node.value]));
      }
    }
    for (const { constructor, type } of body.constructions) {
      found.push(constructor);
      involve(type);
    }
    return found.filter((fn) => fn !== undefined);
  }

  /** The destructors and default constructors that may run, unnamed, when an object of the class begins or ends. */
  private implicitMembersOf(cls: ClassInfo): Fn[] {
    return cached(this.implicit, cls, () => {
      const classes = new Set([cls]);
      for (const each of classes) {
        for (const { type } of [...each.bases, ...each.fields])
          for (const part of classesEndedBy(type)) classes.add(part);
      }
      return [...classes].flatMap((each) =>
        each.methods.filter((fn) => fn.role !== 'function' && fn.requiredParameterCount === 0),
      );
    });
  }
}

function classesEndedBy(type: Type): ClassInfo[] {
  if (type.kind === 'class') return [type.cls];
  if (type.kind === 'pair') return [...classesEndedBy(type.first), ...classesEndedBy(type.second)];
  if (type.kind === 'container') return classesEndedBy(type.element);
  return type.kind === 'pointer' && (type.holding === 'unique' || type.holding === 'shared')
    ? classesEndedBy(type.to)
    : [];
}

/** The code that a piece of code may run, and the calls that may lead to a function. */
import type { Body } from '../../model/body';
import { lineageOf } from '../../model/classes';
import type { ClassInfo, Fn } from '../../model/entities';
import type { CallSite, Program } from '../../model/program';
import { classOf, isPointer, pointeeOf, type Type } from '../../model/types';
import { cached } from '../../source/maps';
import { walk, type Node } from '../../syntax/walk';

/** The bodies that `root` may enter, at any depth: by calls, overrides, operators, constructors and destructors. */
export function bodiesRunBy(body: Body, root: Node): Body[] {
  const first: Fn[] = [];
  walk(root, (node) => void first.push(...functionsRunAt(body, node)));
  return bodiesFrom(body.program, first);
}

const callees = new WeakMap<Body, readonly Fn[]>();

/** The bodies of the functions, and all that those may run. */
export function bodiesFrom(program: Program, starts: readonly Fn[]): Body[] {
  const functions = new Set(starts);
  const bodies: Body[] = [];
  for (const fn of functions) {
    const body = program.bodyOf(fn);
    if (!body) continue;
    bodies.push(body);
    const own = cached(callees, body, () => [...new Set(body.nodes.flatMap((node) => functionsRunAt(body, node)))]);
    for (const callee of own) functions.add(callee);
  }
  return bodies;
}

/** The functions that the node itself may enter. */
export function functionsRunAt(body: Body, node: Node): readonly Fn[] {
  const { program } = body;
  const operators = (type: Type, symbol: string): Fn[] =>
    type.kind === 'class' ? lineageOf(type.cls).flatMap((cls) => cls.methodsNamed(`operator${symbol}`)) : [];
  const constructor = body.constructionOf(node)?.constructor;
  const made = constructor ? [constructor] : [];
  switch (node.kind) {
    case 'call': {
      const target = body.callOf(node);
      if (target.kind === 'function') return [target.fn, ...(target.virtual ? program.overridersOf(target.fn) : [])];
      if (target.kind === 'invoke') return operators(body.typeOf(node.callee), '()');
      return target.kind === 'unknown' ? target.candidates : made;
    }
    case 'delete':
      return destructorsOf(program, pointeeOf(body.typeOf(node.operand)));
    case 'variable':
      return [...made, ...destructorsOf(program, body.variableOf(node)!.type)];
    case 'unary':
    case 'update':
      return operators(body.typeOf(node.operand), node.op);
    case 'binary':
      return operators(body.typeOf(node.left), node.op);
    case 'assign':
      return operators(body.typeOf(node.target), node.op);
    case 'index':
      return operators(body.typeOf(node.object), '[]');
    default:
      return made;
  }
}

/** The destructors that may run when a value of this type ends. */
export function destructorsOf(program: Program, type: Type): Fn[] {
  return partsOf(program, type).classes.flatMap(({ destructor }) => destructor ?? []);
}

/** What ends with a value: its bases, members, elements and the objects of its smart pointers. */
export function partsOf(program: Program, whole: Type): { classes: ClassInfo[]; others: Type[]; shared: Type[] } {
  const classes = new Set<ClassInfo>();
  const others: Type[] = [];
  const shared: Type[] = [];
  const add = (type: Type, exact: boolean): void => {
    const cls = classOf(type);
    if (type.kind === 'container') return add(type.element, true);
    if (type.kind === 'pair') return [type.first, type.second].forEach((each) => add(each, true));
    if (isPointer(type, 'shared')) shared.push(type.to);
    if (type.kind === 'pointer' && /^(?:unique|shared)$/.test(type.holding) && !type.customDeleter)
      return add(type.to, false);
    if (type.kind !== 'class' || !cls) return void others.push(type);
    for (const each of exact ? [cls] : [cls, ...program.derivedFrom(cls)]) {
      if (classes.has(each)) continue;
      classes.add(each);
      for (const part of [...each.bases, ...each.fields]) add(part.type, true);
    }
  };
  add(whole, false);
  return { classes: [...classes], others, shared };
}

/** The calls of the function, those of its callers, and so on. */
export function callsLeadingTo(program: Program, fn: Fn): CallSite[] {
  const functions = new Set([fn]);
  const sites: CallSite[] = [];
  for (const each of functions) {
    for (const site of program.callsTo(each)) {
      sites.push(site);
      if (site.body.fn) functions.add(site.body.fn);
    }
  }
  return sites;
}

/** Objects that nobody has to free: those that last as long as the program, and those that see to their own end. */
import type { Body } from '../../model/body';
import { hasUnknownBase, lineageOf } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { classOf, innermostOf, pointeeOf, pointersIn } from '../../model/types';
import type { Node } from '../../syntax/walk';
import type { Origin } from '../provenance';
import { deletesThis } from './plain-owners';

/** Whether objects of the class die while the program runs, by a destructor whose work is in view. */
export function diesInView(program: Program, cls: ClassInfo): boolean {
  const { decl, destructor, methods } = cls;
  if (decl.partial || (destructor && (destructor.definition?.decl.broken ?? destructor.form !== 'default')))
    return false;
  return destructor?.access !== 'private' || decl.hasFriends || methods.some((fn) => deletesThis(program, fn));
}

/** Whether all its objects are static: it is a singleton, or it has no destructor and is put to no other use. */
export function isImmortal(program: Program, cls: ClassInfo): boolean {
  const { decl, destructor, constructors } = cls;
  const closed =
    constructors.length > 0 &&
    !decl.hasFriends &&
    constructors.every(({ access, form }) => access === 'private' || form === 'delete');
  if (destructor && !closed) return false;
  const bodies = program.bodiesMentioning(cls.name, cls.unit);
  const variables = [
    ...program.globals,
    ...program.classes.flatMap(({ fields }) => fields),
    ...bodies.flatMap((body) =>
      body.nodes.flatMap((node) => (node.kind === 'variable' ? (body.variableOf(node) ?? []) : [])),
    ),
  ].filter(({ unit, type }) => classOf(innermostOf(type)) === cls && program.canMeet(unit, cls.unit));
  const isStatic = (variable: Variable | undefined): boolean => variable?.storage === 'global';
  if (closed) return variables.some(isStatic);
  const objects = variables.filter(({ type }) => pointersIn(type).length === 0);
  return (
    objects.length > 0 &&
    objects.every((object) => isStatic(object) && object.type.kind === 'class') &&
    program.derivedFrom(cls).length === 0 &&
    program
      .constructionsOf(cls)
      .every(({ body, node }) => isStatic(body.variableOf(node.kind === 'list' ? body.parentOf(node)! : node)))
  );
}

/** An object that is not fully known, counts its users or comes from an arena needs no `delete` from its holder. */
export function mayFreeItself({ body, node }: Origin): boolean {
  if (node.kind !== 'new') return false;
  const type = pointeeOf(body.typeOf(node));
  if (type.kind === 'unknown') return !node.length;
  const cls = classOf(type);
  if (!cls) return false;
  const methods = lineageOf(cls).flatMap((each) => each.methods);
  const selfManaged = (method: Fn): boolean =>
    (method.role === 'destructor' && method.access === 'private') ||
    (deletesThis(body.program, method) && method.result.type.kind !== 'pointer');
  return hasUnknownBase(cls) || joinsArgument(body, node) || methods.some(selfManaged) || comesFromArena(methods);
}

/** The class takes its memory from a place of its own, and has no way to give one object's memory back. */
function comesFromArena(methods: readonly Fn[]): boolean {
  const operators = (word: string): Fn[] => methods.filter(({ name }) => name.replace(' ', '') === `operator${word}`);
  const givesBack = ({ definition }: Fn): boolean => !!definition?.decl.body?.body.length;
  return operators('new').length > 0 && !operators('delete').some(givesBack);
}

/** Whether the new object's constructor gives `this` to an object that it is passed: `parent->add(this)`. */
function joinsArgument(creator: Body, creation: Node): boolean {
  const constructor = creator.constructionOf(creation)?.constructor;
  const body = constructor && creator.program.bodyOf(constructor);
  return !!body?.nodes.some(
    (node) =>
      node.kind === 'call' &&
      node.args.some(({ kind }) => kind === 'this') &&
      node.callee.kind === 'member' &&
      body.variableOf(node.callee.object)?.storage === 'parameter',
  );
}

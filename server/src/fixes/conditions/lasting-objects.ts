/** A holder that frees nothing leaves its objects alive, and a program may count on that. */
import { refuse } from '../../edit/plan';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { innermostOf } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink } from '../../ownership/roles';
import { nodesAfter } from '../../ownership/uses/execution-order';
import { contains } from '../../source/span';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { endOf } from './destruction';
import { usesAfter } from './later-uses';
import { bodiesFrom, destructorsOf, partsOf } from './runs';

/** Refuses where the field's object would die with its holder while it is still needed. */
export function checkNotOutlived(ownership: Ownership, field: Variable): void {
  if (ownership.frees.teardownsOf(field).length > 0) return;
  checkExit(ownership.program, field);
  if (field.owner && field.storage === 'field') checkKeptPointers(ownership, field);
}

/** In static storage it would be freed at exit, perhaps before other code that runs then. */
function checkExit(program: Program, field: Variable): void {
  const statics = staticsAround(program, field);
  const holds = ({ type }: Variable): boolean => partsOf(program, type).classes.includes(field.owner!);
  const holder = field.storage === 'global' ? field : statics.find(holds);
  if (!holder) return;
  if (endOf(program, innermostOf(field.type), field.unit) === 'visible')
    refuse(`\`${holder.name}\` would destroy its object at exit, which does more than free memory`, holder.place);
  const late = [
    ...statics.flatMap((each) => (each === holder ? [] : destructorsOf(program, each.type))),
    ...exitHandlers(program, field),
  ];
  const running = bodiesFrom(program, late);
  const use = program.usesOf(field).find(({ body }) => running.includes(body));
  if (use) refuse(`\`${field.name}\` may be used at exit, after it would have been freed`, use.body.place(use.node));
  const borrower = statics.find((each) => each !== holder && isGivenAndActs(program, each, field));
  if (borrower)
    refuse(`\`${borrower.name}\` may use the object at exit, after it would have been freed`, borrower.place);
}

/** A static object whose destructor does something, and that points to an object of the field's kind. */
function isGivenAndActs(program: Program, { type, unit }: Variable, field: Variable): boolean {
  const target = innermostOf(field.type);
  const points = partsOf(program, type).others.some((each) => {
    const pointee = innermostOf(each);
    return pointee.kind === 'class' && target.kind === 'class' && pointee.cls === target.cls;
  });
  return points && endOf(program, type, unit) === 'visible';
}

/** Globals, static members and static locals, of any file: one program links them all. */
function staticsAround(program: Program, { owner, unit }: Variable): Variable[] {
  const classes = program.classes.filter((cls) => cls === owner || cls.destructor || program.canMeet(cls.unit, unit));
  const names = new Set(classes.map(({ name }) => name));
  const locals = program.functions.flatMap((fn) => {
    const { definition } = fn;
    const declares =
      definition && /\b(?:static|thread_local)\b/.test(definition.context.unit.file.slice(definition.decl.body!));
    const body =
      declares && [...definition.decl.words].some((word) => names.has(word)) ? program.bodyOf(fn)! : undefined;
    return body?.nodes.flatMap((node) => (node.kind === 'variable' && node.static ? body.variableOf(node)! : [])) ?? [];
  });
  return [...program.globals, ...locals];
}

/** The functions that `atexit` is given. For a lambda, that is the function around it. */
function exitHandlers(program: Program, { unit }: Variable): Fn[] {
  return program.bodiesMentioning('atexit', unit).flatMap((body) =>
    body.nodesNamed('atexit').flatMap((callee) => {
      const call = body.parentOf(callee);
      const [handler] = call?.kind === 'call' ? call.args : [];
      const named = handler && body.entitiesOf(handler.kind === 'unary' ? handler.operand : handler);
      return named?.[0]?.kind === 'function' ? named[0] : (body.fn ?? []);
    }),
  );
}

/** The field is read, directly or by a method, into a pointer that outlasts the object that it was read from. */
function checkKeptPointers({ slots }: Ownership, field: Variable): void {
  const carriers = new Set([field]);
  for (const carrier of carriers) {
    for (const { body, transfer } of slots.readsOf(carrier)) {
      const { value, type, how, variable } = transfer;
      if (type.kind !== 'pointer' && type.kind !== 'reference') continue;
      const own = variable?.fn?.owner === field.owner && /^(?:return|local)$/.test(variable!.storage);
      if (own) carriers.add(variable!);
      const access = value.kind === 'call' ? value.callee : value;
      if (how === 'argument' || how === 'escape' || access.kind !== 'member') continue;
      const temporary = !access.arrow && !isLvalue(body, access.object);
      if (temporary || (!isSelfLink(field) && outlasts(body, variable, access.object, value)))
        refuse(`this pointer outlives the \`${field.owner!.name}\` that would free its object`, body.place(value));
    }
  }
}

function outlasts(body: Body, receiver: Variable | undefined, object: Expr, read: Node): boolean {
  const holder = body.variableOf(object);
  if (!holder?.fn || holder.storage === 'global') return false;
  const scope = holder.type.kind === 'class' ? (body.ancestorsOf(holder.decl)[1] ?? body.roots.at(-1)) : undefined;
  const ends = nodesAfter(body, read).filter((node) => {
    const callee =
      node.kind === 'call' && node.callee.kind === 'member' && !node.callee.arrow ? node.callee : undefined;
    const resets = callee && holder.type.kind === 'pointer' && pointerMethodDoes(body.text(callee.name), 'reset');
    const freed = node.kind === 'delete' ? node.operand : resets ? callee.object : undefined;
    return !!freed && body.variableOf(freed) === holder;
  });
  if (scope && !(receiver && contains(scope, receiver.decl) && receiver.storage === 'local')) ends.push(scope);
  if (receiver?.storage !== 'local') return ends.length > 0 && !(scope && body.fn?.name === 'main');
  return ends.some((end) => usesAfter(body, end, receiver).length > 0);
}

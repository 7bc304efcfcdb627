/** Carries a change of type to the references, iterators and `T**`s that look at the changed pointers. */
import { refuse } from '../../edit/plan';
import { baseTypeOf } from '../../edit/retype';
import { twinsOf } from '../../edit/signatures';
import { algorithmModel, functionDoes } from '../../library/functions';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { isLvalue, objectTypeOf } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { transferOf, type Transfer } from '../../model/transfers';
import { isPointer, isReference, pointeeOf, type Type } from '../../model/types';
import { branchesOf, isAlias, seats, slotOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type ExprOf, type TypeRef } from '../../syntax/ast';
import { isNull } from './expressions';
import { destinationOf, holdsPointers, isMutableReference, type Structure } from './structure';

/** Whether it calls an algorithm that hands each element to a function, and never copies one. */
export function isVisit(expr: Expr): boolean {
  const name = expr.kind === 'call' && expr.callee.kind === 'name' ? lastPart(expr.callee.name).text : undefined;
  return !!algorithmModel(name)?.calls && functionDoes(name, 'visit', 'find', 'locate', 'remove', 'reorder');
}

/** The calls of such algorithms on a container's elements. */
export function visitsOf(program: Program, container: Variable): { body: Body; call: ExprOf<'call'> }[] {
  if (container.storage === 'return' || !isView(container.valueType)) return [];
  return program.usesOf(container).flatMap(({ body, node }) => {
    const call = body
      .ancestorsOf(node)
      .slice(0, 3)
      .find((each) => isVisit(each as Expr));
    return call?.kind === 'call' && slotOf(body, call.args[0]!) === container ? [{ body, call }] : [];
  });
}

/** The variables that get elements from the algorithm: the parameters of its lambda, and the iterator that it finds. */
export function receiversOf(body: Body, call: ExprOf<'call'>): Variable[] {
  const visitor = call.args[2];
  const found = transferOf(body, call)?.variable;
  const parameters = visitor?.kind === 'lambda' ? visitor.parameters.map((each) => body.variableOf(each)!) : [];
  return found?.valueType.kind === 'iterator' ? [...parameters, found] : parameters;
}

/** A type whose values lead to pointers without being one to an object. */
export function isView(type: Type): boolean {
  return (
    holdsPointers(type) &&
    (type.kind !== 'pointer' || type.to.kind === 'pointer' || (type.to.kind === 'container' && holdsPointers(type.to)))
  );
}

/** Whether the expression is an element of one of the holders. */
export function isElement({ holders }: Structure, body: Body, expr: Expr): boolean {
  const element =
    expr.kind === 'index' ||
    (expr.kind === 'unary' && expr.op === '*') ||
    (expr.kind === 'member' && objectTypeOf(body, expr).kind === 'pair') ||
    (expr.kind === 'call' && body.callOf(expr).kind === 'method');
  const type = body.typeOf(expr);
  return element && type.kind === 'pointer' && !isView(type) && holders.has(slotOf(body, expr)!);
}

export function convertViews(structure: Structure): void {
  const { owners, holders, tracked } = structure;
  const { slots } = structure.ownership;
  for (const variable of tracked) if (isOwningOutParameter(structure, variable)) add(structure, variable);
  for (let size = 0; size < owners.size + holders.size;) {
    size = owners.size + holders.size;
    for (const variable of new Set([...owners, ...holders])) {
      if (holders.has(variable))
        for (const { body, call } of visitsOf(structure.program, variable)) visit(structure, body, call);
      for (const { body, transfer } of slots.readsOf(variable)) follow(structure, body, transfer);
      for (const { body, transfer } of slots.directStoresTo(variable)) trace(structure, body, transfer, variable);
    }
  }
}

function add({ owners, holders, tracked, program }: Structure, variable: Variable): void {
  for (const each of [variable, ...twinsOf(program, variable)]) {
    tracked.add(each);
    (isView(variable.valueType) ? holders : owners).add(each);
  }
}

/** `push(Node*& head)` or `pop(Node*& head)` owns through its parameter, even where every caller passes a local. */
function isOwningOutParameter(structure: Structure, variable: Variable): boolean {
  const { slots } = structure.ownership;
  const { storage, type, valueType } = variable;
  const byReference = isMutableReference(variable) && valueType.kind === 'pointer';
  if (storage !== 'parameter' || !(byReference || (type.kind === 'pointer' && isView(type)))) return false;
  const stores = slots.directStoresTo(variable);
  const observed = stores.some(({ body, transfer }) => {
    const source = transfer.how === 'argument' ? slotOf(body, transfer.value) : undefined;
    return source?.storage === 'field' && !structure.fields.includes(source);
  });
  if (observed) return false;
  const unlinks = !!structure.node && !!variable.fn!.definition?.decl.words.has('delete');
  return stores.some(
    ({ body, transfer }) =>
      transfer.how === 'assign' &&
      !isAppended(structure, body, transfer.value, variable) &&
      structure.ownership.provenance
        .originsOf(body, transfer.value)
        .some((origin) =>
          origin.kind === 'allocation'
            ? origin.body.fn !== undefined
            : unlinks && origin.kind === 'member' && structure.links.includes(origin.variable),
        ),
  );
}

/** `tail->next = node; tail = node;` leaves the node to the link, and `tail` only moves on. */
function isAppended({ links }: Structure, body: Body, node: Expr, tail: Variable): boolean {
  const appends = ({ target, variable, value, how }: Transfer): boolean =>
    how === 'assign' &&
    links.includes(variable!) &&
    target?.kind === 'member' &&
    body.variableOf(target.object) === tail &&
    (body.text(value) === body.text(node) || body.text(target) === body.text(node));
  return body.transfers.some(appends);
}

function isConverted(structure: Structure, body: Body, expr: Expr): boolean {
  const named = expr.kind === 'name' || expr.kind === 'member' || expr.kind === 'call';
  return isElement(structure, body, expr) || (named && structure.owners.has(slotOf(body, expr)!));
}

function follow(structure: Structure, body: Body, transfer: Transfer): void {
  const destination = destinationOf(body, transfer);
  for (const value of branchesOf(transfer.value)) {
    const type = body.typeOf(value);
    const blocked = (why: string): never => refuse(`\`${body.text(value)}\` ${why}`, body.place(value));
    const address = value.kind === 'unary' && value.op === '&' && isConverted(structure, body, value.operand);
    if (address || (isView(type) && structure.holders.has(slotOf(body, value)!))) {
      if (transfer.how === 'escape' && isVisit(transfer.site as Expr)) continue;
      if (transfer.how === 'iterate') iterate(structure, body, destination!);
      else if (!destination || !holdsPointers(destination.valueType)) blocked('goes to code that expects raw pointers');
      else if (isCopy(body, transfer, value)) blocked('is copied, and a `unique_ptr` cannot be');
      else add(structure, destination);
    } else if (destination && isReference(destination.type) && seats(transfer) && isConverted(structure, body, value)) {
      if (isMutableReference(destination)) add(structure, destination);
      else if (destination.storage === 'return' && !structure.shared) blocked('is returned by reference');
    }
  }
}

function isCopy(body: Body, { site, type }: Transfer, value: Expr): boolean {
  const swaps = site.kind === 'call' && site.callee.kind !== 'this' && /\bswap$/.test(body.text(site.callee));
  return (type.kind === 'container' || type.kind === 'pair') && !swaps && isLvalue(body, value);
}

function iterate(structure: Structure, body: Body, variable: Variable): void {
  add(structure, variable);
  const bound = variable.decl.bindings?.[1];
  if (bound) add(structure, body.variableOf(bound)!);
  // A destructor's loop may go altogether, which shows only later.
  if (body.fn?.role !== 'destructor') checkLoopCopy(structure, body, variable);
}

/** A loop variable becomes a reference to its element, so assigning to it would change the container. */
export function checkLoopCopy({ ownership: { slots }, owners }: Structure, body: Body, variable: Variable): void {
  if (!owners.has(variable)) return;
  const write = slots.directStoresTo(variable).find(({ transfer }) => transfer.how === 'assign');
  if (write && !isReference(variable.type) && !isNull(write.transfer.value))
    refuse(`the loop changes its copy \`${variable.name}\``, body.place(write.transfer.site));
}

function visit(structure: Structure, body: Body, call: ExprOf<'call'>): void {
  if (call.args[2]?.kind !== 'lambda')
    refuse('the algorithm is given no lambda that could be adapted', body.place(call));
  for (const receiver of receiversOf(body, call)) {
    if (!holdsPointers(receiver.valueType)) refuse(`the type of \`${receiver.name}\` is not known`, receiver.place);
    add(structure, receiver);
  }
  if (!callsLibrary(body, call, 'locate')) return;
  const [parent, grandparent] = body.ancestorsOf(call);
  const followed = parent?.kind === 'unary' && grandparent?.kind === 'member' && grandparent.arrow;
  if (!followed && transferOf(body, call)?.variable?.valueType.kind !== 'iterator')
    refuse('the element that the algorithm finds cannot be followed', body.place(call));
}

export function isDeduced(type: TypeRef): boolean {
  return baseTypeOf(type).kind === 'auto';
}

/** Whatever else a converted view can look at must be converted too. */
function trace(structure: Structure, body: Body, transfer: Transfer, view: Variable): void {
  if (transfer.how === 'iterate') return;
  const bound = isAlias(view) && isReference(view.type) && seats(transfer);
  if (!bound && !(structure.holders.has(view) && isView(transfer.type))) return;
  for (const value of branchesOf(transfer.value)) {
    if (isNull(value) || value.kind === 'new' || value.kind === 'list' || value.kind === 'construct') continue;
    if (isConverted(structure, body, value) && !isView(body.typeOf(value))) continue;
    if (value.kind === 'call' && (body.callOf(value).kind === 'construct' || isVisit(value))) continue;
    const address = value.kind === 'unary' && value.op === '&';
    const target = value.kind === 'call' ? body.callOf(value) : undefined;
    const source = slotOf(body, target?.kind === 'method' ? target.receiver.object : value);
    if (!source) refuse(`\`${view.name}\` may refer to a pointer that stays raw`, body.place(value));
    if (structure.fields.includes(source)) continue;
    const plain = isPointer(source.valueType) && !isPointer(pointeeOf(source.valueType));
    if ((source.storage === 'field' || source.storage === 'global') && (plain || address))
      refuse(`\`${view.name}\` also refers to \`${source.name}\`, which owns nothing`, body.place(value));
    add(structure, source);
  }
}

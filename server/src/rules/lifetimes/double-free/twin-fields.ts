/** Two fields that a destructor frees one after the other, and that a function leaves pointing at one object. */
import type { Step } from '../../../ir/step';
import type { Body } from '../../../model/body';
import type { Fn, Variable } from '../../../model/entities';
import { isPointer } from '../../../model/types';
import { append } from '../../../source/maps';
import type { Expr } from '../../../syntax/ast';
import { freeSitesIn, type FreeSite } from '../../../ownership/frees';
import { isFollowed, isNullTest, testsForNull } from '../../../ownership/uses/mentions';
import type { Ownership } from '../../../ownership/ownership';
import { objectOf } from '../../../ownership/classes/reach';

const MAX_CALLER_DEPTH = 3;

interface FieldFree extends FreeSite {
  readonly field: Variable;
}

export interface TwinFields {
  readonly first: FieldFree;
  readonly second: FieldFree;
  /** The write that gives one of them the other's object. */
  readonly joined: Step;
}

interface Copy extends Step {
  readonly source: Variable;
}

export function twinFieldsIn(ownership: Ownership, fn: Fn): TwinFields[] {
  const frees = fn.role === 'destructor' && (fn.site.decl.words.has('delete') || fn.site.decl.words.has('free'));
  const body = frees ? ownership.program.bodyOf(fn) : undefined;
  const sites = body && !body.broken ? plainFreesIn(body) : [];
  if (sites.length < 2) return [];
  const copies = copiesAmong(ownership, new Set(sites.map(({ field }) => field)));
  const joiningOf = ({ field }: FieldFree, { field: other }: FieldFree): Step | undefined =>
    copies
      .get(field)
      ?.find(({ source, body }) => source === other && !!body.fn && leavesJoined(ownership, body.fn, field, other, 0));
  return (copies.size > 0 ? sites : []).flatMap((second, index) => {
    for (const first of sites.slice(0, index)) {
      const joined = joiningOf(first, second) ?? joiningOf(second, first);
      if (joined && !mayTellApart(first, second)) return [{ first, second, joined }];
    }
    return [];
  });
}

/** The frees of the object's own pointers that wait for nothing but a null test. */
function plainFreesIn(body: Body): FieldFree[] {
  return freeSitesIn(body).flatMap((site) => {
    const field = objectOf(body, site.pointer) === 'this' ? body.variableOf(site.pointer) : undefined;
    if (!field || field.inUnion || !isPointer(field.type, 'raw')) return [];
    const plain = body
      .ancestorsOf(site.node)
      .every((each) =>
        each.kind === 'if' ? testsForNull(body, each, field) : /^(?:block|expression)$/.test(each.kind),
      );
    return plain ? [{ ...site, field }] : [];
  });
}

/** Whether the destructor, before its second free, may notice that the two are one. */
function mayTellApart(first: FieldFree, second: FieldFree): boolean {
  const { body } = second;
  return body.nodes.some((node) => {
    if (node.start >= second.node.start || node === first.pointer) return false;
    const variable = body.variableOf(node);
    if (variable === first.field && node.start > first.node.end) return body.parentOf(node)?.kind !== 'assign';
    if (variable === first.field || variable === second.field)
      return !isFollowed(body, node) && !isNullTest(body, node);
    const target = node.kind === 'call' ? body.callOf(node) : undefined;
    const onThis = (target?.kind === 'function' || target?.kind === 'unknown') && !target.receiver;
    return onThis || node.kind === 'return' || (node.kind === 'this' && !objectOf(body, body.parentOf(node)!));
  });
}

/** For each of the fields, the writes that may give it the object of another of them. */
function copiesAmong({ provenance, slots }: Ownership, fields: ReadonlySet<Variable>): Map<Variable, Copy[]> {
  const receivers = new Map<Expr, Variable[]>();
  for (const field of fields)
    for (const { kind, node } of provenance.receivedBy(field))
      if (kind === 'allocation') append(receivers, node, field);
  const copies = new Map<Variable, Copy[]>();
  for (const field of fields) {
    for (const { body, transfer } of slots.directStoresTo(field)) {
      const sources = provenance
        .originsOf(body, transfer.value)
        .flatMap((origin) => (origin.kind === 'member' ? origin.variable : (receivers.get(origin.node) ?? [])));
      for (const source of new Set(sources))
        if (source !== field && fields.has(source)) append(copies, field, { body, node: transfer.site, source });
    }
  }
  return copies;
}

/** Whether a path ends with one object in both fields, and no caller in view parts them again. */
function leavesJoined(ownership: Ownership, fn: Fn, field: Variable, other: Variable, depth: number): boolean {
  const { analyzer, program } = ownership;
  const joined = analyzer.factsOf(fn)!.exits.some(({ state, throws }) =>
    state.cells().some(([address, { value }]) => {
      const twin = address.variable === field && address.root.input ? address.base?.parts?.get(other) : undefined;
      const [one, two] = [value, twin && state.peek(twin)].map((each) => each && state.canonical(each));
      return !throws && one === two && (one!.kind === 'fresh' || one!.kind === 'content');
    }),
  );
  if (!joined) return false;
  const calls = program.callsTo(fn).filter(({ body }) => body.fn !== fn);
  if (calls.length === 0) return fn.access === 'public' && !program.hiddenUseOf(fn);
  return (
    depth < MAX_CALLER_DEPTH &&
    calls.some(({ body }) => !!body.fn && leavesJoined(ownership, body.fn, field, other, depth + 1))
  );
}

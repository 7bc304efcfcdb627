/** Where the objects of each field and global are freed. */
import type { Analyzer } from '../analysis/analyzer';
import { innermost, placeOf } from '../ir/step';
import type { Body } from '../model/body';
import { callsFree } from '../model/calls';
import type { Fn, Variable } from '../model/entities';
import type { Program } from '../model/program';
import { isPointer } from '../model/types';
import { append, cached } from '../source/maps';
import type { Place } from '../source/source-file';
import type { Expr } from '../syntax/ast';
import type { Provenance } from './provenance';

/** A `delete`, a `free`, or a smart pointer that takes a raw pointer over. */
export interface FreeSite {
  readonly body: Body;
  readonly node: Expr;
  readonly pointer: Expr;
}

/** A free that takes a structure down: in a destructor, or together with the object that holds the pointer. */
export interface Teardown {
  readonly fn: Fn;
  readonly place: Place;
}

export function freeSitesIn(body: Body): FreeSite[] {
  const sites = body.nodes.flatMap((node): FreeSite[] => {
    if (node.kind === 'delete') return [{ body, node, pointer: node.operand }];
    return node.kind === 'call' && node.args[0] && callsFree(body, node) ? [{ body, node, pointer: node.args[0] }] : [];
  });
  for (const { value, type } of body.transfers) {
    if (isPointer(type, 'unique', 'shared') && isPointer(body.typeOf(value), 'raw'))
      sites.push({ body, node: value, pointer: value });
  }
  return sites;
}

export class Frees {
  private readonly bySource = new Map<Variable | Expr, FreeSite[]>();
  private readonly teardowns = new Map<Variable, Teardown[]>();
  private readonly indexed = new Set<Body>();
  private readonly read = new Map<unknown, true>();

  constructor(
    private readonly program: Program,
    private readonly analyzer: Analyzer,
    private readonly provenance: Provenance,
  ) {}

  /** The frees whose pointer may have been read from the variable. A `tail` has some, although it owns nothing. */
  sitesOf(variable: Variable): readonly FreeSite[] {
    this.indexAround(variable);
    return this.bySource.get(variable) ?? [];
  }

  /** The frees that an allocation which the variable receives may reach without passing through any field. */
  sitesOfAllocation(variable: Variable, allocation: Expr): readonly FreeSite[] {
    this.indexAround(variable);
    return this.bySource.get(allocation) ?? [];
  }

  teardownsOf(variable: Variable): readonly Teardown[] {
    this.indexAround(variable);
    return this.teardowns.get(variable) ?? [];
  }

  private indexAround(variable: Variable): void {
    const { program } = this;
    const { unit } = variable;
    cached(this.read, unit, () => {
      const destructors = program.classes
        .filter((cls) => program.canMeet(cls.unit, unit))
        .flatMap((cls) => cls.destructor ?? []);
      for (const word of ['delete', 'free']) for (const body of program.bodiesMentioning(word, unit)) this.index(body);
      for (const body of destructors.flatMap((fn) => program.bodyOf(fn) ?? [])) this.index(body);
      return true;
    });
    cached(this.read, variable, () => {
      for (const { body } of program.usesOf(variable)) this.index(body);
      return true;
    });
  }

  private index(body: Body): void {
    if (this.indexed.has(body)) return;
    this.indexed.add(body);
    const sites = freeSitesIn(body);
    for (const site of sites) {
      const origins = this.provenance.originsOf(body, site.pointer);
      const sources = origins.flatMap<Variable | Expr>((origin) =>
        origin.kind === 'member' ? origin.variable : origin.kind === 'allocation' ? origin.node : [],
      );
      for (const source of new Set(sources)) append(this.bySource, source, site);
    }
    const { fn } = body;
    if (!fn || (fn.role !== 'destructor' && sites.length === 0)) return;
    const frees = this.analyzer.factsOf(fn)!.frees;
    const freed = new Set(frees.map(({ value }) => value));
    for (const { value, step } of frees) {
      const { origin } = value;
      if (!origin || (origin.storage !== 'field' && origin.storage !== 'global')) continue;
      const holder = value.base!.root;
      const own = holder.kind === 'this' || holder.base?.root.kind === 'this';
      const along = freed.has(holder) && (fn.role === 'destructor' || this.walks(fn, body));
      if ((fn.role === 'destructor' && own) || along)
        append(this.teardowns, origin, { fn, place: placeOf(innermost(step)) });
    }
  }

  /** Whether the function frees many objects, as opposed to one of several that it might pick. */
  private walks(fn: Fn, body: Body): boolean {
    const sites = freeSitesIn(body);
    const repeated = sites.some(({ node }) =>
      body.ancestorsOf(node).some(({ kind }) => kind === 'loop' || kind === 'range-for'),
    );
    if (!repeated && sites.length === 1 && !this.analyzer.calleesOf(fn).includes(fn)) return false;
    return this.analyzer.factsOf(fn)!.exits.some(({ state }) => state.did('free').length > 1);
  }
}

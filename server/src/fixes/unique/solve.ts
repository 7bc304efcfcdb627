/**
 * Chooses a translation for each function. It starts from the plainest one, runs it beside the original, and mends
 * each mismatch until none is left. A function that resists keeps its raw logic, through `release()` and `reset()`.
 */
import { refuse } from '../../edit/plan';
import { indirectUseOf, twinsOf, unseenCallOf } from '../../edit/signatures';
import { containerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { hasUnknownBase, isVirtual } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { isReference } from '../../model/types';
import { slotOf } from '../../ownership/uses/slots';
import type { Node } from '../../syntax/walk';
import { isBalanced } from './audit';
import { Choices, type Choice } from './choices';
import { Droppers } from './droppers';
import { calleesOf, Effects } from './effects';
import { allocationOf, isNull } from './expressions';
import { checkHazards, isBuiltInMaps } from './hazards';
import { checkOutsiders } from './outsiders';
import { Paths } from './paths';
import { checkRawLogic } from './raw-logic-checks';
import type { Mismatch, Setting } from './run';
import { search } from './search';
import { storedBy } from './spare';
import type { Structure } from './structure';
import { Teardown } from './teardown';

const MAX_ROUNDS = 12;
/** The steps for all functions together, so that a withheld fix costs a second or two at most. */
const MAX_WORK = 500_000;

export interface Translation {
  readonly choices: Choices;
  /** The function keeps its raw logic, because of this. */
  readonly rawLogic?: Mismatch;
}

export class Solution {
  readonly teardown: Teardown;
  readonly effects: Effects;
  readonly translations = new Map<Body, Translation>();
  /** The parameters and results that own. */
  readonly settled = new Set<Variable>();
  /** The frees in raw logic whose pointer may be null. */
  readonly blindFrees = new Set<Node>();
  /** Some function may destroy a whole chain of nodes at once. */
  cascades = false;
  readonly echoed = new Set<Variable>();
  private readonly pinned = new Set<Variable>();
  droppers: Droppers;
  private readonly rawLogic = new Map<Body, Mismatch>();
  private readonly open = new Set<Fn | undefined>();
  private strict = false;
  private work = 0;

  constructor(
    readonly structure: Structure,
    readonly std: number,
  ) {
    this.teardown = new Teardown(structure);
    this.effects = new Effects(structure);
    this.droppers = new Droppers(structure.program, this.effects);
    checkHazards(structure, this.teardown.observable);
    for (let round = 0; !this.attempt(); round++)
      if (round === MAX_ROUNDS) refuse('no consistent translation was found', structure.field.place);
    checkRawLogic(this, this.strict);
    checkOutsiders(this);
  }

  private get setting(): Setting {
    const { std, structure, teardown, effects, strict, droppers, echoed } = this;
    return { std, structure, backLink: structure.backLink, teardown, effects, strict, droppers, echoed };
  }

  /** Returns whether the translations fit together. If not, it has narrowed what the next attempt may choose. */
  private attempt(): boolean {
    this.settled.clear();
    this.droppers = new Droppers(this.structure.program, this.effects);
    this.echoed.clear();
    let failed = new Map<Body, Mismatch>();
    for (let size = -1; size < this.settled.size + this.droppers.size;) {
      size = this.settled.size + this.droppers.size;
      failed = new Map();
      this.translations.clear();
      for (const body of this.structure.bodies) this.translate(body, failed);
    }
    if (failed.size === 0) return true;
    for (const [body, mismatch] of failed) this.keepRawLogic(body, mismatch);
    if (!this.structure.node) this.giveUp(...[...failed][0]!);
    return false;
  }

  private translate(body: Body, failed: Map<Body, Mismatch>): void {
    const { structure } = this;
    if (this.translations.has(body) || !structure.bodies.includes(body) || this.teardown.helpers.has(body.fn!)) return;
    const choices = new Choices(structure, this.settled);
    const rawLogic = this.rawLogic.get(body);
    this.translations.set(body, rawLogic ? { choices, rawLogic } : { choices });
    this.open.add(body.fn);
    for (const callee of calleesOf(body)) {
      const inner = structure.program.bodyOf(callee);
      if (inner) this.translate(inner, failed);
    }
    const found = !rawLogic && this.needsCheck(body, choices) ? this.choose(body, choices) : choices;
    this.open.delete(body.fn);
    if (!(found instanceof Choices)) {
      // Without raw links there is no odd logic to keep: the mismatch is about who owns.
      const final = !calleesOf(body).some((callee) => this.open.has(callee));
      if (final && (!structure.node || structure.shared)) this.giveUp(body, found);
      return void failed.set(body, found);
    }
    if (!rawLogic) this.translations.set(body, { choices: found });
    for (const choice of found.made)
      if (choice.kind === 'own' && choice.at.storage !== 'local')
        for (const each of [choice.at, ...twinsOf(structure.program, choice.at)]) this.settled.add(each);
  }

  /** Running the raw logic first finds the plainer reason, where there is one. */
  private giveUp(body: Body, mismatch: Mismatch): never {
    this.keepRawLogic(body, mismatch);
    return refuse(mismatch.reason, body.place(mismatch.node));
  }

  private needsCheck(body: Body, choices: Choices): boolean {
    const { structure, teardown } = this;
    if (body.broken) refuse('a function that uses it did not parse', body.place(body.decl));
    const acting = body.nodes.filter((node) => {
      if (teardown.freedBy(body, node)) return true;
      if (node.kind !== 'call' && node.kind !== 'new') return false;
      const target = node.kind === 'call' ? body.callOf(node) : undefined;
      if (target?.kind === 'method' && containerMethodDoes(target.name, 'erase', 'clear'))
        return structure.tracked.has(slotOf(body, target.receiver.object)!);
      const factory =
        !!body.fn &&
        isVirtual(body.fn) &&
        !structure.shared &&
        body.ancestorsOf(node).find(({ kind }) => kind !== 'conditional')?.kind === 'return';
      return (
        choices.yieldsOwner(body, node) || (!factory && !!allocationOf(body, node) && structure.tracks(body, node))
      );
    });
    const sites = [...acting, ...body.transfers.filter((each) => choices.takes(body, each)).map(({ site }) => site)];
    const hidden = sites.find(
      (site) => body.lambdaAround(site) && !body.ancestorsOf(site).some((each) => teardown.dead.has(each)),
    );
    if (hidden) refuse('a lambda changes who owns the object', body.place(hidden));
    const exposed = this.droppers.mayRunFrom(body);
    return sites.length > 0 || exposed || !!body.fn?.parameters.some((each) => this.settled.has(each));
  }

  private choose(body: Body, start: Choices): Choices | Mismatch {
    const paths = new Paths(this.setting, body);
    const found = search(paths, start, (choices, choice) => this.allows(body, choices, choice));
    this.work += paths.work;
    if (this.work > MAX_WORK) refuse('its uses have too many paths to follow', body.place(body.decl));
    if (!('choices' in found)) return found;
    if (found.drops && body.fn) this.droppers.add(body.fn);
    this.cascades ||= found.cascades || found.drops;
    for (const parameter of body.fn?.parameters ?? [])
      if (found.choices.owns(parameter) && !found.withheld.has(parameter)) this.echoed.add(parameter);
    return found.choices;
  }

  private allows(body: Body, choices: Choices, choice: Choice): boolean {
    if (choice.kind === 'own')
      return this.mayOwn(body, choice.at) && !choices.owns(choice.at) && !choices.at(choice.at.decl);
    if (choice.kind !== 'keep') return true;
    const { at } = choice;
    const stmt = body.parentOf(at);
    if (at.kind === 'variable') {
      const variable = body.variableOf(at)!;
      const alone =
        stmt?.kind === 'declaration' && stmt.declarations.length === 1 && body.parentOf(stmt)?.kind === 'block';
      return alone && this.structure.tracked.has(variable) && variable.storage === 'local' && !choices.owns(variable);
    }
    const target = stmt?.kind === 'expression' ? storedBy(at) : undefined;
    if (!target || !this.structure.tracks(body, target)) return false;
    const exchanges = at.kind === 'assign' && !isNull(at.value) && choices.isOwner(body, target);
    return this.std >= 2014 || !exchanges;
  }

  private mayOwn(body: Body, variable: Variable): boolean {
    const { structure } = this;
    const { program } = structure;
    const { storage, valueType, type, fn } = variable;
    if (!fn || storage === 'global' || !structure.tracked.has(variable) || valueType.kind !== 'pointer') return false;
    if (isReference(type) && !(structure.shared && storage !== 'return')) return false;
    if (valueType.to.const && valueType.to.kind === 'class') return false;
    if (storage !== 'return' && program.usesOf(variable).some(({ body: home, node }) => home.lambdaAround(node)))
      return false;
    if (storage === 'local') {
      const stmt = fn === body.fn ? body.parentOf(variable.decl) : undefined;
      // A later `case` may jump over a raw pointer, but not over a `unique_ptr`.
      return stmt?.kind === 'declaration' && (!!variable.decl.init || body.parentOf(stmt)?.kind !== 'switch');
    }
    if (this.pinned.has(variable) || !this.open.has(fn) || fn.name.startsWith('operator')) return false;
    if (unseenCallOf(program, fn)) return false;
    if (
      isVirtual(fn) &&
      (storage === 'return' ||
        hasUnknownBase(fn.owner!) ||
        twinsOf(program, variable).some((twin) => this.pinned.has(twin)))
    )
      return false;
    if (fn.role === 'constructor') {
      const sites = [fn.owner!, ...program.derivedFrom(fn.owner!)].flatMap((cls) => program.constructionsOf(cls));
      return (
        !isBuiltInMaps(program, fn.owner!) &&
        sites.every(
          (site) =>
            site.body.constructionOf(site.node)!.style !== 'unknown' ||
            !site.args.some((arg) => arg.kind !== 'literal' && site.body.typeOf(arg).kind === 'pointer'),
        )
      );
    }
    return !indirectUseOf(program, fn) && !program.hiddenUseOf(fn);
  }

  /** Raw logic needs raw signatures, on the function itself and on all that it calls. */
  private keepRawLogic(body: Body, mismatch: Mismatch): void {
    const { structure } = this;
    if (this.rawLogic.has(body)) return;
    if (structure.shared) refuse(mismatch.reason, body.place(mismatch.node));
    this.rawLogic.set(body, mismatch);
    for (const fn of [...(body.fn ? [body.fn] : []), ...calleesOf(body)])
      for (const each of [fn.result, ...fn.parameters]) this.pinned.add(each);
    let balanced = true;
    const failure = new Paths(this.setting, body).check(new Choices(structure, new Set()), true, (run) => {
      balanced = isBalanced(run) && balanced;
      for (const site of run.blindFrees) this.blindFrees.add(site);
    });
    if (failure && !failure.mismatch.reason.includes('too many'))
      refuse(failure.mismatch.reason, body.place(failure.mismatch.node));
    this.strict ||= !balanced || !!failure;
    const { fn } = body;
    if (
      !fn ||
      !structure.node ||
      ![fn.result, ...fn.parameters].some((each) => structure.tracked.has(each) && !structure.owners.has(each))
    )
      return;
    for (const { body: caller } of structure.program.callsTo(fn))
      this.keepRawLogic(caller, { ...mismatch, node: caller.roots.at(-1)! } as Mismatch);
  }
}

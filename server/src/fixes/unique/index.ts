/** Makes an owning field a `unique_ptr`, together with everything that must change with it. */
import { Plan, Refusal, refuse } from '../../edit/plan';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import type { Ownership } from '../../ownership/ownership';
import { cached } from '../../source/maps';
import { addTaker, type Access } from './accessors';
import { lacksVirtualDestructor, makeDeletable, typesMadeFor } from './bases';
import { completeTargets } from './completeness';
import { Copies } from './copies';
import { rewriteDeclarations } from './declarations';
import { listLinkOf, rewriteDestructors } from './destructors';
import { Editor } from './editor';
import { rewriteFill } from './library-uses';
import { Solution } from './solve';
import { declareSpare } from './spare';
import { Structure } from './structure';
import { tidy } from './tidy';
import { TypeSpeller } from './types';

/** What a rewrite changes besides the bodies of functions. */
export interface Changed {
  readonly fields: readonly Variable[];
  /** The functions that get another signature, or go. */
  readonly functions: readonly Fn[];
}

/** `field` is a raw pointer that owns, or the forward `shared_ptr` link of a structure with one owner. */
export function rewriteToUnique(plan: Plan, ownership: Ownership, field: Variable): Changed {
  if (plan.std < 2011) refuse('`unique_ptr` needs C++11', field.place);
  const solution = solve(ownership, field, plan.std);
  if (solution instanceof Refusal) throw solution;
  const speller = new TypeSpeller(plan, solution.structure);

  const signatures = rewriteDeclarations(plan, solution, speller);
  const emptied = new Set<Body>();
  const takers = new Map<Fn, Access>();
  for (const body of solution.translations.keys()) {
    const editor = new Editor(plan, solution, speller, body, takers);
    for (const node of body.nodes) rewriteFill(editor, node);
    for (const choice of editor.choices.made) if (choice.kind === 'note') editor.noteOf(choice.at, choice.before);
    declareSpare(editor);
    for (const root of body.roots) editor.visit(root);
    if (tidy(editor) && body.fn?.role === 'destructor') emptied.add(body);
  }
  const { structure, teardown, std } = solution;
  const { program, fields, bodies } = structure;
  const gainsDestructor = listLinkOf(solution)?.owner;
  new Copies({ program, fields, bodies, std, gainsDestructor }, rewriteDestructors(plan, solution, emptied)).check(
    plan,
  );
  if (structure.shared || ownership.frees.sitesOf(field).length === 0)
    makeDeletable(plan, ownership, field, typesMadeFor(structure));
  for (const getter of takers.values()) addTaker(plan, speller, getter);
  speller.finish();
  completeTargets(plan, program, fields);
  return { fields, functions: [...signatures, ...teardown.helpers] };
}

/** Whether each object of a `shared_ptr` field has one owner on every path, so that the rewrite would go through. */
export function hasOneOwner(ownership: Ownership, field: Variable): boolean {
  try {
    rewriteToUnique(new Plan(2017), ownership, field);
    // To remember how a derived object is destroyed is a reason for a `shared_ptr`.
    return !lacksVirtualDestructor(
      ownership.program,
      field,
      typesMadeFor((solve(ownership, field, 2017) as Solution).structure),
    );
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

function solutions(): Map<Variable, Map<number, Solution | Refusal>> {
  return new Map();
}

function solve(ownership: Ownership, field: Variable, std: number): Solution | Refusal {
  const known = cached(ownership.once(solutions), field, () => new Map<number, Solution | Refusal>());
  return cached(known, std, () => {
    try {
      const structure = new Structure(ownership, field);
      const same = structure.fields
        .flatMap((each) => ownership.once(solutions).get(each)?.get(std) ?? [])
        .find((each) => each instanceof Solution && hasSameFields(each.structure, structure));
      return same ?? new Solution(structure, std);
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  });
}

function hasSameFields(a: Structure, b: Structure): boolean {
  return (
    a.tracked.size === b.tracked.size &&
    a.fields.length === b.fields.length &&
    a.fields.every((each) => b.fields.includes(each))
  );
}

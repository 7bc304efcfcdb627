/** What a rule is, and what it reports. */
import type { Analyzer } from '../analysis/analyzer';
import type { Plan } from '../edit/plan';
import type { ClassInfo, Fn, Unit, Variable } from '../model/entities';
import type { Program } from '../model/program';
import type { Ownership } from '../ownership/ownership';
import type { Place } from '../source/source-file';

export const SEVERITIES = ['error', 'warning', 'info', 'hint'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** An error or a warning, as against advice. */
export function isFault({ severity }: { readonly severity: Severity }): boolean {
  return severity === 'error' || severity === 'warning';
}

export interface Rule {
  readonly id: string;
  readonly severity: Severity;
  readonly docs: RuleDocs;
  /** Broader rules. A comment that silences one of them at any of a finding's places silences the finding. */
  readonly refines?: readonly string[];
  /** Its fixes leave a program that ran soundly doing the same, which a run before and after is to show. */
  readonly keepsBehaviour?: true;
  /** Returns the findings whose own place lies in `context.unit`. Their related places may lie anywhere. */
  check(context: RuleContext): Iterable<Finding>;
}

/** The rule's page. The texts are Markdown. A test lints both examples. */
export interface RuleDocs {
  /** One line, without a full stop. */
  readonly summary: string;
  readonly problem: string;
  readonly bad: string;
  readonly good: string;
  readonly silentOn: readonly string[];
  readonly fixes: readonly string[];
}

/** One file to check, with what it declares. A function counts where it is defined. */
export interface RuleContext {
  readonly unit: Unit;
  readonly classes: readonly ClassInfo[];
  readonly functions: readonly Fn[];
  readonly globals: readonly Variable[];
  readonly program: Program;
  readonly analyzer: Analyzer;
  readonly ownership: Ownership;
}

export interface Related {
  readonly place: Place;
  readonly message: string;
}

export interface Finding {
  readonly place: Place;
  /** Plain text, with the user's identifiers in backticks. */
  readonly message: string;
  readonly related?: readonly Related[];
  /** The preferred one first. */
  readonly fixes?: readonly Fix[];
  /** Where it differs from the rule's own. */
  readonly severity?: Severity;
  /** The code does nothing, so an editor may fade it. */
  readonly redundant?: boolean;
  /** The fields of the leaking cycle that it reports, for the ownership graph. */
  readonly cycle?: readonly Variable[];
  /**
   * One cause gives one finding. A finding is dropped where an error or warning `explains` a place that it is a
   * `consequenceOf`. Such a place is a freeing expression, an allocation, or the name of a field or class, and lies
   * in the same file as the finding that explains it, or as the consequence.
   */
  readonly explains?: readonly Place[];
  readonly consequenceOf?: readonly Place[];
}

export interface Fix {
  readonly title: string;
  /** The best that it can be: a safe fix becomes unsafe where its plan cannot show a side condition. */
  readonly safety: 'safe' | 'unsafe';
  /** Runs only when the fix is asked for. Adds its edits to the plan, or calls `refuse`. */
  build(plan: Plan): void;
  /** The field that it makes a `unique_ptr`. In bulk, those of one class are converted together. */
  readonly converts?: Variable;
  /** It writes special members by hand, so in bulk it waits for the conversions that may make it needless. */
  readonly handwritten?: true;
  /** It is never applied in bulk. */
  readonly onRequest?: true;
}

/** What the page asks of its worker, and the answers. */
import type { Role } from '../../server/src/ownership/roles';
import type { FindingResult, Location } from '../../server/src/service/results';
import type { SlideShow } from '../../server/src/service/trace/slides';
import type { GraphContent } from '../views/graph-viewer';

export interface PointerRole extends Location {
  readonly name: string;
  readonly role: Role;
  /** It is a field or a global. */
  readonly stored: boolean;
  readonly evidence: readonly string[];
}

export interface Check {
  readonly findings: readonly FindingResult[];
  readonly skipped: readonly { readonly line: number; readonly message: string }[];
  readonly roles: readonly PointerRole[];
}

/** Each takes the code first. */
export interface Service {
  check(text: string, withFixes: boolean): Check;
  /** `index` is the finding's in the check. */
  trace(text: string, index: number): SlideShow | undefined;
  graph(text: string): GraphContent;
}

export interface Request {
  readonly method: keyof Service;
  readonly args: readonly unknown[];
}

export type Reply = { readonly result: unknown } | { readonly failure: string };

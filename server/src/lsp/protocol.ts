/** What ownlint adds to the protocol. The extension shares these names and shapes. */

import type { Location, Position, WorkspaceEdit } from 'vscode-languageserver';

export const GRAPH_REQUEST = 'ownlint/graph';
/** Answers with a `SlideShow`, or with null where there is no error or warning that can be followed. */
export const TRACE_REQUEST = 'ownlint/trace';
/** Publishes the diagnostics of the files that are not open, too. */
export const CHECK_WORKSPACE_REQUEST = 'ownlint/checkWorkspace';
export const FIX_ALL_REQUEST = 'ownlint/fixAll';
/** Its `MirroredFiles` have changed. The client still reports that as a change of watched files. */
export const MIRROR_NOTIFICATION = 'ownlint/mirror';
/** Sent, to clients that ask for it in their initialisation options, when diagnostics have caught up with the edits. */
export const SETTLED_NOTIFICATION = 'ownlint/settled';

/** The `code` of a diagnostic that is no finding, but names code which was not read. */
export const SKIPPED_CODE = 'skipped';

/** The extension's commands that code actions name. They take `TraceParams` and `WithheldParams`. */
export const SHOW_TRACE_COMMAND = 'ownlint.showTrace';
export const EXPLAIN_COMMAND = 'ownlint.explainWithheld';

export interface SettledParams {
  /** The open documents, by URI. An excluded one is not linted at all. */
  readonly documents: readonly { readonly uri: string; readonly excluded: boolean }[];
}

export interface GraphParams {
  readonly textDocument: { readonly uri: string };
  /** Put on the picture's style, for a content security policy. */
  readonly nonce?: string;
}

export interface GraphResult {
  /** Each class and field in it has `data-file` (a URI), `data-line` and `data-column`. */
  readonly svg: string;
  readonly classes: number;
  /** Neighbours that were left out to keep the picture readable. */
  readonly omitted: number;
}

export interface TraceParams {
  readonly textDocument: { readonly uri: string };
  /** In the finding, or else on its line. */
  readonly position: Position;
  readonly rule?: string;
}

export interface WithheldParams {
  readonly title: string;
  readonly reason: string;
  /** The use that blocks the fix. */
  readonly location?: Location;
}

export interface CheckResult {
  readonly files: number;
  /** Errors and warnings. */
  readonly faults: number;
  /** Regions that were not read. */
  readonly skipped: number;
}

export interface FixAllParams {
  /** Absent for the whole workspace. */
  readonly textDocument?: { readonly uri: string };
  readonly unsafe: boolean;
}

export interface FixAllResult {
  readonly edit: WorkspaceEdit;
  readonly mended: number;
}

/** Texts by `file:` URI. Null stands for a file or a folder that is gone. */
export type MirroredFiles = Readonly<Record<string, string | null>>;

export interface InitializationOptions {
  /** Where given, these take the place of the disk. */
  readonly mirror?: MirroredFiles;
  readonly extension?: boolean;
  /** For clients that cannot answer `workspace/configuration`. */
  readonly settings?: unknown;
}

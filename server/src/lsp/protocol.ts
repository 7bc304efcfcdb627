/** What ownlint adds to the protocol. The extension shares these names and shapes. */

export const GRAPH_REQUEST = 'ownlint/graph';
/** Sent, to clients that ask for it in their initialisation options, when diagnostics have caught up with the edits. */
export const SETTLED_NOTIFICATION = 'ownlint/settled';

/** The `code` of a diagnostic that is no finding, but names code which was not read. */
export const SKIPPED_CODE = 'skipped';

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

export interface InitializationOptions {
  readonly extension?: boolean;
  /** For clients that cannot answer `workspace/configuration`. */
  readonly settings?: unknown;
}

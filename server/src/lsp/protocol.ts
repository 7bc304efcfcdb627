/** What ownlint adds to the protocol. The extension shares these names and shapes. */

export const GRAPH_REQUEST = 'ownlint/graph';
/** Sent, to clients that ask for it in their initialisation options, when diagnostics have caught up with the edits. */
export const SETTLED_NOTIFICATION = 'ownlint/settled';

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

/** The bounds beyond which a file is skipped. */

export const MAX_NESTING = 1000;
export const PARSE_BUDGET_MS = 10_000;

/** The file cannot be linted. The message completes "skipped because …". */
export class UnreadableError extends Error {}

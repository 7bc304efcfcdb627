/** With `OWNLINT_DEBUG`, an internal error stops the run. Else it costs one file or one fix. A browser has no such switch. */

export function isDebugging(): boolean {
  return !!(globalThis as { process?: { env: Record<string, string | undefined> } }).process?.env.OWNLINT_DEBUG;
}

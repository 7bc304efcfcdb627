/** The macros that a file gets from the command line of its build. */
import { parseMacro, type Predefined } from '../syntax/directives';
import type { BuildFlags } from './settings';

export interface BuildMacros {
  /** By name: what would follow `#define`. */
  readonly defines: ReadonlyMap<string, string>;
  /** Those of the names that the file tests of which the build says something. */
  readonly predefined: Predefined;
  /** The same wherever the two above are. */
  readonly key: string;
}

export const NO_BUILD_MACROS: BuildMacros = { defines: new Map(), predefined: new Map(), key: '' };

/** What all the builds that reach a file agree on. `conditions` are its `#if` lines. */
export function agreedMacros(builds: readonly BuildFlags[], conditions: string): BuildMacros {
  const agreed = (name: string): string | null | undefined => {
    const states = new Set(
      builds.map(({ defines, decided }) => defines.get(name) ?? (decided.has(name) ? null : undefined)),
    );
    return states.size === 1 ? [...states][0] : undefined;
  };
  const defines = new Map([...(builds[0]?.defines ?? [])].filter(([name]) => agreed(name)));
  const predefined = new Map<string, string | null>();
  for (const name of new Set(conditions.match(/[\w$]+/g))) {
    const state = agreed(name);
    if (state !== undefined) predefined.set(name, state && (parseMacro(state)?.body ?? ''));
  }
  return { defines, predefined, key: JSON.stringify([[...defines.values()], [...predefined]]) };
}

/** What the user chose for a file, after configuration files and options are merged. */
import type { CustomPointers } from '../model/library-types';
import type { Severity } from '../rules/rule';

/** From a compile database. Paths are absolute. */
export interface BuildFlags {
  /** They are this file's own, and not those of all the database's files together. */
  readonly own: boolean;
  /** Searched for `#include "…"` alone. */
  readonly quotePaths: readonly string[];
  readonly includePaths: readonly string[];
  readonly systemPaths: readonly string[];
  readonly forcedIncludes: readonly string[];
  /** By name: what would follow `#define`. */
  readonly defines: ReadonlyMap<string, string>;
  /** The macros that the build sets for some file. One that is not among `defines` is known to be undefined. */
  readonly decided: ReadonlySet<string>;
}

export interface Settings {
  readonly rules: Readonly<Record<string, Severity | 'off'>>;
  /** Absolute, with forward slashes. */
  readonly includePaths: readonly string[];
  readonly build?: BuildFlags | undefined;
  /** The year of the C++ standard. */
  readonly std: number;
  readonly pointers: CustomPointers;
  /** `NAME` or `NAME(a, b)`, to what it expands to. */
  readonly macros: Readonly<Record<string, string>>;
  readonly takesOwnership: readonly string[];
}

export const DEFAULT_SETTINGS: Settings = {
  rules: {},
  includePaths: [],
  std: 2017,
  pointers: {},
  macros: {},
  takesOwnership: [],
};

/** Gives the same object for as long as a file's settings stay the same. */
export type SettingsSource = (path: string) => Settings;

/** What the user chose for a file, after configuration files and options are merged. */
import type { CustomPointers } from '../model/library';
import type { Severity } from '../rules/rule';

export interface Settings {
  readonly rules: Readonly<Record<string, Severity | 'off'>>;
  /** Absolute, with forward slashes. */
  readonly includePaths: readonly string[];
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

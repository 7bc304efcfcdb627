/** Gives each file its settings: the nearest `.ownlint.json`, a compile database, and the front end's own options. */
import { posix } from 'node:path';
import type Picomatch from 'picomatch';
import { DEFAULT_SETTINGS, type Settings } from '../service/settings';
import { ruleIds } from '../service/suppressions';
import { cached } from '../source/maps';
import { compileFlagsIn, type CompileFlags } from './compile-commands';
import { readConfig } from './config-file';
import { yearOf, type Config } from './config-schema';
import { absolute } from './paths';
import { foldersAbove, isInside } from '../service/paths';
import { isFile } from './disk';

export const CONFIG_NAME = '.ownlint.json';

export interface Overrides {
  /** Used in place of the nearest file. */
  readonly configFile?: string | undefined;
  /** Outranks the file. Its paths are relative to `folder`. */
  readonly config: Config;
  readonly folder: string;
  readonly select?: readonly string[] | undefined;
  readonly ignore?: readonly string[] | undefined;
}

interface Layer {
  readonly config: Config;
  readonly folder: string;
}

interface Chosen {
  readonly settings: Settings;
  readonly excludes: (path: string) => boolean;
}

export class Configuration {
  private readonly byFolder = new Map<string, Chosen>();
  private readonly byOrigin = new Map<string, Chosen>();
  private readonly flags = new Map<string, CompileFlags | undefined>();

  /** `onError` is told of a bad file, which then counts as empty. Without it, the error is thrown. */
  constructor(
    private readonly overrides: Overrides,
    private readonly onError?: (error: Error) => void,
  ) {}

  readonly settingsOf = (path: string): Settings => this.chosenFor(path).settings;

  readonly isExcluded = (path: string): boolean => this.chosenFor(path).excludes(path);

  private chosenFor(path: string): Chosen {
    return cached(this.byFolder, posix.dirname(path), () => {
      const above = foldersAbove(
        path.startsWith('/') || /^\w:\//.test(path) ? path : `${this.overrides.folder}/untitled`,
      );
      const file = this.overrides.configFile ?? above.map((folder) => posix.join(folder, CONFIG_NAME)).find(isFile);
      const built = above.find((folder) => cached(this.flags, folder, () => compileFlagsIn(folder)));
      return cached(this.byOrigin, `${file}\n${built}`, () => {
        const layers = [...(file ? [{ config: this.read(file), folder: posix.dirname(file) }] : []), this.overrides];
        return { settings: this.merge(layers, this.flags.get(built ?? '')), excludes: excluder(layers) };
      });
    });
  }

  private read(file: string): Config {
    try {
      return readConfig(file);
    } catch (error) {
      if (!this.onError) throw error;
      this.onError(error as Error);
      return {};
    }
  }

  private merge(layers: readonly Layer[], flags: CompileFlags | undefined): Settings {
    const { select, ignore } = this.overrides;
    const configs = layers.map(({ config }) => config);
    const rules = Object.fromEntries(configs.flatMap((config) => Object.entries(config.rules ?? {})));
    for (const id of ruleIds()) {
      if (ignore?.includes(id) || (select && !select.includes(id))) rules[id] = 'off';
      else if (select && rules[id] === 'off') delete rules[id];
    }
    const written = layers
      .toReversed()
      .flatMap(({ config, folder }) => config.includePaths?.map((path) => absolute(folder, path)) ?? []);
    return {
      rules,
      includePaths: [...written, ...(flags?.includePaths ?? [])],
      std: yearOf(configs.findLast(({ std }) => std)?.std ?? '') ?? flags?.std ?? DEFAULT_SETTINGS.std,
      pointers: Object.fromEntries(configs.flatMap(({ pointers }) => Object.entries(pointers ?? {}))),
      macros: Object.fromEntries(configs.flatMap(({ macros }) => macroEntries(macros ?? []))),
      takesOwnership: configs.flatMap(({ takesOwnership }) => takesOwnership ?? []),
    };
  }
}

function macroEntries(macros: NonNullable<Config['macros']>): [string, string][] {
  return Array.isArray(macros)
    ? macros.map((name: string) => [name, ''])
    : Object.entries(macros).map(([name, body]) => [name, body ?? '']);
}

/** A glob without a slash matches a name at any depth, and one that matches a folder covers all in it. */
function excluder(layers: readonly Layer[]): (path: string) => boolean {
  const tests = layers.flatMap(({ config, folder }) =>
    (config.exclude ?? []).map((written) => {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep the start quick
      const picomatch = require('picomatch') as typeof Picomatch;
      const glob = written.replace(/\/+$/, '');
      const local = isInside(folder, glob) ? posix.relative(folder, glob) : glob.replace(/^\.?\//, '');
      const matches = picomatch(glob.includes('/') ? local || '**' : `**/${glob}`, { dot: true });
      return (path: string): boolean => {
        const parts = (isInside(folder, path) ? posix.relative(folder, path) : path.slice(1)).split('/');
        return parts.some((_, index) => matches(parts.slice(0, index + 1).join('/')));
      };
    }),
  );
  return (path) => tests.some((test) => test(path));
}

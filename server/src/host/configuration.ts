/** Gives each file its settings: the nearest `.ownlint.json`, the build's files, and the front end's own options. */
import type Picomatch from 'picomatch';
import { folderOf, foldersAbove, isInside, joinPath, pathBelow, volumeOf } from '../service/paths';
import { DEFAULT_SETTINGS, type Settings } from '../service/settings';
import { ruleIds } from '../service/suppressions';
import { cached } from '../source/maps';
import { standardIn } from './build-files';
import { CompileDatabase, type Build } from './compile-commands';
import { readConfig } from './config-file';
import { yearOf, type Config } from './config-schema';
import { isFile, statOf } from './disk';
import { absolute } from './paths';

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

/** What the files of a folder have in common. */
interface Chosen {
  readonly layers: readonly Layer[];
  readonly database: CompileDatabase | undefined;
  /** From the build's own files. */
  readonly std: number | undefined;
  readonly settings: Map<Build | undefined, Settings>;
  readonly excludes: (path: string) => boolean;
}

interface Listeners {
  /** Is told of a bad configuration file, which then counts as empty. Without it, the error is thrown. */
  readonly onError?: (error: Error) => void;
  /** Is told of a build file that cannot be read, and is done without. */
  readonly onIgnored?: (error: Error) => void;
}

export class Configuration {
  private readonly byFolder = new Map<string, Chosen>();
  private readonly byOrigin = new Map<string, Chosen>();
  private readonly byFile = new Map<string, Settings>();
  private readonly configs = new Map<string, Config>();
  private readonly databases = new Map<string, CompileDatabase | undefined>();
  private readonly standards = new Map<string, number | undefined>();

  constructor(
    private readonly overrides: Overrides,
    private readonly listeners: Listeners = {},
  ) {}

  readonly settingsOf = (path: string): Settings =>
    cached(this.byFile, path, () => {
      const chosen = this.chosenFor(path);
      const build = chosen.database?.buildOf(path);
      return cached(chosen.settings, build, () => this.merge(chosen, build));
    });

  readonly isExcluded = (path: string): boolean => this.chosenFor(path).excludes(path);

  private chosenFor(path: string): Chosen {
    return cached(this.byFolder, folderOf(path), () => {
      const above = foldersAbove(volumeOf(path) ? path : joinPath(this.overrides.folder, 'untitled'));
      const file = this.overrides.configFile ?? above.map((folder) => joinPath(folder, CONFIG_NAME)).find(isFile);
      const built = above.find((folder) =>
        cached(this.databases, folder, () => CompileDatabase.in(folder, this.listeners.onIgnored)),
      );
      const std = this.standardFor(above[0]!);
      return cached(this.byOrigin, `${file}\n${built}\n${std}`, () => {
        const own = file ? [{ config: cached(this.configs, file, () => this.read(file)), folder: folderOf(file) }] : [];
        const layers = [...own, this.overrides];
        const database = this.databases.get(built ?? '');
        return { layers, database, std, settings: new Map(), excludes: excluder(layers) };
      });
    });
  }

  /** From the nearest folder of the repository whose build files name one. */
  private standardFor(folder: string): number | undefined {
    return cached(this.standards, folder, () => {
      const isTop = folderOf(folder) === folder || statOf(joinPath(folder, '.git'));
      return standardIn(folder) ?? (isTop ? undefined : this.standardFor(folderOf(folder)));
    });
  }

  private read(file: string): Config {
    try {
      return readConfig(file);
    } catch (error) {
      if (!this.listeners.onError) throw error;
      this.listeners.onError(error as Error);
      return {};
    }
  }

  private merge({ layers, std }: Chosen, build: Build | undefined): Settings {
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
      includePaths: written,
      build: build?.flags,
      std: yearOf(configs.findLast((config) => config.std)?.std ?? '') ?? build?.std ?? std ?? DEFAULT_SETTINGS.std,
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
      const local = isInside(folder, glob) ? pathBelow(folder, glob) : glob.replace(/^\.?\//, '');
      const matches = picomatch(glob.includes('/') ? local || '**' : `**/${glob}`, { dot: true });
      return (path: string): boolean => {
        const parts = (isInside(folder, path) ? pathBelow(folder, path) : path.replace(/^\/+/, '')).split('/');
        return parts.some((_, index) => matches(parts.slice(0, index + 1).join('/')));
      };
    }),
  );
  return (path) => tests.some((test) => test(path));
}

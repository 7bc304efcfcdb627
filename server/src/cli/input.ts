/** Turns the paths on the command line into a loaded project. */
import { buffer } from 'node:stream/consumers';
import { Configuration } from '../host/configuration';
import { listFiles } from '../host/discovery';
import { disk, statOf } from '../host/disk';
import { causeOf, UserError } from '../host/errors';
import { fromBytes } from '../host/files';
import { loadParser } from '../host/installation';
import { spelledAsOnDisk } from '../host/paths';
import { Project } from '../host/project';
import { joinPath } from '../service/paths';
import { Sources } from '../service/sources';
import { codeRegions } from '../source/fences';
import { UnreadableError } from '../syntax/limits';
import type { InputOptions } from './options';
import { complain, shown } from './output';
import { refuseToOverwrite } from './overwriting';

export interface Input {
  readonly project: Project;
  readonly configuration: Configuration;
  /** The files that findings are reported for. */
  readonly targets: readonly string[];
  /** The files and folders that were named. */
  readonly named: readonly string[];
  /** The projects that those belong to. */
  readonly homes: readonly string[];
  /** The name that standard input goes by. */
  readonly stdin: string | undefined;
  readonly skipped: readonly { readonly path: string; readonly reason: string }[];
}

export async function readInput(paths: readonly string[], options: InputOptions): Promise<Input> {
  const folder = spelledAsOnDisk('.');
  const { exclude, includePath: includePaths, std, select, ignore, encoding } = options;
  const configFile = options.config && spelledAsOnDisk(options.config);
  const configuration = new Configuration(
    {
      configFile,
      config: { exclude, includePaths, std },
      folder,
      select,
      ignore,
    },
    {
      onIgnored: ({ message }) => {
        if (!options.quiet) complain(message);
      },
    },
  );
  const project = new Project(new Sources(await loadParser(), configuration.settingsOf), folder, encoding);
  const given = paths.length > 0 ? paths : [options.stdinFilename ? '-' : '.'];
  const stdin = given.includes('-') ? spelledAsOnDisk(options.stdinFilename ?? 'stdin.cpp') : undefined;
  const named = given.map((path) => (path === '-' ? stdin! : spelledAsOnDisk(path)));
  const found = new Set<string>();
  const skipped: { path: string; reason: string }[] = [];
  let excluded = false;
  if (stdin) project.claim(stdin);
  for (const path of new Set(named)) {
    try {
      if (path === stdin) project.add(fromBytes(path, await buffer(process.stdin), encoding));
      if (path !== stdin && disk.fs.statSync(path).isDirectory()) {
        const onUnreadable = (where: string, reason: string): void => {
          if (where === path) throw new Error(reason);
          skipped.push({ path: where, reason });
        };
        for (const each of listFiles(path, { isExcluded: configuration.isExcluded, onUnreadable }).files)
          found.add(each);
      } else if (configuration.isExcluded(path)) {
        excluded = true;
        if (!options.quiet) complain(`${shown(path)} is excluded, so it is not linted`);
      } else {
        if (path !== stdin && project.claim(path) === path) project.read(path);
        found.add(path);
      }
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (!(error instanceof UnreadableError))
        throw new UserError(`${shown(path)} cannot be read because ${causeOf(error)}`);
      skipped.push({ path, reason: error.message });
    }
  }
  const loaded = [...new Set([...found].sort().flatMap((path) => project.load(path) ?? []))].sort();
  const targets = loaded.filter((path) => codeRegions(project.sources.fileAt(path)!).length > 0);
  skipped.push(...project.unreadable.values());
  if (targets.length + skipped.length === 0 && !excluded)
    throw new UserError(`no C++ file found in ${named.map(shown).join(', ')}`);
  project.loadContext(targets);
  refuseToOverwrite(project, named, options);
  const homes = named.map((path) => project.rootOf(statOf(path)?.isDirectory() ? joinPath(path, 'any') : path));
  return { project, configuration, targets, named, homes: [...new Set(homes)], stdin, skipped };
}

/** Keeps a report or a baseline from being written over a file that the user would miss. */
import { BUILD_FILES } from '../host/build-files';
import { DATABASE_NAME } from '../host/compile-commands';
import { CONFIG_NAME } from '../host/configuration';
import { statOf, textIfAny } from '../host/disk';
import { UserError } from '../host/errors';
import { absolute, realPathOf } from '../host/paths';
import type { Project } from '../host/project';
import { baseNameOf } from '../service/paths';
import { codeRegions, isMarkdown } from '../source/fences';
import { CPP_FILE } from '../source/file-kinds';
import { SourceFile } from '../source/source-file';
import type { LintOptions } from './options';

const OTHER_SOURCE = /\.(?:c|m|inc|def|hip|cl|metal)$/i;
/** No report has a line that starts so. */
const DIRECTIVE = /^#[ \t]*(?:include|import|pragma|define|ifndef)\b/m;
const SETTINGS = new Set([CONFIG_NAME, DATABASE_NAME, '.gitignore', ...BUILD_FILES]);

/** `read` are further files that the run was given. */
export function refuseToOverwrite(project: Project, read: readonly string[], options: Partial<LintOptions>): void {
  const { output, writeBaseline, baseline, config } = options;
  const sources = [...project.sources.paths, ...project.unreadable.keys(), ...read];
  const check = (option: string, written: string | undefined, inputs: readonly (string | undefined)[]): void => {
    const path = written === undefined ? undefined : absolute(written);
    if (!path || !statOf(path)?.isFile()) return;
    const real = realPathOf(path);
    const isIt = (other: string | undefined): boolean => other !== undefined && realPathOf(absolute(other)) === real;
    if (isSource(path) || isSource(real) || sources.some(isIt))
      throw new UserError(`${option} ${written} would overwrite a source file`);
    if (inputs.some(isIt) || SETTINGS.has(baseNameOf(path)) || SETTINGS.has(baseNameOf(real)))
      throw new UserError(`${option} ${written} would overwrite a file that ownlint reads`);
  };
  check('--output', output === '-' ? undefined : output, [config, baseline, writeBaseline]);
  check('--write-baseline', writeBaseline, [config]);
}

function isSource(path: string): boolean {
  if (CPP_FILE.test(path) || OTHER_SOURCE.test(path)) return true;
  const text = textIfAny(path) ?? '';
  return isMarkdown(path) ? codeRegions(new SourceFile(path, text)).length > 0 : DIRECTIVE.test(text);
}

/** The findings that a team has accepted for now. An entry has no line number, so it survives edits around it. */
import { folderOf } from '../service/paths';
import type { FindingResult } from '../service/results';
import { UserError } from './errors';
import { readJsonFile } from './json-file';
import { absolute, relativeTo } from './paths';
import { replaceFiles } from './replacing';

const VERSION = 1;
const KEYS = ['file', 'rule', 'scope', 'code'] as const;

/** In the file, `file` is relative to the baseline's own folder. */
export type BaselineEntry = Pick<FindingResult, (typeof KEYS)[number]>;

export function readBaseline(path: string): BaselineEntry[] {
  const name = relativeTo('.', path);
  const { version, findings } = (readJsonFile(path) ?? {}) as { version?: unknown; findings?: unknown };
  if (typeof version === 'number' && version > VERSION) {
    throw new UserError(
      `${name} is a baseline of version ${version}, which needs a newer ownlint; this one reads version ${VERSION}`,
    );
  }
  if (version !== VERSION || !Array.isArray(findings))
    throw new UserError(`${name} is not an ownlint baseline. Write one with --write-baseline`);
  return (findings as BaselineEntry[]).map((entry, index) => {
    const missing = KEYS.find((key) => typeof entry?.[key] !== 'string');
    if (missing) throw new UserError(`${name}: entry ${index + 1} has no "${missing}"`);
    return { ...entry, file: absolute(folderOf(path), entry.file) };
  });
}

/** One sorted line for each finding, so that git merges two branches' changes line by line. */
export function writeBaseline(path: string, entries: readonly BaselineEntry[]): void {
  const lines = entries.map(
    ({ file, rule, scope, code }) =>
      `    ${JSON.stringify({ file: relativeTo(folderOf(path), file), rule, scope, code })}`,
  );
  const text = `{\n  "version": ${VERSION},\n  "findings": [\n${lines.sort().join(',\n')}${lines.length > 0 ? '\n' : ''}  ]\n}\n`;
  replaceFiles([{ path, after: Buffer.from(text) }]);
}

/** Lints or fixes many programs in one run of ownlint, each in a folder of its own. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Files } from '../writing/layout';
import { inScratchFolder, spawn, writeFiles } from './machine';

export interface Finding {
  file: string;
  line: number;
  rule: string;
  severity: string;
  message: string;
  fixes: { title: string; safety: string }[];
}

export interface Linted {
  /** After fixing, what is left. */
  findings: Finding[];
  files: Files;
  /** Set where ownlint itself failed on the program. */
  failure?: string;
}

export async function lint(ownlint: string[], programs: Files[], options: string[] = []): Promise<Linted[]> {
  if (programs.length === 0) return [];
  const results = await inScratchFolder(async (folder): Promise<Linted[] | string> => {
    programs.forEach((files, index) => writeFiles(join(folder, `${index}`), files));
    const [command, ...args] = [...ownlint, ...options, '--format', 'json', '--no-cache', '--jobs', '1', '.'];
    const { status, stdout, stderr } = await spawn(command, args, folder);
    if ((status !== 0 && status !== 1) || !stdout) return stderr.trim() || `exit ${status}`;
    const findings: Finding[] = JSON.parse(stdout).findings;
    return programs.map((files, index) => ({
      findings: findings
        .filter(({ file }) => file.startsWith(`${index}/`))
        .map((finding) => ({ ...finding, file: finding.file.slice(`${index}/`.length) })),
      files: Object.fromEntries(
        Object.keys(files).map((name) => [name, readFileSync(join(folder, `${index}`, name), 'utf8')]),
      ),
    }));
  });
  if (typeof results !== 'string') return results;
  if (programs.length === 1) return [{ findings: [], files: programs[0], failure: results }];
  const half = programs.length >> 1;
  return [
    ...(await lint(ownlint, programs.slice(0, half), options)),
    ...(await lint(ownlint, programs.slice(half), options)),
  ];
}

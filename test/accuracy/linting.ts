/** Runs a build of ownlint on files in a temporary folder. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError } from './lists';

export interface Place {
  file: string;
  line: number;
}
export interface Finding extends Place {
  rule: string;
  severity: string;
  message: string;
  related: Place[];
}
export interface Report {
  /** Errors and warnings only. */
  findings: Finding[];
  lines: number;
  skipped: number;
}

export function lint([program, ...words]: string[], files: Map<string, Buffer>, paths: string[]): Report {
  const cwd = mkdtempSync(join(tmpdir(), 'ownlint-accuracy-'));
  try {
    for (const [path, content] of files) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), content);
    }
    const args = [...words, '--no-cache', '--quiet', '--fail-on', 'never', '--format', 'json', ...paths];
    const { status, signal, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8', maxBuffer: Infinity });
    if (status !== 0)
      throw new InputError(`ownlint ended with ${signal ?? `status ${status}`}: ${stderr?.trim().slice(0, 500)}`);
    return readReport(stdout);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

function readReport(json: string): Report {
  try {
    const { findings, summary, skipped } = JSON.parse(json);
    return {
      findings: findings.filter(({ severity }: Finding) => severity === 'error' || severity === 'warning'),
      lines: summary.lines,
      skipped: skipped.length,
    };
  } catch {
    throw new InputError(`ownlint printed no JSON report: ${json.slice(0, 200)}`);
  }
}

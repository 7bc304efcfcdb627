/** Says what programs really do, by g++ and AddressSanitizer. Verdicts are kept by content. */
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HEADERS } from '../writing/headers';
import type { Files } from '../writing/layout';
import { blamedBy, canJoin, joinPrograms, sourcesOf } from './batch';
import { inScratchFolder, spawn, writeFiles } from './machine';

export interface Run {
  verdict: 'clean' | 'leak' | 'crash' | 'hang' | 'no-compile';
  output: string;
  /** The compiler's first error, or the sanitizer's name for the crash. */
  detail: string;
}

const FLAGS = ['-std=c++17', '-O0', '-w', '-pipe', '-fsanitize=address', '-D_GLIBCXX_ASSERTIONS'];
const BATCH_SIZE = 40;
const ENVIRONMENT = {
  ASAN_OPTIONS: 'detect_stack_use_after_return=1:symbolize=0',
  // Stale copies of a pointer on the dead stack would hide a leak.
  LSAN_OPTIONS: 'use_stacks=0:use_registers=0',
};

/** Linked into each executable. A limit on CPU time, unlike one on the clock, holds on a busy machine. */
const HARNESS = `#include <stdio.h>
#include <sys/resource.h>
__attribute__((constructor)) static void prepare() {
  rlimit seconds = {2, 3}, none = {0, 0};
  setrlimit(RLIMIT_CPU, &seconds);
  setrlimit(RLIMIT_CORE, &none);
  setvbuf(stdout, 0, _IOLBF, 0);
}
`;
const PRELUDE = Object.keys(HEADERS)
  .map((header) => `#include <${header}>\n`)
  .join('');

const digest = (value: unknown) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);

export class Sanitizer {
  private constructor(private readonly cache: string) {}

  /** Prepares the precompiled header, unless the cache has it for this compiler. */
  static async open(cacheRoot: string) {
    const { stdout: version } = await spawn('g++', ['--version'], '.');
    const cache = join(cacheRoot, digest([version, FLAGS, ENVIRONMENT, HARNESS, PRELUDE]));
    mkdirSync(cache, { recursive: true });
    for (const [source, text, product] of [
      ['prelude.hpp', PRELUDE, 'prelude.hpp.gch'],
      ['harness.cpp', HARNESS, 'harness.o'],
    ]) {
      if (existsSync(join(cache, product))) continue;
      writeFileSync(join(cache, source), text);
      const draft = randomUUID();
      const { status, stderr } = await spawn('g++', [...FLAGS, '-c', source, '-o', draft], cache);
      if (status !== 0) throw new Error(`g++ cannot build ${source}: ${stderr}`);
      renameSync(join(cache, draft), join(cache, product));
    }
    return new Sanitizer(cache);
  }

  async run(programs: Files[]): Promise<Run[]> {
    const unknown = [...new Map(programs.map((files) => [this.pathOf(files), files]))]
      .filter(([path]) => !existsSync(path))
      .map(([, files]) => files);
    const joinable = unknown.filter(canJoin);
    for (const files of unknown) if (!joinable.includes(files)) this.save(files, await this.runAlone(files));
    for (let start = 0; start < joinable.length; start += BATCH_SIZE)
      await this.runTogether(joinable.slice(start, start + BATCH_SIZE));
    return programs.map((files) => JSON.parse(readFileSync(this.pathOf(files), 'utf8')));
  }

  /** Builds a program just as its author would, with no precompiled header and no cache. */
  runAlone(files: Files) {
    return inScratchFolder(async (folder): Promise<Run> => {
      const errors = await this.build(folder, files, ['-Wfatal-errors']);
      if (errors === undefined) return execute(folder, 0);
      return {
        verdict: 'no-compile',
        output: '',
        detail: /(error: |undefined ref|multiple def).*/.exec(errors)?.[0] ?? errors,
      };
    });
  }

  private async runTogether(programs: Files[]) {
    if (programs.length === 0) return;
    const errors = await inScratchFolder(async (folder) => {
      const errors = await this.build(folder, joinPrograms(programs), ['-include', join(this.cache, 'prelude.hpp')]);
      if (errors === undefined)
        for (const [index, files] of programs.entries()) this.save(files, await execute(folder, index));
      return errors;
    });
    if (errors === undefined) return;
    const blamed = blamedBy(errors);
    const suspects = programs.filter((_, index) => blamed.size === 0 || blamed.has(index));
    for (const files of suspects) this.save(files, await this.runAlone(files));
    await this.runTogether(programs.filter((files) => !suspects.includes(files)));
  }

  /** Returns the complaints, if it fails. */
  private async build(folder: string, files: Files, flags: string[]) {
    writeFiles(folder, files);
    const inputs = [...sourcesOf(files), join(this.cache, 'harness.o')];
    const { status, stderr } = await spawn('g++', [...FLAGS, ...flags, ...inputs, '-o', 'executable'], folder);
    if (status !== 0 && (status !== 1 || /Killed signal|No space left/.test(stderr)))
      throw new Error(`g++ was stopped: ${stderr}`);
    return status === 0 ? undefined : stderr;
  }

  private pathOf(files: Files) {
    return join(this.cache, `${digest(files)}.json`);
  }

  private save(files: Files, run: Run) {
    const draft = join(this.cache, randomUUID());
    writeFileSync(draft, JSON.stringify(run));
    renameSync(draft, this.pathOf(files));
  }
}

async function execute(folder: string, index: number): Promise<Run> {
  const { status, signal, stdout: output, stderr } = await spawn('./executable', [`${index}`], folder, ENVIRONMENT);
  if (status === 0) return { verdict: 'clean', output, detail: '' };
  if (signal === 'SIGXCPU') return { verdict: 'hang', output: '', detail: '' };
  if (signal === 'SIGKILL' || signal === 'SIGINT' || stderr.includes('LeakSanitizer has encountered a fatal error'))
    throw new Error(`a program could not be run to its end: ${signal ?? stderr}`);
  if (stderr.includes('LeakSanitizer: detected')) return { verdict: 'leak', output, detail: '' };
  return {
    verdict: 'crash',
    output: '',
    detail: /AddressSanitizer: (?:attempting )?([\w-]+)/.exec(stderr)?.[1] ?? signal ?? `exit ${status}`,
  };
}

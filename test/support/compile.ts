/** Compiles and runs C++ under AddressSanitizer. Results are kept by content, since g++ is slow. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { filesOf, fix, lint } from './project';

const CACHE = resolve(import.meta.dirname, '../../.cache/runs');
const compiler = spawnSync('g++', ['--version'], { encoding: 'utf8' }).stdout;

/** A test that needs g++. Without one it is skipped and says so, except in CI, where it fails. */
export function compilingTest(name, body) {
  if (compiler || process.env.CI) test(name, body);
  else test.skip(`${name} (skipped: g++ is not installed)`, body);
}

/** `verdict` is `clean`, `leak`, `crash` or `no-compile`. */
export function run(program, std = 'c++17') {
  const files = filesOf(program);
  const saved = join(
    CACHE,
    createHash('sha256')
      .update(JSON.stringify([compiler, std, files]))
      .digest('hex'),
  );
  if (existsSync(saved)) return JSON.parse(readFileSync(saved, 'utf8'));
  const folder = mkdtempSync(join(tmpdir(), 'ownlint-run-'));
  try {
    const result = buildAndRun(folder, files, std);
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(saved, JSON.stringify(result));
    return result;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function buildAndRun(cwd, files, std) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const sources = Object.keys(files).filter((name) => name.endsWith('.cpp'));
  const flags = [`-std=${std}`, '-w', '-pthread', '-fsanitize=address', '-D_GLIBCXX_ASSERTIONS', '-I.'];
  const build = spawnSync('g++', [...flags, ...sources, '-o', 'program'], { cwd, encoding: 'utf8' });
  if (build.error) throw new Error(`g++ could not be run: ${build.error.message}`);
  if (build.status !== 0) return { verdict: 'no-compile', output: '', detail: build.stderr };
  const execute = (leaks) => {
    const env = {
      ASAN_OPTIONS: `detect_leaks=${leaks}:detect_stack_use_after_return=1:symbolize=0`,
      LSAN_OPTIONS: 'use_stacks=0:use_registers=0',
    };
    return spawnSync('./program', { cwd, env, encoding: 'utf8' });
  };
  const { status, stdout: output, stderr: detail } = execute(0);
  return { verdict: status !== 0 ? 'crash' : execute(1).status === 0 ? 'clean' : 'leak', output, detail };
}

/**
 * Applies a rule's fixes and checks the result: it runs cleanly, prints what a program that ran printed before,
 * has no finding of the rule left, and is not changed by a second fix. Returns it.
 */
export function expectFixed(program, rule, { std = 2017, ...settings } = {}) {
  const options = { select: [rule], std, ...settings };
  const flag = `c++${String(std).slice(2)}`;
  const fixed = fix(program, options);
  const why = lint(program, options).flatMap((finding) => finding.withheld());
  expect(fixed, `not fixed: ${why.join('; ')}`).not.toEqual(program);
  const [before, after] = [run(program, flag), run(fixed, flag)];
  expect(after.verdict, `${after.detail}\n${Object.values(filesOf(fixed)).join('\n')}`).toBe('clean');
  if (before.verdict === 'clean' || before.verdict === 'leak') expect(after.output).toBe(before.output);
  expect(lint(fixed, options)).toEqual([]);
  expect(fix(fixed, options)).toEqual(fixed);
  return fixed;
}

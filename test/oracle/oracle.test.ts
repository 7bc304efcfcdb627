/** The oracle can tell right from wrong: its programs are what they claim, and it catches a linter that misbehaves. */
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, REPOSITORY } from '../support/cli';
import { compilingTest } from '../support/compile';
import { FAULTS } from './faults';
import { Sanitizer } from './judging/sanitizer';
import { harm } from './judging/verdicts';
import { generate } from './programs';

test('a seed gives the same programs, and a longer sample starts with them', () => {
  const sample = generate({ seed: 7, count: 20 });
  expect(generate({ seed: 7, count: 30 }).slice(0, 20)).toEqual(sample);
  expect(generate({ seed: 8, count: 20 })).not.toEqual(sample);
});

test.each(Object.keys(FAULTS))('%s is planted', (only) => {
  for (const { files, twin } of generate({ seed: 1, count: 3, only })) expect(files).not.toEqual(twin);
});

compilingTest('programs that are built together each get their own verdict', async () => {
  const sanitizer = await Sanitizer.open(join(REPOSITORY, '.cache/oracle'));
  const program = (body, include = '#include <cstdio>') => ({
    'main.cpp': `${include}\nint main() { ${body} return 0; }\n`,
  });
  const runs = await sanitizer.run([
    program('printf("fine\\n");'),
    program('new int;'),
    program('int* p = new int; delete p; delete p;'),
    program('undeclared();'),
    // The precompiled header has <memory>, and must not hide that the program lacks it.
    program('std::unique_ptr<int> p;'),
  ]);
  expect(runs.map(({ verdict }) => verdict)).toEqual(['clean', 'leak', 'crash', 'no-compile', 'no-compile']);
  expect(runs[0].output).toBe('fine\n');
});

const run = (verdict, output = '') => ({ verdict, output, detail: '' });

test.each([
  ['no-compile', run('crash'), run('no-compile')],
  ['crash', run('leak', 'a\n'), run('crash')],
  ['leak', run('clean', 'a\n'), run('leak', 'a\n')],
  ['output', run('clean', 'a\n'), run('clean', 'b\n')],
  ['output', run('crash'), run('clean', 'b\n')],
  ['destructors', run('clean', 'a\n~x\n'), run('clean', '~x\na\n')],
  ['destructors', run('leak', '~x\n~y\na\n'), run('clean', '~y\n~x\na\n')],
  [undefined, run('leak', 'a\n'), run('clean', '~x\na\n')],
  [undefined, run('leak', 'sum 1\n'), run('clean', 'sum ~x\n1\n')],
  [undefined, run('crash'), run('clean', 'a\n')],
  [undefined, run('crash'), run('crash')],
])('harm is %s where %j becomes %j', (expected, before, after) => {
  expect(harm(before, after, run('clean', 'a\n'))).toBe(expected);
});

/** Reports a leak in every program, and "fixes" it by making `main` fail. */
const VANDAL = `const fs = require('fs');
if (process.argv.includes('--version')) process.exit(0);
const findings = [];
for (const folder of fs.readdirSync('.')) {
  const file = folder + '/main.cpp';
  const text = fs.readFileSync(file, 'utf8');
  if (process.argv.includes('--fix')) fs.writeFileSync(file, text.replaceAll('return 0;', 'return 3;'));
  findings.push({ file, line: 1, rule: 'leak', severity: 'warning', message: 'No.', fixes: [{ title: 'Fail', safety: 'safe' }] });
}
console.log(JSON.stringify({ findings }));`;

function judgeVandal(args) {
  const { path } = folderWith({ 'a linter.cjs': VANDAL });
  const env = { ...process.env, INIT_CWD: path, OWNLINT: 'node "a linter.cjs"' };
  const command = ['test/oracle/run.mjs', '--seed', '1', '--out', 'kept', ...args];
  const { status, stdout } = spawnSync(process.execPath, command, { cwd: REPOSITORY, env, encoding: 'utf8' });
  const kept = (type) => readdirSync(join(path, 'kept', type)).map((name) => join(path, 'kept', type, name));
  return { status, stdout, kept };
}

compilingTest('the command reports harm and keeps the programs', () => {
  const { status, stdout, kept } = judgeVandal(['--count', '2', '--fault', 'none']);
  expect(stdout).toContain('False alarms: 2 of 2');
  expect(stdout).toContain('Safe fixes: harm 2 of 2');
  expect(readFileSync(join(kept('harm')[0], 'fixed/main.cpp'), 'utf8')).toContain('return 3;');
  expect(status).toBe(1);
});

test('a finding of another rule is a miss, and a miss shrinks', () => {
  const args = ['--count', '1', '--fault', 'use-after-move', '--detect-only'];
  const size = ({ kept }) => {
    const folder = join(kept('miss')[0], 'program');
    return readdirSync(folder).reduce((sum, name) => sum + readFileSync(join(folder, name)).length, 0);
  };
  const whole = judgeVandal(args);
  expect(whole.stdout).toContain('Found: 0 of 1');
  expect(size(judgeVandal([...args, '--shrink']))).toBeLessThan(size(whole));
});

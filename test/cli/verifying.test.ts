import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { constants } from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { EXECUTABLE, folderWith } from '../support/cli';
import { CYCLE, TWO_FILES } from '../support/samples';

const VERIFY = ['--fix', '--unsafe-fixes', '--select', 'shared-parent', '--verify-with'];
const PATIENTLY = { timeout: 60_000, interval: 10 };

const contentsOf = (folder) => Object.fromEntries(readdirSync(folder.path).map((name) => [name, folder.read(name)]));

test.each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'])(
  '%s puts the files back and stops the command',
  async (signal) => {
    const folder = folderWith(TWO_FILES);
    const command = 'trap "echo > ../stopped; exit" TERM; sleep 100 & echo > ../started; wait';
    const child = spawn(process.execPath, [EXECUTABLE, ...VERIFY, command], { cwd: folder.path, env: folder.env });
    onTestFinished(() => void child.kill());
    await vi.waitFor(() => folder.read('../started'), PATIENTLY);
    expect(folder.read('folder.h')).toContain('weak_ptr');
    child.kill(signal);
    const [status] = await once(child, 'exit');
    expect(status).toBe(128 + constants.signals[signal]);
    expect(contentsOf(folder)).toEqual(TWO_FILES);
    await vi.waitFor(() => folder.read('../stopped'), PATIENTLY);
  },
);

test('a command that does not exist is an error, and changes nothing', () => {
  const folder = folderWith(TWO_FILES);
  const { stderr, status } = folder.run([...VERIFY, './no-such-command']);
  expect([stderr, status]).toEqual([expect.stringContaining('was not found'), 2]);
  expect(contentsOf(folder)).toEqual(TWO_FILES);
});

test('an edit made during a failed trial is kept in a copy', () => {
  const folder = folderWith({ 'a.cpp': CYCLE });
  const { stderr } = folder.run([...VERIFY, 'echo // mine >> a.cpp; false']);
  expect(folder.read('a.cpp')).toBe(CYCLE);
  expect(folder.read(/that version is in (\S+)/.exec(stderr)[1])).toContain('// mine');
});

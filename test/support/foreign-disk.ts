/** Puts a disk that ignores letter case behind the file-system seam. Its files are kept in a real folder. */
import fs from 'node:fs';
import { posix, win32 } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { runCommandLine } from '../../server/src/cli/main';
import { disk } from '../../server/src/host/disk';
import { folderWith } from './cli';

/** `top` is the folder's path on that disk: a Windows share or drive, or a POSIX path as on macOS. */
export function foreignDisk(top, files) {
  const folder = folderWith(files);
  const path = top.startsWith('/') ? posix : win32;
  const stored = (written) => {
    const whole = path.resolve(top, written);
    if (!`${whole}${path.sep}`.toLowerCase().startsWith(`${top}${path.sep}`.toLowerCase()))
      return `${folder.path}/../elsewhere/${encodeURIComponent(whole)}`;
    const names = whole.slice(top.length).split(path.sep).filter(Boolean);
    return names.reduce((parent, name) => {
      const present = fs.statSync(parent, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(parent) : [];
      return `${parent}/${present.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name}`;
    }, folder.path);
  };
  const special = {
    constants: fs.constants,
    renameSync: (from, to) => fs.renameSync(stored(from), stored(to)),
    realpathSync: { native: (name) => path.join(top, fs.realpathSync(stored(name)).slice(folder.path.length)) },
  };
  const forward =
    (method) =>
    (first, ...rest) =>
      fs[method](typeof first === 'string' ? stored(first) : first, ...rest);
  const original = { ...disk };
  onTestFinished(() => void Object.assign(disk, original));
  Object.assign(disk, {
    path,
    cwd: () => top,
    fs: new Proxy(special, { get: (_, method) => special[method] ?? forward(method) }),
  });
  return { read: folder.read, run };
}

/** In this process, since the seam is here. */
async function run(args) {
  const result = { stdout: '', stderr: '', status: undefined };
  const spies = ['stdout', 'stderr'].flatMap((name) => [
    vi.spyOn(process[name], 'write').mockImplementation((text) => Boolean((result[name] += text))),
    // Each run would leave its listener for a closed pipe.
    vi.spyOn(process[name], 'on').mockReturnThis(),
  ]);
  try {
    await runCommandLine(['--no-cache', '--jobs', '1', ...args], undefined);
    return { ...result, status: process.exitCode };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

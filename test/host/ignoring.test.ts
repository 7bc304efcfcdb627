/** Git itself says which files a walk must find. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { listFiles } from '../../server/src/host/discovery';
import { folderWith } from '../support/cli';

const NAMES = ['a.cpp', 'B.cpp', '#c.cpp', 'd e.cpp'];
const FOLDERS = ['', 'build/', 'build/keep/', 'src/', 'src/build/', 'src/gen/deep/'];
const TREE = Object.fromEntries(FOLDERS.flatMap((folder) => NAMES.map((name) => [folder + name, ''])));

function repositoryWith(files, commands = []) {
  const folder = folderWith({ ...TREE, ...files });
  vi.stubEnv('GIT_CONFIG_GLOBAL', `${folder.path}/../gitconfig`);
  vi.stubEnv('XDG_CONFIG_HOME', `${folder.path}/../settings`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const git = (...args) => {
    const { status, stdout, stderr } = folder.spawn('git', args, { env: process.env });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  for (const command of ['init', ...commands]) git(...command.split(' '));
  const listedByGit = (below, from = '.') =>
    git('-C', from, 'ls-files', '-z', '--cached', '--others', '--exclude-standard', below)
      .split('\0')
      .filter((name) => name.endsWith('.cpp'))
      .sort();
  const walked = (below) =>
    listFiles(`${folder.path}/${below}`.replace(/\/\.$/, '')).files.map((path) => path.slice(folder.path.length + 1));
  return { folder, git, listedByGit, walked };
}

test.each([
  ['a deeper file takes a folder back', { '.gitignore': 'build/\n', 'src/.gitignore': '!build/\n' }],
  ['nothing comes back from an ignored folder', { '.gitignore': 'build/\n!build/keep/\n!a.cpp\n' }],
  ['the entries of a folder can come back', { '.gitignore': '/build/*\n!/build/keep/\n' }],
  ['everything but a list', { '.gitignore': '*\n!*/\n!a.cpp\n' }],
  ['anchors and double stars', { '.gitignore': '/a.cpp\nsrc/**/B.cpp\n', 'src/.gitignore': '/build\ngen/**\n' }],
  ['escapes, spaces, a mark and CRLF', { '.gitignore': '\uFEFFa.cpp  \r\n\\#c.cpp\r\n#B.cpp\r\nd\\ e.cpp\r\n' }],
  ['letter case counts', { '.gitignore': 'b.cpp\nBUILD/\na.cpp\n' }, ['config core.ignorecase false']],
  ['core.ignoreCase', { '.gitignore': 'b.cpp\nBUILD/\n' }, ['config core.ignorecase true']],
  ['info/exclude, below .gitignore', { '.git/info/exclude': 'a.cpp\nB.cpp\n', 'src/.gitignore': '!a.cpp\n' }],
  ['the default global file', { '../settings/git/ignore': 'build/\na.cpp\n', '.git/info/exclude': '!a.cpp\n' }],
  ['core.excludesFile', { mine: 'B.cpp\n', '../settings/git/ignore': 'a.cpp\n' }, ['config core.excludesFile mine']],
  ['tracked files', { '.gitignore': 'build/\nB.cpp\n' }, ['add -f src/B.cpp src/build/a.cpp build/keep/a.cpp']],
  ['a file above the repository says nothing', { '../.gitignore': 'a.cpp\n', '.gitignore': 'B.cpp\n' }],
])('%s', (_, files, commands) => {
  const { listedByGit, walked } = repositoryWith(files, commands);
  expect(listedByGit('.').length).toBeLessThan(Object.keys(TREE).length);
  for (const below of ['.', 'src']) expect(walked(below)).toEqual(listedByGit(below));
});

test('a repository inside another has rules of its own', () => {
  const { listedByGit, walked } = repositoryWith({ '.gitignore': 'a.cpp\n', 'src/.gitignore': 'B.cpp\n' }, [
    'init src',
  ]);
  const inner = listedByGit('.', 'src').map((name) => `src/${name}`);
  expect(walked('.')).toEqual([...listedByGit('.'), ...inner].sort());
});

test('a linked work tree shares the excludes of its repository', () => {
  const { folder, git } = repositoryWith({ '.git/info/exclude': 'new.cpp\n' }, ['add a.cpp']);
  git('-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'Start');
  git('worktree', 'add', 'linked');
  folder.write('linked/new.cpp', '');
  expect(listFiles(`${folder.path}/linked`).files).toEqual([`${folder.path}/linked/a.cpp`]);
});

test('an ignored folder is walked when it is named outright', () => {
  const { walked } = repositoryWith({ '.gitignore': 'build/\n' });
  expect(walked('build/keep')).toEqual(NAMES.map((name) => `build/keep/${name}`).sort());
});

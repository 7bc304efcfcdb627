import { expect, test } from 'vitest';
import { folderWith, REPOSITORY } from '../support/cli';
import { CYCLE } from '../support/samples';

/** A compiler that is called fails the install. */
const NO_COMPILER = { CC: 'false', CXX: 'false' };

function succeed(folder, command, args) {
  const { status, stdout, stderr } = folder.spawn(command, args, { env: NO_COMPILER });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

function expectInstalls(folder, source) {
  succeed(folder, 'npm', ['install', '--no-audit', '--no-fund', source]);
  const ownlint = (...args) =>
    folder.spawn('node_modules/.bin/ownlint', [...args, '--select', 'shared-parent', 'a.cpp']);
  expect(ownlint().status).toBe(1);
  expect(ownlint('--fix', '--unsafe-fixes').status).toBe(0);
  expect(folder.read('a.cpp')).toContain('weak_ptr');
}

test('the tarball holds only what it needs, and finds and fixes a cycle once installed', () => {
  const folder = folderWith({ 'package.json': '{}', 'a.cpp': CYCLE });
  const [{ filename, files }] = JSON.parse(
    succeed(folder, 'npm', ['pack', '--json', '--ignore-scripts', '--silent', REPOSITORY]),
  );
  expect(
    files
      .map(({ path }) => path)
      .filter(
        (path) => !/^(?:dist\/|client\/media\/|grammars\/|docs\/rules\/|LICENSE|README|package\.json)/.test(path),
      ),
  ).toEqual([]);
  expectInstalls(folder, `./${filename}`);
});

test('it installs from a git URL', () => {
  expectInstalls(folderWith({ 'package.json': '{}', 'a.cpp': CYCLE }), `git+file://${REPOSITORY}`);
});

test('the .vsix holds only what it needs', () => {
  const names = succeed(folderWith({}), 'unzip', ['-Z1', `${REPOSITORY}/ownlint.vsix`])
    .trim()
    .split('\n');
  const needed = /^extension\/(?:dist\/|grammars\/|docs\/rules\/|client\/media\/|LICENSE|readme\.md|package\.json)/i;
  expect(names.filter((name) => !needed.test(name)).sort()).toEqual(['[Content_Types].xml', 'extension.vsixmanifest']);
  expect(names).toContain('extension/dist/THIRD-PARTY-NOTICES.txt');
});

test('the pre-commit hook stops a faulty file', () => {
  const folder = folderWith({ 'a.cpp': CYCLE });
  const revision = succeed(folder, 'git', ['-C', REPOSITORY, 'rev-parse', 'HEAD']).trim();
  folder.write(
    '.pre-commit-config.yaml',
    JSON.stringify({
      repos: [{ repo: REPOSITORY, rev: revision, hooks: [{ id: 'ownlint', language_version: 'system' }] }],
    }),
  );
  succeed(folder, 'git', ['init', '--quiet']);
  succeed(folder, 'git', ['add', '.']);
  const { status, stdout } = folder.spawn('pre-commit', ['run'], {
    env: { PRE_COMMIT_HOME: `${folder.path}/../hooks` },
  });
  expect(stdout).toContain('warning[shared-parent]');
  expect(status).toBe(1);
});

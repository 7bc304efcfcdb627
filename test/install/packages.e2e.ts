import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, REPOSITORY } from '../support/cli';
import { CLEAN, CYCLE } from '../support/samples';

/** A compiler that is called fails the install. */
const NO_COMPILER = { CC: 'false', CXX: 'false' };

function succeed(folder, command, args) {
  const { status, stdout, stderr } = folder.spawn(command, args, { env: NO_COMPILER });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

function expectInstalls(folder, source, options = [], executable = 'node_modules/.bin/ownlint') {
  succeed(folder, 'npm', ['install', '--no-audit', '--no-fund', ...options, source]);
  const ownlint = (...args) => folder.spawn(executable, [...args, '--select', 'shared-parent', 'a.cpp']);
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

test('it installs globally from a git URL', () => {
  const folder = folderWith({ 'a.cpp': CYCLE });
  const prefix = `${folder.path}/../global`;
  expectInstalls(folder, `git+file://${REPOSITORY}`, ['--global', '--prefix', prefix], `${prefix}/bin/ownlint`);
});

test('the .vsix holds only what it needs', () => {
  const names = succeed(folderWith({}), 'unzip', ['-Z1', `${REPOSITORY}/ownlint.vsix`])
    .trim()
    .split('\n');
  const needed =
    /^extension\/(?:dist\/|grammars\/|docs\/(?:rules|images)\/|client\/media\/|examples\/playlist|LICENSE|readme\.md|package\.json)/i;
  expect(names.filter((name) => !needed.test(name)).sort()).toEqual(['[Content_Types].xml', 'extension.vsixmanifest']);
  expect(names).toContain('extension/dist/THIRD-PARTY-NOTICES.txt');
});

// From 4.6 on, pre-commit installs a hook globally from a git URL. Debian's is older, and installs a tarball.
test.for([
  ['the one on the PATH', 'pre-commit'],
  ["conda-forge's", `${REPOSITORY}/.cache/pre-commit/bin/pre-commit`],
])('the pre-commit hook stops a faulty file and passes a clean one, under %s', ([, preCommit], { skip }) => {
  skip(isAbsolute(preCommit) && !existsSync(preCommit), 'it is not in .cache/pre-commit');
  const folder = folderWith({ 'a.cpp': CYCLE, 'b.cpp': CLEAN });
  const revision = succeed(folder, 'git', ['-C', REPOSITORY, 'rev-parse', 'HEAD']).trim();
  folder.write(
    '.pre-commit-config.yaml',
    JSON.stringify({
      repos: [{ repo: REPOSITORY, rev: revision, hooks: [{ id: 'ownlint', language_version: 'system' }] }],
    }),
  );
  succeed(folder, 'git', ['init', '--quiet']);
  succeed(folder, 'git', ['add', '.']);
  const hook = (...args) =>
    folder.spawn(preCommit, ['run', ...args], { env: { PRE_COMMIT_HOME: `${folder.path}/../hooks` } });
  expect(hook()).toMatchObject({ stdout: expect.stringContaining('warning[shared-parent]'), status: 1 });
  expect(hook('--files', 'b.cpp')).toMatchObject({ stdout: expect.stringContaining('Passed'), status: 0 });
});

import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { CLEAN, CYCLE, DANGLING, FREED } from '../support/samples';

const ODD = 'a%,:<"\'&\u001b\n.cpp';

test('text shows the code, the story, the fix and a summary, and puts advice last', () => {
  const advice = '#include <memory>\nstd::unique_ptr<int> make() { return std::unique_ptr<int>(new int(1)); }\n';
  const { stdout, stderr } = folderWith({ 'a.cpp': advice, 'b.cpp': DANGLING, 'c.cpp': CYCLE }).run([
    '--select',
    'prefer-make,missing-null,shared-parent',
  ]);
  expect(stdout).toMatch(
    /^warning\[missing-null\]: .*\n *--> b\.cpp:5:5\n[^]*5 \| {5}delete cache;\n *\| {5}\^{12}\n[^]*= fix: /,
  );
  expect(stdout).toMatch(
    /\na\.cpp:2:\d+: hint: .* \[prefer-make\]\n\nFound 2 warnings and 1 piece of advice in 3 files\.\n--fix would mend 2; --fix --unsafe-fixes would mend 3\./,
  );
  expect(stderr).toBe('');
});

test('colour is for terminals, and NO_COLOR wins', () => {
  const folder = folderWith({ 'a.cpp': FREED });
  const coloured = (env) => folder.run([], { env }).stdout.includes('\u001b[');
  expect([{}, { FORCE_COLOR: '1' }, { FORCE_COLOR: '1', NO_COLOR: '1' }].map(coloured)).toEqual([false, true, false]);
});

test('compact is one line a finding, whatever the file is called', () => {
  const { stdout } = folderWith({ [ODD]: FREED }).run(['--format', 'compact']);
  expect(stdout).toMatch(/^a%,:<"'&\uFFFD\uFFFD\.cpp:3:12: error: .* \[use-after-free\]\n$/);
});

test('json has the documented shape, and --output takes it', () => {
  const folder = folderWith({ 'a.cpp': DANGLING });
  expect(folder.run(['--format', 'json', '--output', 'out.json', '--select', 'missing-null']).stdout).toBe('');
  expect(JSON.parse(folder.read('out.json'))).toMatchObject({
    version: 1,
    findings: [
      {
        file: 'a.cpp',
        line: 5,
        column: 5,
        endLine: 5,
        endColumn: 17,
        rule: 'missing-null',
        severity: 'warning',
        fixes: [{ safety: 'safe', edits: [{ file: 'a.cpp', line: 5 }] }],
      },
    ],
    skipped: [],
    summary: { files: 1, lines: 6, error: 0, warning: 1, info: 0, hint: 0, fixed: 0 },
  });
});

test('github escapes its properties and its message', () => {
  const { stdout } = folderWith({ [ODD]: FREED }).run(['--format', 'github']);
  expect(stdout).toMatch(
    /^::error file=a%25%2C%3A<"'&\uFFFD%0A\.cpp,line=3,endLine=3,col=12,endColumn=18,title=ownlint \(use-after-free\)::[^\n]*%0A[^\n]*\n$/,
  );
});

test('gitlab gives twins distinct fingerprints that survive moved lines', () => {
  const twice = 'void f(int* a, bool b) {\n    delete a;\n    if (b) *a = 1;\n    else *a = 2;\n}\n';
  const folder = folderWith({ 'a.cpp': twice + FREED + FREED.replace('take', 'grab') });
  const report = () => JSON.parse(folder.run(['--format', 'gitlab']).stdout);
  const before = report();
  expect(before[0]).toMatchObject({
    check_name: 'use-after-free',
    severity: 'critical',
    location: { path: 'a.cpp', lines: { begin: 3 } },
  });
  expect(new Set(before.map(({ fingerprint }) => fingerprint)).size).toBe(before.length);
  folder.write('a.cpp', `\n\n${folder.read('a.cpp')}`);
  expect(report().map(({ fingerprint }) => fingerprint)).toEqual(before.map(({ fingerprint }) => fingerprint));
});

test('junit escapes names, and counts a clean file as a pass', () => {
  const { stdout } = folderWith({ [ODD]: FREED, 'b.cpp': CLEAN }).run(['--format', 'junit']);
  expect(stdout).toContain('<testsuites name="ownlint" tests="2" failures="1" errors="0" skipped="0">');
  expect(stdout).toContain('<testsuite name="a%,:&lt;&quot;&apos;&amp;\uFFFD&#10;.cpp" tests="1" failures="1"');
});

test('junit gives each test a name of its own', () => {
  const twins = 'void f() {\n    int* a = new int;\n    int* b = new int;\n}\n';
  const { stdout } = folderWith({ 'a.cpp': twins, 'b.cpp': twins, 'c.cpp': CLEAN, 'd.cpp': CLEAN }).run([
    '--format',
    'junit',
  ]);
  expect(new Set(stdout.match(/<testcase name="[^"]*"/g)).size).toBe(6);
});

// The expected values are those that the hash of GitHub's upload-sarif action gives for these files.
test.each([
  [FREED, ['8151942c3c0252ee:1']],
  [`\uFEFF// café 🙂\r\n${FREED.replaceAll('    ', '\t').replaceAll('\n', '\r\n')}`, ['8151942c3c0252ee:1']],
  [
    ['take', 'grab'].map((name) => `${FREED.replace('take', name)}// ${'é'.repeat(100)}\n`).join(''),
    ['1a9c0e65fb61863b:1', '1a9c0e65fb61863b:2'],
  ],
])('sarif has the line hashes by which GitHub knows an alert: case %#', (text, hashes) => {
  const [{ results }] = JSON.parse(folderWith({ 'a.cpp': text }).run(['--format', 'sarif']).stdout).runs;
  expect(results.map(({ partialFingerprints }) => partialFingerprints.primaryLocationLineHash)).toEqual(hashes);
});

test('sarif has rule help, related locations, fixes, fingerprints and encoded URIs', () => {
  const { version, runs } = JSON.parse(
    folderWith({ 'my dir/a#1.cpp': CYCLE }).run(['--format', 'sarif', '--select', 'shared-parent']).stdout,
  );
  const [{ tool, results }] = runs;
  const artifactLocation = { uri: 'my%20dir/a%231.cpp' };
  expect(version).toBe('2.1.0');
  expect(results).toMatchObject([
    {
      ruleId: 'shared-parent',
      level: 'warning',
      locations: [{ physicalLocation: { artifactLocation, region: { startLine: 5 } } }],
    },
  ]);
  expect(results[0].relatedLocations[0]).toMatchObject({ id: 1, message: { text: expect.any(String) } });
  expect(results[0].fixes[0].artifactChanges[0]).toMatchObject({ artifactLocation });
  expect(results[0].partialFingerprints['ownlint/v1']).toMatch(/^[\da-f]{32}$/);
  expect(tool.driver.rules[results[0].ruleIndex]).toMatchObject({
    id: 'shared-parent',
    help: { markdown: expect.stringContaining('## Bad') },
  });
});

test('a large project gets the rewrites behind its advice only on request', () => {
  const owner =
    'class Box {\n  int* n = new int(1);\n  Box(const Box&);\n  void operator=(const Box&);\npublic:\n  Box() {}\n  ~Box() { delete n; }\n};\n';
  const folder = folderWith({ 'a.cpp': owner + '// filler\n'.repeat(60_000) });
  expect(folder.json().findings).toMatchObject([
    { rule: 'owning-raw', fixes: [], withheld: [{ reason: expect.stringContaining('--diff') }] },
  ]);
  expect(folder.run([]).stdout).toContain('would mend 0 and perhaps 1 more');
  expect(folder.run(['--diff', '--unsafe-fixes']).stdout).toContain('unique_ptr');
});

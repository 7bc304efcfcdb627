import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// A layer imports only from those before it. The two front ends share the last place.
const LAYERS = [
  'source',
  'syntax',
  'library',
  'model',
  'ir',
  'analysis',
  'ownership',
  'edit',
  'fixes',
  'rules',
  'service',
  'host',
];
const FRONT_ENDS = ['lsp', 'cli'];
const DISK = ['node:fs', 'node:fs/*', 'node:child_process', 'node:worker_threads'];

function layer(name, later, touchesDisk) {
  const patterns = [
    { group: later.map((each) => `**/${each}/*`), message: `${name} imports only from the layers before it.` },
  ];
  if (!touchesDisk) patterns.push({ group: DISK, message: 'Only host and the front ends touch the machine.' });
  if (name !== 'syntax') patterns.push({ group: ['*tree-sitter*'], message: 'No tree-sitter node leaves syntax.' });
  return { files: [`server/src/${name}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default tseslint.config(
  { ignores: ['dist', 'grammars', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.recommended],
    rules: { '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }] },
  },
  {
    files: ['server/src/**/*.ts', 'client/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['test/vscode/**'], languageOptions: { globals: globals.browser } },
  { rules: { eqeqeq: 'error' } },
  ...LAYERS.map((name, index) => layer(name, [...LAYERS.slice(index + 1), ...FRONT_ENDS], name === 'host')),
  layer('lsp', ['cli'], true),
  layer('cli', ['lsp'], true),
);

import js from '@eslint/js';
import globals from 'globals';
import { builtinModules } from 'node:module';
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
const BUILT_INS = {
  regex: `^(?:node:.*|${builtinModules.join('|')})$`,
  message: 'Only host and the front ends may need Node.',
};
const NODE_GLOBALS = ['process', 'Buffer', '__dirname', '__filename', 'setImmediate'];

function layer(name, later, usesNode) {
  const patterns = [
    { group: later.map((each) => `**/${each}/*`), message: `${name} imports only from the layers before it.` },
  ];
  if (!usesNode) patterns.push(BUILT_INS);
  // The host loads the parser, and hands it to syntax.
  if (name !== 'syntax' && name !== 'host')
    patterns.push({ group: ['*tree-sitter*'], message: 'No tree-sitter node leaves syntax.' });
  const rules = {
    'no-restricted-imports': ['error', { patterns }],
    'no-restricted-globals': ['error', ...(usesNode ? [] : NODE_GLOBALS)],
  };
  return { files: [`server/src/${name}/**`], rules };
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
  { files: ['test/vscode/**', 'test/playground/**'], languageOptions: { globals: globals.browser } },
  { rules: { eqeqeq: 'error' } },
  ...LAYERS.map((name, index) => layer(name, [...LAYERS.slice(index + 1), ...FRONT_ENDS], name === 'host')),
  layer('lsp', ['cli'], true),
  layer('cli', ['lsp'], true),
);

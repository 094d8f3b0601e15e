import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import regexp from 'eslint-plugin-regexp';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A folder of src/ imports only from the floors below its own. */
const FLOORS = [
  ['model', 'io'],
  ['dumps', 'logs', 'symbols', 'sources'],
  ['unwind', 'github'],
  ['analysis', 'triage'],
  ['feeds', 'debug'],
  ['extension', 'cli', 'server'],
];
const MAY_USE_NODE = ['io', ...FLOORS.at(-1)];
const EXTENSIONS = ['.ts', '.tsx', '.mjs', '.js', '.json'];

const floorZones = FLOORS.flatMap((folders, floor) =>
  folders.map((folder) => ({
    target: `./src/${folder}`,
    from: './src',
    except: [folder, ...FLOORS.slice(0, floor).flat()].map((allowed) => `./${allowed}`),
    message: `${folder}/ is on floor ${floor} and may import only from the floors below.`,
  })),
);

const platformRules = FLOORS.flat().map((folder) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { paths: folder === 'extension' ? [] : [{ name: 'vscode', message: 'Only extension/ may.' }] },
    ],
    ...(!MAY_USE_NODE.includes(folder) && {
      'import-x/no-nodejs-modules': 'error',
      'no-restricted-globals': ['error', 'Buffer', 'process', 'require', '__dirname'],
    }),
  },
}));

export default defineConfig(
  { ignores: ['dist', '.vscode-test', 'test-output', 'test/fixtures'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts', 'scripts/**/*.ts'], extends: [typescript.configs.recommended] },
  { files: ['test/editor/**', 'scripts/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts', 'webview/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': EXTENSIONS,
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [createNodeResolver({ extensions: EXTENSIONS })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones: floorZones }],
      eqeqeq: 'error',
    },
  },
  platformRules,
  // Crash text comes from strangers, so a pattern may not try a long run again from each of its characters.
  { files: ['src/**/*.ts'], plugins: { regexp }, rules: { 'regexp/no-super-linear-move': 'error' } },
  {
    files: ['webview/**'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '/src/(?!extension/protocol$)',
              allowTypeImports: true,
              message: 'A page imports only types and the protocol file.',
            },
          ],
        },
      ],
    },
  },
);

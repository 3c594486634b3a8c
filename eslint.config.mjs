import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const STAGES = ['bytes', 'charset', 'codec', 'fs', 'path'];
const CORE = [...STAGES, 'writer', 'format', 'commit', 'job', 'read'];

/** What each folder of src/ may import, besides itself and the files at the top of src/. */
const MAY_IMPORT = {
  bytes: [],
  charset: ['bytes'],
  codec: ['bytes'],
  fs: ['bytes'],
  path: [],
  writer: ['bytes', 'charset', 'codec'],
  format: [...STAGES, 'writer'],
  commit: ['bytes', 'fs', 'path'],
  job: [...STAGES, 'writer', 'format', 'commit', 'read'],
  read: [...STAGES, 'writer', 'format', 'commit'],
  dataset: CORE,
  cli: CORE,
  testing: CORE,
};

const layerRules = Object.entries(MAY_IMPORT).map(([layer, allowed]) => {
  const forbidden = Object.keys(MAY_IMPORT).filter((other) => other !== layer && !allowed.includes(other));
  const regex = `^(\\.\\./)+(${forbidden.join('|')})/`;
  const message = `src/${layer} may import only: ${allowed.join(', ') || 'errors.ts'}.`;
  return {
    files: [`src/${layer}/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`, message },
      ],
    },
  };
});

export default defineConfig(
  { ignores: ['dist', '.cache', 'out', 'docs/api'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      // `async` without `await` is how a method turns its throws into rejections.
      '@typescript-eslint/require-await': 'off',
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  layerRules,
);

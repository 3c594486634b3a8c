import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import structure from './.lint/structure.mjs';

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
  // AssemblyScript has integers of 64 bits.
  { files: ['src/kernels/assembly/**'], rules: { 'no-loss-of-precision': 'off' } },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.ts'],
    plugins: { structure },
    rules: Object.fromEntries(Object.keys(structure.rules).map((name) => [`structure/${name}`, 'error'])),
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/base/pace.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Identifier[name="setImmediate"], Literal[value="setImmediate"]',
          message: 'Let the event loop turn through src/base/pace.ts, so that all work shares one slice of time.',
        },
      ],
    },
  },
);

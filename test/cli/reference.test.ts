import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { referenceText } from '../../scripts/reference.js';

test('docs/reference.md is up to date: "npm run docs:reference" writes it', () => {
  expect(readFileSync('docs/reference.md', 'utf8')).toBe(referenceText());
});

test('every setting there says what it means', () => {
  expect(referenceText().match(/^\| `.* \| +\|$/gm)).toBeNull();
});

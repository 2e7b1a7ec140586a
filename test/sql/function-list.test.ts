import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FAMILIES, FUNCTIONS } from '../../core/sql/functions/index.js';
import { PAGE, withFunctionList } from '../../scripts/sql/function-list.js';

test('the manual lists the functions of the table, as npm run docs:functions writes them', () => {
  const page = readFileSync(PAGE, 'utf8');
  expect(page).toBe(withFunctionList(page));
});

test('no function is in two families, where one would hide the other', () => {
  expect(Object.values(FAMILIES).flatMap(Object.keys)).toEqual([...FUNCTIONS.keys()]);
});

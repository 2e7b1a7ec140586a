// A file of tests/, named for its model: each test's title, the rows that it is given and the rows that it expects.
import * as z from 'zod';
import { readDay } from '../base/days.js';
import { UsageError } from '../base/errors.js';
import { parseYaml, type YamlFile } from '../project/yaml-file.js';
import { readTextFile } from '../text/read-text-file.js';

const Rows = z.array(z.record(z.string(), z.unknown()));

const ModelTest = z.strictObject({
  date: z
    .string()
    .refine((text) => readDay(text) !== undefined, 'write a real day as yyyymmdd.')
    .transform((text) => readDay(text) ?? text)
    .default('20250223'),
  given: z.record(z.string(), Rows).default({}),
  expect: Rows,
});

export type Row = z.infer<typeof Rows>[number];
export type ModelTest = z.infer<typeof ModelTest>;
export type TestFile = YamlFile<Record<string, ModelTest>>;

/** Reads a test file. Every value but null is read as text, so that 007 and a 20-digit number stay as written. */
export async function readTestFile(path: string, file: string): Promise<TestFile> {
  const text = await readTextFile(path, file);
  const tests = parseYaml(file, text, z.record(z.string(), ModelTest), { schema: 'failsafe', customTags: ['null'] });
  if (Object.keys(tests.value).length === 0) throw new UsageError('this file holds no test.', { file });
  return tests;
}

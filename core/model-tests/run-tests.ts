import { basename, join } from 'node:path';
import { DataError, type Place } from '../base/errors.js';
import { asPermanent } from '../duckdb/engine-errors.js';
import { withSession } from '../engine/session.js';
import { findFiles } from '../project/files.js';
import type { Project } from '../project/load.js';
import { modelNamed } from '../project/model-named.js';
import { FolderStore } from '../store/folder-store.js';
import { withScratch } from '../store/scratch.js';
import { runTest, type TestRun } from './run-test.js';
import { readTestFile } from './test-file.js';

export interface TestResult {
  model: string;
  title: string;
  place: Place;
  outcome: 'passed' | 'failed' | 'skipped';
  /** Why it failed or was skipped, a line each. */
  details: string[];
}

async function faultsOf(run: TestRun, scratchRoot: string): Promise<string[]> {
  try {
    const { missing, unexpected } = await withScratch(scratchRoot, (scratch) => {
      const settings = {
        scratch,
        store: new FolderStore(scratch),
        timezone: run.scope.timezone,
        bizdate: run.test.date,
      };
      return withSession(settings, (session) => runTest(session, run));
    });
    return [...missing.map((row) => `missing     ${row}`), ...unexpected.map((row) => `unexpected  ${row}`)];
  } catch (error) {
    const fault = asPermanent(error);
    if (fault instanceof DataError) return [fault.message];
    throw fault;
  }
}

/** Runs the tests of tests/, or those of one model. Nothing of the warehouse is read or written. */
export async function* runTests(project: Project, scratch: string, only?: string): AsyncIterable<TestResult> {
  const wanted = only === undefined ? undefined : modelNamed(project, only);
  for (const file of findFiles(project.dir, 'tests', /\.ya?ml$/i)) {
    const model = modelNamed(project, basename(file).replace(/\.ya?ml$/i, ''), { file });
    if (wanted && model !== wanted) continue;
    const { value: tests, placeOf } = await readTestFile(join(project.dir, file), file);
    for (const [title, test] of Object.entries(tests)) {
      const about = { model: model.name, title, place: placeOf([title]) };
      if (model.statements.every(({ write }) => !write || write.duckdb)) {
        const run = {
          model,
          scope: project.scope,
          test,
          placeOf: (...path: PropertyKey[]) => placeOf([title, ...path]),
        };
        const details = await faultsOf(run, scratch);
        yield { ...about, outcome: details.length > 0 ? 'failed' : 'passed', details };
      } else yield { ...about, outcome: 'skipped', details: ['the model is marked to run on Spark'] };
    }
  }
}

// A program of its own: node compile-plan.js PROJECT OUTPUT. A construct cannot await the compiler, so it runs this.
import { writeFileSync } from 'node:fs';
import { DaybookError } from '../core/errors.js';
import { loadProject } from '../core/project/load.js';

const [dir = '.', output = 'plan.json'] = process.argv.slice(2);
try {
  const { plan, notices } = await loadProject(dir);
  writeFileSync(output, JSON.stringify({ plan, notices }));
} catch (error) {
  if (!(error instanceof DaybookError)) throw error;
  writeFileSync(output, JSON.stringify({ mistake: error.message }));
}

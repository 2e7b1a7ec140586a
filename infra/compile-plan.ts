// A program of its own: node compile-plan.js PROJECT OUTPUT. A construct cannot await the compiler, so it runs this.
import { writeFileSync } from 'node:fs';
import { listedAccess } from '../core/api/access.js';
import { displayQuery } from '../core/api/display-query.js';
import { DaybookError } from '../core/base/errors.js';
import { loadProject } from '../core/project/load.js';

const [dir = '.', output = 'plan.json'] = process.argv.slice(2);
try {
  const { plan, notices, scope } = await loadProject(dir);
  const served = [...listedAccess(plan).rows].map(async (table) => [table, await displayQuery(scope, table)]);
  const displayQueries = Object.fromEntries(await Promise.all(served));
  writeFileSync(output, JSON.stringify({ plan, notices, displayQueries }));
} catch (error) {
  if (!(error instanceof DaybookError)) throw error;
  writeFileSync(output, JSON.stringify({ mistake: error.message }));
}

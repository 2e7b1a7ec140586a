// Runs a project inside the test's own process, where its store can be wrapped and its services inspected.
import { randomUUID } from 'node:crypto';
import { localTarget } from '../../cli/targets/local.js';
import { loadProject } from '../../core/project/load.js';
import { environmentSecrets } from '../../core/secrets.js';
import { noCatalog } from '../../core/warehouse/catalog.js';

export async function runInProcess(dir, input, target = localTarget(dir)) {
  const execution = randomUUID();
  try {
    const ending = await (await target.start('daily', execution, input, await loadProject(dir))).ended;
    return { ...ending, record: await target.runs.run({ bizdate: input.bizdate, execution }) };
  } finally {
    target.orders.close();
  }
}

export async function servicesOf(dir, changes = {}) {
  const nothing = () => {};
  return {
    ...localTarget(dir),
    plan: (await loadProject(dir)).plan,
    catalog: noCatalog,
    secrets: environmentSecrets,
    files: { projectDir: dir },
    monitor: { scheduleFired: nothing, stepEnded: nothing, runEnded: nothing },
    deadline: Number.POSITIVE_INFINITY,
    hasSpark: false,
    ...changes,
  };
}

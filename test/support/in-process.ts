// Runs a project inside the test's own process, where its store can be wrapped and its services inspected.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { localTarget } from '../../cli/targets/local.js';
import { environmentSecrets } from '../../core/base/secrets.js';
import { compileProject, loadProject } from '../../core/project/load.js';
import { loadSettings } from '../../core/project/settings.js';
import { FolderStore } from '../../core/store/folder-store.js';

export async function runInProcess(dir, input, target = localTarget(dir)) {
  const execution = randomUUID();
  try {
    const ending = await (
      await target.start('daily', execution, input, await compileProject(await loadSettings(dir), input.bizdate))
    ).ended;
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
    secrets: environmentSecrets,
    files: { projectDir: dir },
    monitor: { scheduleFired: nothing, stepEnded: nothing, runEnded: nothing },
    deadline: Number.POSITIVE_INFINITY,
    hasSpark: false,
    ...changes,
  };
}

/** A target whose `nth` write fails. It may have taken effect all the same, and every later write may fail too. */
export function faultyTarget(dir, nth, { takesEffect, lasts }) {
  let writes = 0;
  const faulty = (real, methods) =>
    new Proxy(real, {
      get(_, name) {
        if (typeof real[name] !== 'function') return real[name];
        if (!methods.includes(name)) return real[name].bind(real);
        return async (...args) => {
          const index = ++writes;
          if (index < nth || (index > nth && !lasts)) return real[name](...args);
          if (index === nth && takesEffect) await real[name](...args);
          throw new Error(`write ${index} failed`);
        };
      },
    });
  const target = localTarget(
    dir,
    faulty(new FolderStore(join(dir, '.daybook')), ['write', 'swap', 'upload', 'moveIn', 'compose', 'remove']),
  );
  target.orders = faulty(target.orders, ['write', 'transact']);
  return { target, reached: () => writes >= nth };
}

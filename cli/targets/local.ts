import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { openEmbeddedTables } from '../../core/orders/embedded-tables.js';
import { bucketOn } from '../../core/pipeline/services.js';
import { runIdOf } from '../../core/runs/run.js';
import { tryLock } from '../../core/store/file-lock.js';
import { FolderStore } from '../../core/store/folder-store.js';
import type { ObjectStore } from '../../core/store/object-store.js';
import { noCatalog } from '../../core/warehouse/catalog.js';
import type { Target } from './target.js';

export const STATE_FOLDER = '.daybook';

/** The project's `.daybook` folder in place of the stack. Nothing is created there until something is written. */
export function localTarget(
  projectDir: string,
  store: ObjectStore = new FolderStore(join(projectDir, STATE_FOLDER)),
): Target {
  const stateDir = join(projectDir, STATE_FOLDER);
  const lockOf = (execution: string): string => join(stateDir, 'locks', 'runs', runIdOf(execution));

  // An execution holds a file lock, which the operating system frees the moment that its process dies.
  const isRunning = async (execution: string): Promise<boolean> => {
    if (!existsSync(lockOf(execution))) return false;
    const unlock = tryLock(lockOf(execution));
    unlock?.();
    if (unlock) rmSync(lockOf(execution), { force: true });
    return !unlock;
  };
  const whileRunning = async <T>(execution: string, work: () => Promise<T>): Promise<T> => {
    const unlock = tryLock(lockOf(execution));
    return work().finally(() => {
      unlock?.();
      rmSync(lockOf(execution), { force: true });
    });
  };

  const target: Target = {
    ...bucketOn(store, isRunning),
    orders: openEmbeddedTables(stateDir),
    catalog: noCatalog,
    isCurrent: () => true,
    scratchRoot: join(stateDir, 'scratch'),
    async start(machine, name, input, project) {
      const { LocalRunner } = await import('./local-runner.js');
      return {
        ended: new LocalRunner(target, project, whileRunning).execute(machine, name, input),
        pollMs: 100,
        ifStopped: 'Every table is whole, and the day can be run again.',
      };
    },
  };
  return target;
}

import { hash } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { fullAccess } from '../../core/api/access.js';
import type { ServedProject } from '../../core/api/context.js';
import { displayQuery } from '../../core/api/display-query.js';
import { messageOf } from '../../core/base/errors.js';
import { PAGES_FOLDER } from '../../core/project/compile-charts.js';
import { findFiles } from '../../core/project/files.js';
import { loadProject } from '../../core/project/load.js';
import { CONFIG_FILE } from '../../core/project/settings.js';
import { warn } from '../output/terminal.js';

const FOLDERS = ['models', 'udfs', 'schemas', PAGES_FOLDER];
/** A fault may lie in a file that is not watched, so a broken project is tried again this often. */
const RETRY_MS = 5000;

/** Changes when any file that the plan is made from does. */
function stampOf(dir: string): string {
  const files = [CONFIG_FILE, 'checks.yaml', ...FOLDERS.flatMap((folder) => findFiles(dir, folder, /./))];
  const stamps = files.map((file) => {
    const facts = statSync(join(dir, file), { throwIfNoEntry: false });
    return [file, facts?.size, facts?.ctimeMs];
  });
  return hash('sha256', JSON.stringify(stamps)).slice(0, 16);
}

async function compile(dir: string): Promise<ServedProject> {
  const { plan, scope } = await loadProject(dir);
  return { plan, access: fullAccess(plan), displayQuery: (table) => displayQuery(scope, table) };
}

/** Gives a function for the project as it is now. It must compile at first; after that, its last sound form stands in. */
export async function watchProject(dir: string): Promise<() => Promise<ServedProject>> {
  let [stamp, triedAt] = [stampOf(dir), Date.now()];
  let current = Promise.resolve(await compile(dir));

  async function refresh(last: ServedProject): Promise<ServedProject> {
    try {
      const now = stampOf(dir);
      if (now === stamp && (!last.problem || Date.now() - triedAt < RETRY_MS)) return last;
      [stamp, triedAt] = [now, Date.now()];
      return await compile(dir);
    } catch (error) {
      const problem = messageOf(error);
      if (problem !== last.problem) warn(problem);
      return { ...last, problem };
    }
  }

  return () => {
    current = current.then(refresh);
    return current.then((project) => ({ ...project, revision: `${stamp}${project.problem ? '-broken' : ''}` }));
  };
}

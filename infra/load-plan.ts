import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../core/base/errors.js';
import { packageFile } from '../core/base/package-root.js';
import type { DeployedPlan } from '../core/pipeline/deployment.js';
import { inTemporaryFolder } from './temporary-folder.js';

export type CompiledPlan = Omit<DeployedPlan, 'assetKeys'>;

/** Compiles a project and waits for it. */
export function loadPlan(dir: string): CompiledPlan & { notices: string[] } {
  return inTemporaryFolder((folder) => {
    const output = join(folder, 'plan.json');
    execFileSync(process.execPath, [packageFile('dist', 'compile-plan.js'), dir, output], {
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    const result = JSON.parse(readFileSync(output, 'utf8'));
    if (result.mistake) throw new UsageError(result.mistake);
    return result;
  });
}

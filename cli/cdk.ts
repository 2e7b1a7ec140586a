// What `synth`, `deploy` and `destroy` share.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { DataError, UsageError } from '../core/base/errors.js';
import { loadSettings } from '../core/project/settings.js';
import type { ProjectOptions } from './options.js';
import { stackNameFor } from './workspace.js';

export interface Assembly {
  stackName: string;
  outdir: string;
  templateFile: string;
  warnings: string[];
}

/** Writes the project's cloud assembly to `cdk.out` in its folder. An empty stack is enough to destroy one by name. */
export async function synthesize(
  options: ProjectOptions,
  contents: 'project' | 'empty' = 'project',
  pipelineTables: string[] = [],
): Promise<Assembly> {
  if (options.stack) {
    throw new UsageError(
      '--stack names a stack of your own CDK app, which may hold more than Daybook. Deploy and destroy it with that app.',
    );
  }
  const settings = await loadSettings(options.project);
  const stackName = stackNameFor(settings, options);
  const outdir = join(settings.dir, 'cdk.out');
  const [{ addProjectStack, createApp, synthesizeStack }, { Stack }] = await Promise.all([
    import('../infra/stack.js'),
    import('aws-cdk-lib'),
  ]);
  rmSync(outdir, { recursive: true, force: true });
  const app = createApp(outdir, pipelineTables);
  const stack = contents === 'project' ? addProjectStack(app, stackName, settings.dir) : new Stack(app, stackName);
  const warnings = synthesizeStack(app, stack);
  return { stackName, outdir, warnings, templateFile: join(outdir, stack.templateFile) };
}

/** Runs the CDK's own command line on an assembly. Its output is progress, so all of it goes to stderr. */
export function runCdk({ outdir }: Assembly, command: string, ...flags: string[]): void {
  const cdk = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');
  const { status } = spawnSync(process.execPath, [cdk, command, '--app', '.', '--no-notices', ...flags], {
    cwd: outdir,
    stdio: ['inherit', 2, 2],
    env: { CDK_DISABLE_CLI_TELEMETRY: 'true', CDK_DISABLE_VERSION_CHECK: 'true', ...process.env },
  });
  if (status !== 0) throw new DataError(`cdk ${command} failed; its messages are above.`);
}

import { stackNameOf } from '../core/pipeline/deployment.js';
import type { Project } from '../core/project/load.js';
import { loadSettings, type Settings } from '../core/project/settings.js';
import type { ProjectOptions } from './options.js';
import { localTarget } from './targets/local.js';
import type { Target } from './targets/target.js';

/** A project folder, and the place where a command acts on it. */
export interface Workspace extends Target {
  settings: Settings;
  timezone: string;
  target: ProjectOptions['target'];
  /** Compiles the project, once. `day` is where a new source's columns are inferred from. */
  project(day?: string): Promise<Project>;
  /** Compiles it anew if a run has changed a source's inferred columns, and says whether one has. */
  followColumns(day: string): Promise<boolean>;
}

export function stackNameFor({ name }: Settings, { stack, stage }: ProjectOptions): string {
  return stack ?? stackNameOf(name, stage);
}

export async function withWorkspace<T>(
  options: ProjectOptions,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const settings = await loadSettings(options.project);
  const target =
    options.target === 'aws'
      ? await (await import('./targets/aws.js')).awsTarget(stackNameFor(settings, options))
      : localTarget(settings.dir);
  let project: Promise<Project> | undefined;
  const compile = (day?: string): Promise<Project> =>
    import('../core/project/load.js').then(({ compileProject }) => compileProject(settings, day));
  const columnsOf = ({ plan }: Project): string =>
    JSON.stringify(plan.steps.map((step) => step.kind === 'source' && step.columns));
  try {
    return await work({
      ...target,
      settings,
      timezone: settings.config.timezone,
      target: options.target,
      project(day) {
        project ??= compile(day);
        return project;
      },
      async followColumns(day) {
        // On AWS the deployed columns hold until the next deploy.
        const [before, now] =
          options.target === 'local' ? await Promise.all([project, compile(day).catch(() => undefined)]) : [];
        if (!before || !now || columnsOf(before) === columnsOf(now)) return false;
        project = Promise.resolve(now);
        return true;
      },
    });
  } finally {
    await target.orders.close();
  }
}

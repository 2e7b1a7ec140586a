// `spark-submit` in place of the Glue job.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { packageFile } from '../../core/base/package-root.js';
import { withScratch } from '../../core/store/scratch.js';
import { onStop } from '../signals.js';

export interface SparkTask {
  Arguments: { '--daybook_job': string; '--daybook_settings': string };
}

const ON_WINDOWS = process.platform === 'win32';

export function findSparkSubmit(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders
    .map((folder) => join(folder, ON_WINDOWS ? 'spark-submit.cmd' : 'spark-submit'))
    .find((path) => existsSync(path));
}

/** Each JVM takes every core, so jobs go one at a time. */
let queue: Promise<unknown> = Promise.resolve();

export function submitToSpark(task: SparkTask, scratchRoot: string): Promise<object> {
  const job = queue.then(() => withScratch(scratchRoot, (scratch) => submit(task, scratch)));
  queue = job.catch(() => undefined);
  return job;
}

async function submit({ Arguments }: SparkTask, scratch: string): Promise<object> {
  const program = findSparkSubmit() ?? 'spark-submit';
  // Some settings, such as the driver's memory, count only before the JVM starts.
  const settings = {
    'spark.ui.enabled': 'false',
    'spark.local.dir': scratch,
    ...JSON.parse(Arguments['--daybook_settings']),
  };
  const args = [
    ...Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    packageFile('spark', 'driver.py'),
    ...['--daybook_job', Arguments['--daybook_job']],
  ];
  // The spark-submit of a Python environment finds Spark through the python beside it.
  const PATH = [dirname(realpathSync(program)), process.env.PATH].join(delimiter);
  const options = { cwd: scratch, env: { SPARK_LOCAL_IP: '127.0.0.1', ...process.env, PATH } };
  // Windows runs a .cmd file only through its command interpreter.
  const child = ON_WINDOWS
    ? spawn([program, ...args].map((word) => `"${word}"`).join(' '), { ...options, shell: true })
    : spawn(program, args, options);

  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      output = (output + text).slice(-100_000);
    });
  }
  const stop = (): boolean => child.kill();
  onStop.add(stop);
  const [code] = await once(child, 'close').finally(() => onStop.delete(stop));
  if (code === 0) return {};
  const lines = output.split('\n').filter((line) => line.trim() && !/^\s|\b(INFO|WARN)\b/.test(line));
  throw new Error(`spark-submit failed: ${lines.slice(-3).join('\n')}`);
}

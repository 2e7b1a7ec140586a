// Times whole processes, as a user would see them.
import { spawnSync } from 'node:child_process';
import { cpSync, createReadStream, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { DAY } from './workload.js';

/** Workloads are kept here between runs. */
export const HOME = resolve('.tools/bench');
mkdirSync(HOME, { recursive: true });

export interface Figures {
  seconds: number;
  peakMb: number;
}

/** Runs a command under GNU time, whose peak is that of the largest process. */
export function measure(command: string[], env: Record<string, string> = {}): Figures & { stdout: string } {
  const report = join(HOME, 'time.txt');
  const startedAt = performance.now();
  const { status, stderr, stdout, error } = spawnSync('time', ['-f', '%M', '-o', report, ...command], {
    cwd: HOME,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    env: { ...process.env, SPARK_LOCAL_IP: '127.0.0.1', ...env },
  });
  const seconds = (performance.now() - startedAt) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error ?? (stdout + stderr).slice(-3000)}`);
  return { seconds, peakMb: Number(readFileSync(report, 'utf8')) / 1024, stdout };
}

export function emptyFolder(name: string): string {
  rmSync(join(HOME, name), { recursive: true, force: true });
  mkdirSync(join(HOME, name));
  return join(HOME, name);
}

/** Reads a file into the operating system's cache, and lets earlier writes reach the disk. */
export async function warm(path: string): Promise<void> {
  spawnSync('sync');
  for await (const _ of createReadStream(path, { highWaterMark: 1 << 22 }));
}

/** The median time, and the highest peak. */
export function summarize(runs: Figures[]): Figures {
  const seconds = runs.map((run) => run.seconds).sort((a, b) => a - b);
  return {
    seconds: seconds[Math.floor(runs.length / 2)] ?? Number.NaN,
    peakMb: Math.max(...runs.map(({ peakMb }) => peakMb)),
  };
}

export const daybook = (project: string, ...args: string[]): string[] => [
  process.execPath,
  resolve('dist/daybook.js'),
  ...args,
  '--project',
  project,
];

/** A fresh copy of the sample project, checks included. Given files, it reads them in place of its own. */
export function freshProject(name: string, files?: { log: string; users: string }): string {
  const dir = join(HOME, name);
  rmSync(dir, { recursive: true, force: true });
  cpSync('project', dir, { recursive: true, filter: (path) => !/\.daybook|cdk\.out/.test(path) });
  if (files) {
    const sources = { ods_raw_log_d_spark: { from: files.log }, ods_user_info_d_spark: { from: files.users } };
    writeFileSync(join(dir, 'daybook.yaml'), JSON.stringify({ sources }));
  }
  return dir;
}

export const runDay = (project: string): string[] => daybook(project, 'run', '--date', DAY, '--engine', 'duckdb');

export function printTable(header: string[], rows: (string | number)[][]): void {
  console.log(`\n${cpus().length} × ${cpus()[0]?.model}, Node.js ${process.version}\n`);
  for (const row of [header, header.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
}

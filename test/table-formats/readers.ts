// Outside readers of Iceberg and Paimon, each a process that stays for many reads.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, vi } from 'vitest';
import { localTarget } from '../../cli/targets/local.js';
import { FolderStore } from '../../core/store/folder-store.js';
import { sorted } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

export const FORMATS = ['iceberg', 'paimon'];

export const SPARK = {
  PATH: [resolve('.tools/spark/bin'), process.env.PATH].join(delimiter),
  JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC',
};

/** `kind` is `python`, for PyIceberg and PyPaimon, or `spark`. See read_tables.py for what a request may hold. */
export function startReader(kind, env = {}) {
  const python = resolve('.tools', kind === 'spark' ? 'spark' : 'table-readers', 'bin/python');
  if (!existsSync(python)) throw new Error(`${python} is not there. "npm run test:services" installs it.`);
  const args = [resolve('test/table-formats/read_tables.py'), kind, resolve('.tools/table-readers/jars')];
  const child = spawn(python, args, { cwd: scratchFolder(), env: { ...process.env, ...SPARK, TZ: 'UTC', ...env } });
  let log = '';
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-5000);
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ended = once(child, 'close');
  return {
    kind,
    /** Each row as a list of values, in a fixed order. */
    async read(request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        if (!line.value.startsWith('answer ')) continue;
        const { rows, error } = JSON.parse(line.value.slice('answer '.length));
        if (error) throw new Error(`${kind} could not read ${JSON.stringify(request)}: ${error}`);
        return sorted(rows);
      }
      throw new Error(`The ${kind} reader has ended.\n${log}`);
    },
    stop() {
      child.stdin.end();
      return ended;
    },
  };
}

export const bucketOf = (lab) => join(lab.dir, '.daybook/bucket');

/** Runs a day of the table `t`, and stops for good just before it writes a key that matches, as a kill would. */
export async function runUntil(lab, day, key) {
  const store = new FolderStore(join(lab.dir, '.daybook'));
  let isStopped = false;
  for (const method of ['write', 'swap', 'remove']) {
    const real = store[method].bind(store);
    store[method] = async (written, ...rest) => {
      isStopped ||= method !== 'remove' && key.test(written);
      if (isStopped) throw new Error('killed');
      return real(written, ...rest);
    };
  }
  const random = vi.spyOn(Math, 'random').mockReturnValue(0); // The retries' jitter then waits no time.
  await lab.attempt(day, { select: ['t'] }, localTarget(lab.dir, store));
  random.mockRestore();
  expect(isStopped).toBe(true);
}

export function icebergMetadata(lab, table) {
  const folder = join(bucketOf(lab), 'iceberg', table, 'metadata');
  const version = readFileSync(join(folder, 'version-hint.text'), 'utf8');
  return JSON.parse(readFileSync(join(folder, `v${version}.metadata.json`), 'utf8'));
}

/** The ids of the snapshots that a reader is offered, oldest first. */
export function snapshotsOf(lab, format, table) {
  if (format === 'iceberg') return icebergMetadata(lab, table).snapshots.map((snapshot) => snapshot['snapshot-id']);
  const folder = join(bucketOf(lab), 'paimon/default.db', table, 'snapshot');
  const latest = Number(readFileSync(join(folder, 'LATEST'), 'utf8'));
  const ids = readdirSync(folder).flatMap((name) => /^snapshot-(\d+)$/.exec(name)?.slice(1).map(Number) ?? []);
  return ids.filter((id) => id <= latest).sort((a, b) => a - b);
}

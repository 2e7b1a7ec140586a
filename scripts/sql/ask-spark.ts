import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Answer } from './answers.js';
import type { Ask } from './ask-duckdb.js';

function askAt(address: string): Ask {
  return async (question) =>
    (await fetch(address, { method: 'POST', body: JSON.stringify(question) })).json() as Promise<Answer>;
}

/** Installs and starts PySpark, unless SPARK_ORACLE holds the address that a running spark_oracle.py printed. */
export async function withSpark<T>(work: (ask: Ask) => Promise<T>): Promise<T> {
  if (process.env.SPARK_ORACLE) return work(askAt(process.env.SPARK_ORACLE));
  execFileSync(process.execPath, ['scripts/tools.mjs', 'spark'], { stdio: 'inherit' });
  const oracle = spawn(resolve('.tools/spark/bin/python'), [resolve('scripts/sql/spark_oracle.py')], {
    cwd: tmpdir(),
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  try {
    const lines = createInterface(oracle.stdout);
    const [address] = await Promise.race([once(lines, 'line'), once(lines, 'close')]);
    if (!address) throw new Error('Spark did not start. It needs Java 17.');
    return await work(askAt(address));
  } finally {
    oracle.stdin.end();
  }
}

// Drives the built command from outside, as a user does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from './scratch.js';

export const DAY = '20250223';
export const EDGE_DAY = resolve('test/fixtures/edge-day');
export const [RAW, USERS, DWD, DWS, ADS] = [
  'ods_raw_log_d_spark',
  'ods_user_info_d_spark',
  'dwd_log_info_di_spark',
  'dws_user_info_all_di_spark',
  'ads_user_info_1d_spark',
];

export function startProgram(args, { env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  return { child, ended: once(child, 'close').then(([code, signal]) => ({ code, signal, ...output })) };
}

export const startDaybook = (args, options = {}) => startProgram([resolve('dist/daybook.js'), ...args], options);

/** Resolves to the output of a program that must succeed. */
export async function succeeded(ended) {
  const result = await ended;
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result;
}

export class TestProject {
  constructor(
    readonly dir,
    readonly flags = [],
    readonly env = {},
  ) {}

  /** The sample project, with these files written over it. */
  static sample(files = {}, folder = 'shop') {
    const project = new TestProject(join(scratchFolder(), folder));
    cpSync('project', project.dir, { recursive: true, filter: (path) => !/\.daybook|cdk\.out/.test(path) });
    return project.write(files);
  }

  static edgeDay(files = {}, folder = 'shop') {
    return TestProject.sample(
      { 'data/user_log.txt': edgeFile('user_log.txt'), 'data/users.txt': edgeFile('users.txt'), ...files },
      folder,
    );
  }

  write(files) {
    for (const [file, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.dir, file)), { recursive: true });
      writeFileSync(join(this.dir, file), text);
    }
    return this;
  }

  read(file) {
    return readFileSync(join(this.dir, file), 'utf8');
  }

  start(...args) {
    return startDaybook([...args, '--project', this.dir, ...this.flags], { env: this.env });
  }

  call(...args) {
    return this.start(...args).ended;
  }

  ok(...args) {
    return succeeded(this.call(...args));
  }

  async json(...args) {
    return JSON.parse((await this.ok(...args, '--format', 'json')).stdout);
  }

  /** A day of a table without `dt`, in a fixed order. */
  async rows(table, day = DAY) {
    const rows = await this.json('query', `SELECT * FROM ${table} WHERE dt = '${day}'`);
    return sorted(rows.map(({ dt: _, ...row }) => row));
  }

  pointer(table, day = DAY) {
    return JSON.parse(this.read(`.daybook/bucket/pointers/${table}/${day}.json`));
  }

  async states(...args) {
    return Object.fromEntries(
      (await this.json('status', ...args)).map(({ table, dt, state }) => [`${table}/${dt}`, state]),
    );
  }
}

export const sorted = (rows) => rows.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
export const edgeFile = (name) => readFileSync(join(EDGE_DAY, name), 'utf8');
/** What Spark 3.5.6 made of the edge day. */
export const expectedRows = (table) => sorted(JSON.parse(edgeFile(`expected/${table}.json`)));

export function logLines(day, uids) {
  return uids
    .map((uid) => `192.0.2.1##@@${uid}##@@${day}10:00:00##@@GET / HTTP/1.1##@@200##@@1##@@-##@@Mozilla/5.0\n`)
    .join('');
}

export function configWith({ log = 'data/user_log.txt', users = 'data/users.txt', more = '' } = {}) {
  return `name: shop\nsources:\n  ${RAW}:\n    from: ${log}\n  ${USERS}:\n    from: ${users}\n${more}`;
}

export function model(name, columns, query) {
  return {
    [`models/extra/${name}.sql`]: `CREATE TABLE IF NOT EXISTS ${name} (${columns}) PARTITIONED BY (dt STRING);
INSERT OVERWRITE TABLE ${name} PARTITION (dt = '\${bizdate}')
${query};\n`,
  };
}

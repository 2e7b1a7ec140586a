// A project whose days run, and whose tables are read, inside the test's own process. That is many times faster.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { localTarget } from '../../cli/targets/local.js';
import { toJson } from '../../core/base/cells.js';
import { withSession } from '../../core/engine/session.js';
import { tableDays } from '../../core/pipeline/status.js';
import { loadProject } from '../../core/project/load.js';
import { compileQuery } from '../../core/sql/compile-query.js';
import { newestInput } from '../../core/warehouse/inputs.js';
import { Snapshot } from '../../core/warehouse/warehouse.js';
import { sorted, TestProject } from './cli.js';
import { runInProcess } from './in-process.js';
import { scratchFolder } from './scratch.js';

export class Lab extends TestProject {
  static of(files, flags = [], env = {}) {
    return new Lab(join(scratchFolder(), 'lab'), flags, env).write(files);
  }

  /** Gives the failures and the warnings, each as lines of text. */
  async attempt(bizdate, options = {}, target = undefined) {
    const { succeeded, record, reason } = await runInProcess(this.dir, { bizdate, ...options }, target);
    const steps = record?.steps ?? [];
    const failures = steps.filter(({ status }) => status === 'failed').map((step) => `${step.step}: ${step.reason}`);
    const warnings = steps.flatMap(({ step, warnings = [] }) => warnings.map((text) => `${step}: ${text}`));
    return { succeeded, failures: failures.join('\n') || (reason ?? ''), warnings: warnings.join('\n') };
  }

  /** Runs days that must succeed, and gives the warnings of the last. */
  async run(days, options = {}) {
    let warnings = '';
    for (const day of [days].flat()) {
      const result = await this.attempt(day, options);
      expect(result.failures, day).toBe('');
      warnings = result.warnings;
    }
    return warnings;
  }

  /** Each row as a list of values, in a fixed order. */
  async select(text) {
    const { scope } = await loadProject(this.dir);
    const query = await compileQuery({ file: 'query', text }, scope, { display: true });
    const { warehouse, store } = localTarget(this.dir);
    const snapshot = new Snapshot(warehouse, scope.tables);
    const inputs = await Promise.all(
      query.reads.map(async (read) => newestInput(read, await snapshot.history(read.table), '20250101')),
    );
    return withSession({ store, scratch: this.dir, timezone: scope.timezone, bizdate: '20250101' }, async (session) => {
      const rows = [];
      for await (const batch of (await session.select(query, inputs)).batches)
        rows.push(...batch.map((row) => JSON.parse(toJson(row))));
      return sorted(rows);
    });
  }

  /** Each table's state on the days, with its reason or warning, by `table/day`. */
  async cells(days) {
    const cells = await tableDays({ ...localTarget(this.dir), plan: (await loadProject(this.dir)).plan }, days);
    return Object.fromEntries(
      cells.map(({ table, day, state, reason, warning }) => [
        `${table}/${day}`,
        [state, reason ?? warning].filter(Boolean).join(': '),
      ]),
    );
  }

  /** Runs the command that a message gives in quotes. */
  follow(message) {
    const [, command] = /"daybook ([^"]+)"/.exec(message) ?? [];
    expect(command, message).toBeDefined();
    return this.ok(...command.split(' '));
  }
}

const CASES = 'test/fixtures/warehouse';

export const caseNames = () => readdirSync(CASES).flatMap((file) => /^(.*)\.txtar$/.exec(file)?.[1] ?? []);

/** A small warehouse, with the rows that Spark holds after its days, or the words of the mistake that it has. */
export function openCase(name, flags = [], env = {}) {
  const [head, ...parts] = readFileSync(join(CASES, `${name}.txtar`), 'utf8').split(/^-- (\S+) --\n/m);
  const values = (key) =>
    head.split('\n').flatMap((line) => (line.startsWith(`${key}: `) ? line.slice(key.length + 2) : []));
  const lab = Lab.of({ 'daybook.yaml': readFileSync(join(CASES, 'daybook.yaml')) }, flags, env);
  cpSync(join(CASES, 'data'), join(lab.dir, 'data'), { recursive: true });
  lab.write(Object.fromEntries(parts.flatMap((part, at) => (at % 2 ? [] : [[part, parts[at + 1]]]))));
  const says = values('says');
  const answers = says.length > 0 ? {} : JSON.parse(readFileSync(join(CASES, `${name}.json`), 'utf8'));
  const days = (values('days')[0] ?? '20250227 20250228 20250301 20250302').split(' ');
  const expectSparksRows = async () => {
    for (const [query, rows] of Object.entries(answers)) expect(await lab.select(query), query).toEqual(sorted(rows));
  };
  return { lab, days, says, answers, expectSparksRows };
}

import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { projectFromScripts } from '../../cli/init/from-scripts.js';
import { writeProject } from '../../cli/init/new-project.js';
import { compileProject, loadProject } from '../../core/project/load.js';
import { loadSettings } from '../../core/project/settings.js';
import { DAY, startDaybook, succeeded, TestProject } from '../support/cli.js';
import { caseNames, openCase } from '../support/lab.js';
import { scratchFolder } from '../support/scratch.js';

async function wrap(from) {
  const project = new TestProject(join(scratchFolder(), 'moved'));
  const made = await projectFromScripts(from, project.dir);
  await writeProject(project.dir, made);
  return { project, advice: made.advice, config: parse(project.read('daybook.yaml')) };
}

const scripts = (files) => new TestProject(scratchFolder()).write(files).dir;

test('an empty project runs, passes its test, and has a chart and nothing of the sample', async () => {
  const project = new TestProject(join(scratchFolder(), 'mine'));
  await project.ok('init', '--empty');
  await Promise.all([project.ok('run', '--date', DAY), project.ok('test')]);
  expect(await project.rows('shop_totals')).toEqual([
    { shop: 'north', revenue: 42.5 },
    { shop: 'south', revenue: 8.25 },
  ]);
  const { plan, notices } = await loadProject(project.dir);
  expect([plan.pages.map(({ name }) => name), notices]).toEqual([['sales'], []]);
  expect(JSON.parse(project.read('dashboard.schema.json')).required).toEqual(['charts']);
});

test.each(caseNames().filter((name) => openCase(name).says.length === 0))(
  'the scripts of %s compile once the addresses and variables are filled in',
  async (name) => {
    const { lab, days } = openCase(name);
    const given = parse(lab.read('daybook.yaml'));
    const { project, config } = await wrap(join(lab.dir, 'models'));
    expect(Object.keys(config.sources)).toEqual(Object.keys(given.sources));
    expect(Object.keys(config.variables ?? {}).sort()).toEqual(Object.keys(given.variables ?? {}).sort());
    expect(config.dayFormat).toBe(given.dayFormat ?? 'yyyyMMdd');

    // The columns are inferred from the day that a first command is given.
    for (const [key, { from }] of Object.entries(given.sources)) config.sources[key].from = from;
    project.write({ 'daybook.yaml': stringify({ ...config, variables: given.variables }) });
    cpSync(join(lab.dir, 'data'), join(project.dir, 'data'), { recursive: true });
    const { plan } = await compileProject(await loadSettings(project.dir), days[0]);
    const modelsOf = ({ steps }) => steps.flatMap((step) => (step.kind === 'model' ? step.name : [])).sort();
    expect(modelsOf(plan)).toEqual(modelsOf((await loadProject(lab.dir)).plan));
  },
);

test('only what comes from outside is listed, and a blank that is left is an error with its line', async () => {
  const { project, config, advice } = await wrap(
    scripts({
      'ddl/ods.hql':
        "CREATE EXTERNAL TABLE ${db}.ods_log (line STRING) PARTITIONED BY (dt STRING) LOCATION '/w/\nlog';",
      'dwd/sales.sql': `-- Run from $HOME, and never FROM old_table.
SET hivevar:own = 7;
CREATE TEMPORARY VIEW recent AS SELECT * FROM ods.sales WHERE dt = '$day';
WITH big AS (SELECT * FROM recent WHERE amount > \${own} + \${hiveconf:floor})
INSERT OVERWRITE TABLE dwd.sales PARTITION (dt = '\${day}')
SELECT extract(year FROM sold), 'costs $USD', get_json_object(x, '$.a') FROM big JOIN \${db}.ods_log USING (id);
DELETE FROM dwd.sales WHERE id IN (SELECT id FROM refunds);`,
      'dwd/ddl.sql': 'CREATE TABLE dwd.sales (id INT) PARTITIONED BY (dt STRING);',
      'bad.sql': "INSERT OVERWRITE TABLE other SELECT 'open",
      'run.sh': 'hive -f dwd/sales.sql',
    }),
  );
  expect(config.sources).toEqual({ ods_log: { from: null }, 'ods.sales': { from: null }, refunds: { from: null } });
  expect(config.variables).toEqual({ db: null, day: null, floor: null });
  expect(existsSync(join(project.dir, 'models/ddl/ods.sql'))).toBe(true);
  for (const words of ['3 sources', '3 variables', 'models/bad.sql:1:', 'run.sh']) expect(advice).toContain(words);
  await expect(loadProject(project.dir)).rejects.toThrow(/^daybook.yaml:\d+:3 {2}variables.db: this setting is blank/);
});

test('a table with a variable in its name is listed as it is written, to be renamed', async () => {
  const script = 'INSERT OVERWRITE TABLE b SELECT a FROM orders_${Region} JOIN ${shop.kind}_items USING (a)';
  const { project, config, advice } = await wrap(scripts({ 'b.sql': script }));
  expect(Object.keys(config.sources)).toEqual(['orders_${Region}', '${shop.kind}_items']);
  expect(advice).toContain(
    "put each variable's value into these sources' names: orders_${Region}, ${shop.kind}_items.",
  );
  expect(project.read('daybook.yaml') + advice).not.toContain('variable__');
  const source = { from: 'a.csv', columns: { a: 'int' } };
  const filled = (...names) => ({
    'daybook.yaml': stringify({
      variables: { Region: 'eu', 'shop.kind': 'web' },
      sources: Object.fromEntries(names.map((name) => [name, { ...source }])),
    }),
  });
  await expect(loadProject(project.write(filled(...Object.keys(config.sources))).dir)).rejects.toThrow(
    /^daybook.yaml:\d+/,
  );
  await loadProject(project.write(filled('orders_eu', 'web_items')).dir);
});

test("a table called order_source is the team's own", async () => {
  const { config, advice } = await wrap(scripts({ 'b.sql': 'INSERT OVERWRITE TABLE b SELECT * FROM order_source' }));
  expect([config.sources, config.orders]).toEqual([{ order_source: { from: null } }, false]);
  expect(advice).toContain('If order_source means the live order board');
});

test('a string that starts with a dollar is a variable only where it must be one', async () => {
  const { project, config, advice } = await wrap(
    scripts({
      'ddl.sql': 'CREATE TABLE a (currency STRING) PARTITIONED BY (n DECIMAL(4,0), `zone` STRING);',
      'b.sql': `INSERT OVERWRITE TABLE b PARTITION (shop = '$shop')
        SELECT '$USD', get_json_object(x, '$ref'), date_sub('$since', 1), '$db', '$do_date 00:00:00' FROM $db.a
        WHERE currency = '$EUR' AND a.zone IN ('x', '$zone') AND dt BETWEEN '$first' AND '$last'`,
    }),
  );
  expect(Object.keys(config.variables)).toEqual(['shop', 'since', 'db', 'do_date', 'zone', 'first', 'last']);
  expect(advice).toContain(
    "These stay text, unless you define them as variables too: '$USD' at models/b.sql:2:16, '$ref' at",
  );
  expect(project.read('daybook.yaml')).not.toMatch(/USD|EUR/);
});

test('scripts that are in models/ already stay there, and nothing is overwritten', async () => {
  const script = 'INSERT OVERWRITE TABLE b SELECT * FROM a';
  const dir = scripts({ 'models/b.sql': script });
  const init = (...args) => startDaybook(['init', ...args], { cwd: dir }).ended;
  expect((await succeeded(init('--from', '.'))).stdout).toContain('give the address of 1 source: a.');
  expect([readFileSync(join(dir, 'models/b.sql'), 'utf8'), existsSync(join(dir, 'models/models'))]).toEqual([
    script,
    false,
  ]);
  const refusals = await Promise.all([
    init('--from', '.'),
    init('x', '--from', 'nowhere'),
    init('x', '--from', '.', '--empty'),
  ]);
  expect(refusals.map(({ code, stderr }) => [code, stderr])).toEqual([
    [2, expect.stringContaining('overwrites nothing')],
    [2, expect.stringContaining('nowhere is not a folder')],
    [2, expect.stringContaining('cannot be used with')],
  ]);
});

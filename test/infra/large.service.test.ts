// Projects of real size against AWS's limits, cfn-lint and cdk-nag.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import validate from 'asl-validator';
import { App, Stack, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, test } from 'vitest';
import { addDays } from '../../core/base/days.js';
import { Daybook } from '../../infra/daybook.js';
import { measureTemplate } from '../../infra/limits.js';
import { addProjectStack, createApp, synthesizeStack } from '../../infra/stack.js';
import { Lab } from '../support/lab.js';
import { largeProject } from '../support/large-project.js';
import { scratchFolder } from '../support/scratch.js';

const range = (count) => [...Array(count).keys()];
/** Names that share no prefix, so that the sources' grants cannot be joined. */
const scattered = (at) => `t${createHash('sha256').update(`${at}`).digest('hex').slice(0, 20)}`;

const tables = range(100).map((at) => [
  scattered(-1 - at),
  { from: `mysql://reader@db${at % 4}.example/shop/t${at}`, password: { secret: `shop/reader-${at}` } },
]);
const withFiles = (sources, names) => ({
  ...largeProject({ sources, models: 0 }).files,
  ...Object.fromEntries(names.map((name, at) => [name, `id\n${at}\n`])),
});
const PROJECTS = {
  '100 MySQL tables and 500 models': () =>
    largeProject({
      sources: Object.fromEntries(tables),
      models: 500,
      nameOf: scattered,
      settings: `aws: { vpc: { subnets: [subnet-0123456789abcdef0], securityGroups: [sg-0123456789abcdef0] } }
models: { ${range(200).map((at) => `${scattered(at)}: { memoryMb: ${1024 * (1 + (at % 2))} }`)} }`,
    }).files,
  'a source of 365 local files': () =>
    withFiles(
      { feed: { from: 'data/${bizdate}.csv' } },
      range(365).map((at) => `data/${addDays('20250101', at)}.csv`),
    ),
  '365 sources of one local file each': () =>
    withFiles(
      Object.fromEntries(range(365).map((at) => [scattered(at), { from: `data/${at}.csv` }])),
      range(365).map((at) => `data/${at}.csv`),
    ),
  'the most tables that the stack holds itself': () =>
    largeProject({ sources: Object.fromEntries(tables.slice(0, 30)), models: 265, nameOf: scattered }).files,
};

test.each(Object.keys(PROJECTS))(
  '%s: within every limit, and cfn-lint and cdk-nag pass',
  { timeout: 300_000 },
  (name) => {
    const app = createApp(scratchFolder());
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    const stack = addProjectStack(app, 'Daybook-large', Lab.of(PROJECTS[name]()).dir);
    synthesizeStack(app, stack);

    const file = join(app.outdir, stack.templateFile);
    const measured = measureTemplate(readFileSync(file, 'utf8'));
    expect(measured.length).toBeGreaterThan(20);
    expect(measured.filter(({ size, limit }) => size > limit)).toEqual([]);
    expect(readFileSync(file, 'utf8').includes('AWS::Glue::Table')).toBe(!/500|365 sources/.test(name));
    for (const asset of readdirSync(app.outdir).filter((each) => /^asset\..*\.json$/.test(each))) {
      const definition = readFileSync(join(app.outdir, asset), 'utf8')
        .replace(/arn:\$\{\w+\}:/g, 'arn:aws:')
        .replace(/\$\{(\w+)\}/g, 'arn:aws:lambda:us-east-1:000000000000:function:$1');
      expect(definition.length).toBeLessThan(200_000);
      expect(validate(JSON.parse(definition)).errors).toEqual([]);
    }
    // W3005 is a DependsOn that the CDK writes though a reference implies it.
    const lint = spawnSync('.tools/emulator/bin/cfn-lint', [file, '--ignore-checks', 'W3005'], { encoding: 'utf8' });
    expect(lint.status, lint.stdout + lint.stderr).toBe(0);
  },
);

test("in a team's own app, whose template is indented, the tables leave the stack before it passes 1 MB", () => {
  const { files } = largeProject({ sources: Object.fromEntries(tables.slice(0, 1)), models: 40, columns: 400 });
  const app = new App({ outdir: scratchFolder() });
  new Daybook(new Stack(app, 'Team'), 'Daybook', { project: Lab.of(files).dir });
  expect(readFileSync(app.synth().getStackByName('Team').templateFullPath).length).toBeLessThan(1_000_000);
});

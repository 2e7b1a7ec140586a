// Days that do not fit one Lambda call, made small by shrinking the Lambda.
import { afterEach, expect, test, vi } from 'vitest';
import { handler as model } from '../../functions/model.js';
import { handler as register } from '../../functions/register.js';
import { handler as start } from '../../functions/start.js';
import { handler as sync } from '../../functions/sync.js';
import { configWith, DAY, logLines, model as modelFile, RAW, TestProject } from '../support/cli.js';
import { startHttpServer } from '../support/http-server.js';
import { servicesOf } from '../support/in-process.js';

afterEach(() => vi.unstubAllEnvs());

async function begin(project, changes, input = {}) {
  const services = await servicesOf(project.dir, changes);
  const { run } = await start({ execution: 'one', input: { bizdate: DAY, ...input } }, { services });
  return { services, run, call: (handler, step) => handler({ run, step }, { services }) };
}

test('a sync that runs out of time goes on in ranges, and the day is published once, whole', async () => {
  const log = logLines(
    DAY,
    Array.from({ length: 50_000 }, (_, at) => at),
  );
  const web = await startHttpServer({ '/log': log });
  try {
    const project = TestProject.sample({ 'daybook.yaml': configWith({ log: `${web.url}/log` }) });
    const { services, call } = await begin(project, { deadline: 0 });
    let calls = 1;
    for (; (await call(sync, RAW)).next === 'continue'; calls++)
      expect(await services.warehouse.layer(RAW, DAY)).toBeUndefined();
    await call(register, RAW);

    expect(calls).toBeGreaterThan(2);
    expect(await project.json('query', `SELECT count(*) AS n, count(DISTINCT col) AS different FROM ${RAW}`)).toEqual([
      { n: 50_000, different: 50_000 },
    ]);
    expect(project.read(`.daybook/bucket/ods_raw_log_d/log_${DAY}/log_${DAY}.txt`) === log).toBe(true);
  } finally {
    await web.stop();
  }
});

test.each([
  ['auto', { next: 'spark' }],
  ['duckdb', { next: 'done', status: 'failed' }],
])('with the engine %s, a model that runs out of memory ends as %j', async (engine, reply) => {
  const query = 'SELECT size(collect_list(id)) FROM range(50000000)';
  const { call } = await begin(TestProject.sample(modelFile('huge', 'n INT', query)), { hasSpark: true }, { engine });
  vi.stubEnv('AWS_LAMBDA_FUNCTION_MEMORY_SIZE', '64');
  expect(await call(model, 'huge')).toMatchObject(reply);
});

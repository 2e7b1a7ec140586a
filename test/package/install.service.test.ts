// The package as a stranger gets it: installed outside the checkout, into a path with a space and Chinese in it.
import { execFile, execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { freePort, startService } from '../support/services.js';

const run = promisify(execFile);
const NODE_24 = resolve(`.tools/node24/node_modules/node-${process.platform}-${process.arch}/bin`);
const NODES = [dirname(process.execPath), NODE_24];

async function install(spec) {
  const dir = join(scratchFolder(), '我的 app');
  mkdirSync(dir);
  writeFileSync(join(dir, 'package.json'), '{"type":"module"}');
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--loglevel=error', spec], { cwd: dir });
  return dir;
}

const envFor = (app, node = NODES[0]) => ({
  ...process.env,
  NODE_PATH: '',
  PATH: [node, join(app, 'node_modules/.bin'), process.env.PATH].join(delimiter),
});

async function expectServes(cwd, env) {
  const port = await freePort();
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  const server = await startService('daybook', ['serve', '--port', `${port}`], {
    cwd,
    env,
    ready: async () => (await get('/')).ok,
  });
  try {
    const page = await (await get('/')).text();
    expect((await get(`/${/<script[^>]* src="\/?([^"]+)"/.exec(page)[1]}`)).status).toBe(200);
    expect((await (await get('/api/orders/total')).json()).rows).toHaveLength(1);
  } finally {
    await server.stop();
  }
}

async function expectWorks(app, node) {
  const env = envFor(app, node);
  const cwd = join(scratchFolder(), '商店 one');
  await run('daybook', ['init', cwd], { env });
  expect((await run('daybook', ['run'], { cwd, env })).stdout).toMatch(/✓ ads_user_info_1d_spark/);
  await expectServes(cwd, env);
  expect(JSON.parse((await run('daybook', ['synth'], { cwd, env })).stdout)).toHaveProperty('Resources');
}

/**
 * Does what a guide tells its reader to do, from an empty folder, and gives a way to query the project that it made.
 * The word after a code block's language says what the block is:
 *
 *   file=PATH, append=PATH   text to save as that file, or to add to its end
 *   prints                   text that the commands before it must have printed
 *   serves                   the command that starts the dashboard
 *   aws                      commands that need an AWS account, and are not run
 *   (no word)                commands to run
 */
async function followGuide(page, app) {
  const env = envFor(app);
  let cwd = scratchFolder();
  let printed = '';
  for (const [, kind, file, text] of readFileSync(page, 'utf8').matchAll(/^```\w+ ?(\w*)=?(.*)\n([^`]*)```/gm)) {
    if (kind === 'file') writeFileSync(join(cwd, file), text);
    else if (kind === 'append') appendFileSync(join(cwd, file), text);
    else if (kind === 'prints') expect(printed).toContain(text);
    else if (kind === 'serves') await expectServes(cwd, env);
    else if (kind !== 'aws') {
      // The last line tells where a `cd` has led.
      printed = (await run('bash', ['-ec', `${text}pwd`], { cwd, env })).stdout;
      cwd = printed.trim().split('\n').at(-1);
    }
  }
  return async (sql) => JSON.parse((await run('daybook', ['query', sql, '--format', 'json'], { cwd, env })).stdout);
}

function testGuides(installed) {
  test('the tutorial runs as written, but for the commands that need an AWS account', async () => {
    const query = await followGuide('docs/tutorial.md', installed());
    expect(
      await query("SELECT count(DISTINCT dt) AS days FROM ads_device_1d WHERE dt BETWEEN '20250221' AND '20250223'"),
    ).toEqual([{ days: 3 }]);
  });

  test('the guide to moving runs as written', async () => {
    const query = await followGuide('docs/moving.md', installed());
    expect(await query("SELECT shop, total FROM shop_totals WHERE dt = '20250301' ORDER BY shop")).toEqual([
      { shop: 'north', total: 100 + 12.5 + 30 },
      { shop: 'south', total: 50 + 8.25 },
    ]);
  });
}

beforeAll(() => {
  execFileSync(process.execPath, ['scripts/tools.mjs', 'node24']);
  expect(existsSync(join(NODE_24, 'node'))).toBe(true);
});

describe("from npm pack's file", () => {
  let app: string;
  let packed: string[];

  beforeAll(async () => {
    // Packing builds, and other tests are running the checkout's dist/, so it is done on a copy.
    const copy = scratchFolder();
    await run('git', ['clone', '--quiet', '.', copy]);
    await run('ln', ['-s', resolve('node_modules'), copy]);
    const [{ filename, files }] = JSON.parse((await run('npm', ['pack', '--json', '--silent'], { cwd: copy })).stdout);
    packed = files.map(({ path }) => path);
    app = await install(join(copy, filename));
  }, 400_000);

  test('it holds only what it needs', () => {
    expect(
      packed.filter(
        (path) =>
          !/^(dist\/|docs\/|project\/(?!\.daybook|cdk\.out)|spark\/driver.py$|package.json$|README.md$)/.test(path),
      ),
    ).toEqual([]);
    expect(packed.filter((path) => /\.map$|(?<!\.d)\.ts$/.test(path) && !path.startsWith('project/'))).toEqual([]);
  });

  test('init, run, serve and synth work on Node.js 24', () => expectWorks(app, NODE_24));

  test("a team's own CDK app gets one typed construct, and nothing else", async () => {
    await run('daybook', ['init', 'warehouse'], { cwd: app, env: envFor(app) });
    const [, example] = /```ts\n(.*?)```/s.exec(readFileSync('docs/cdk.md', 'utf8'));
    writeFileSync(join(app, 'app.ts'), `${example}\nconsole.log(Object.keys(await import('daybook')).join());`);
    const flags = ['--strict', '--module', 'nodenext', '--target', 'es2023', '--lib', 'es2023,dom', '--skipLibCheck'];
    await run(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...flags, 'app.ts'], { cwd: app });
    const env = { ...envFor(app), CDK_OUTDIR: 'cdk.out' };
    expect((await run(process.execPath, ['app.js'], { cwd: app, env })).stdout).toBe('Daybook\n');
    expect(readFileSync(join(app, 'cdk.out/Analytics.template.json'), 'utf8')).toContain(
      'AWS::StepFunctions::StateMachine',
    );
    await expect(run(process.execPath, ['-e', "import('daybook/dist/daybook.js')"], { cwd: app })).rejects.toThrow(
      'ERR_PACKAGE_PATH_NOT_EXPORTED',
    );
  });

  testGuides(() => app);
});

describe('from a git URL', () => {
  let app: string;

  beforeAll(async () => {
    app = await install(`git+${pathToFileURL(resolve('.'))}`);
  }, 500_000);

  test('init, run, serve and synth work', () => expectWorks(app, NODES[0]));

  testGuides(() => app);
});

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fetchLambdaDuckDb } from '../../infra/duckdb-binary.js';
import { dependencies } from '../../package.json';
import { startProgram, succeeded } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

test('cdk synth needs no credentials, and cfn-lint finds no error', async () => {
  const output = scratchFolder();
  const env = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined, HOME: scratchFolder() };
  await succeeded(
    startProgram(['node_modules/aws-cdk/bin/cdk', 'synth', '--quiet', '--no-notices', '--output', output], { env })
      .ended,
  );
  // W3005 is a DependsOn that the CDK writes though a reference implies it.
  const lint = spawnSync(
    '.tools/emulator/bin/cfn-lint',
    [join(output, 'Daybook-sample.template.json'), '--ignore-checks', 'W3005'],
    { encoding: 'utf8' },
  );
  expect(lint.status, lint.stdout + lint.stderr).toBe(0);
});

test("a computer without DuckDB's Linux binary fetches it", () => {
  expect(
    existsSync(join(fetchLambdaDuckDb(scratchFolder(), dependencies['@duckdb/node-bindings']), 'libduckdb.so')),
  ).toBe(true);
});

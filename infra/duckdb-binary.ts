import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { messageOf, UsageError } from '../core/base/errors.js';

export const LAMBDA_BINDINGS = '@duckdb/node-bindings-linux-x64';

const { resolve } = createRequire(import.meta.url);

/** The folder of DuckDB's binary for Lambda: the one installed here on x64 Linux, and otherwise one fetched by npm. */
export function lambdaDuckDb(cacheDir: string): string {
  const bindings = resolve('@duckdb/node-bindings/package.json');
  try {
    return dirname(resolve(`${LAMBDA_BINDINGS}/package.json`, { paths: [dirname(bindings)] }));
  } catch {
    return fetchLambdaDuckDb(cacheDir, JSON.parse(readFileSync(bindings, 'utf8')).version);
  }
}

export function fetchLambdaDuckDb(cacheDir: string, version: string): string {
  const home = join(cacheDir, `duckdb-${version}`);
  const complete = join(home, 'complete');
  if (!existsSync(complete)) {
    mkdirSync(home, { recursive: true });
    writeFileSync(
      join(home, 'package.json'),
      JSON.stringify({ private: true, dependencies: { [LAMBDA_BINDINGS]: version } }),
    );
    try {
      // --force lets npm install a package that is meant for another platform.
      execSync('npm install --force --ignore-scripts --no-package-lock --no-audit --no-fund', {
        cwd: home,
        stdio: 'pipe',
      });
    } catch (error) {
      throw new UsageError(
        `npm could not fetch DuckDB's Linux binary, ${LAMBDA_BINDINGS}@${version}: ${messageOf(error)}`,
      );
    }
    writeFileSync(complete, '');
  }
  return join(home, 'node_modules', LAMBDA_BINDINGS);
}

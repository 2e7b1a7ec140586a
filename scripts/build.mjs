// Bundles the sources into dist/. Light libraries are bundled because the command then starts much sooner.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const forNode = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // A library's ES build can be trimmed to what is used, and keeps its named exports when it is imported lazily.
  mainFields: ['module', 'main'],
  logLevel: 'warning',
  // Names stay, for readable stacks and for libraries that look at them.
  minifyWhitespace: true,
  minifySyntax: true,
  chunkNames: 'chunks/[name]-[hash]',
  // Bundled CommonJS libraries still call require() for Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};

// The ASL interpreter imports an AWS client and a validator. A local run calls neither, and loading them takes longer than the sample day.
const trimInterpreter = {
  name: 'trim-interpreter',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(@aws-sdk\/|asl-validator$)/ }, ({ importer, path }) =>
      importer.includes('aws-local-stepfunctions') ? { path, namespace: 'unused' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: 'module.exports = {}' }));
  },
};

function buildPackage() {
  return build({
    ...forNode,
    entryPoints: {
      daybook: 'cli/main.ts',
      index: 'infra/daybook.ts',
      'cdk-app': 'infra/cdk-app.ts',
      'compile-plan': 'infra/compile-plan.ts',
    },
    outdir: 'dist',
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    plugins: [trimInterpreter],
  });
}

// Everything but DuckDB's binary is bundled, the AWS SDK too, so a function runs the versions that were tested.
function buildFunctions() {
  const files = readdirSync('functions').map((name) => `functions/${name}`);
  return build({
    ...forNode,
    entryPoints: files.filter((file) => readFileSync(file, 'utf8').includes('export const handler')),
    outdir: 'dist/lambda',
    external: ['@duckdb/node-bindings-*', 'esbuild'],
  });
}

// The page lies among the functions' code, and `daybook serve` reads it from there too.
function buildPage() {
  return build({
    entryPoints: [
      { in: 'dashboard/main.tsx', out: 'app' },
      { in: 'dashboard/styles/app.css', out: 'app' },
      'dashboard/index.html',
      'dashboard/icon.svg',
    ],
    outdir: 'dist/lambda/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome111', 'firefox115', 'safari16.4'],
    logLevel: 'warning',
  });
}

function writeTypes() {
  const flags = ['--declaration', '--emitDeclarationOnly', '--noCheck', '--rootDir', '.', '--outDir', 'dist/types'];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  // The construct's declaration names only the CDK's types, so it stands alone.
  renameSync('dist/types/infra/daybook.d.ts', 'dist/index.d.ts');
  rmSync('dist/types', { recursive: true });
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([buildPackage(), buildFunctions(), buildPage()]);
writeTypes();
chmodSync('dist/daybook.js', 0o755);

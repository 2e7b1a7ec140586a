// Bundles the sources into dist/. Light libraries are bundled because the command then starts much sooner.
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const forNode = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  chunkNames: 'chunks/[name]-[hash]',
  // Bundled CommonJS libraries still call require() for Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};

rmSync('dist', { recursive: true, force: true });
await build({
  ...forNode,
  entryPoints: { daybook: 'cli/main.ts' },
  outdir: 'dist',
  external: Object.keys(dependencies),
});
chmodSync('dist/daybook.js', 0o755);

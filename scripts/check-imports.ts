// Part of `npm run lint`: checks that every import follows the order of the folders in docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';

/** From the bottom up. A folder may import itself and the lines above its own, so there is no cycle between folders. */
const LEVELS = [
  ['core/base'],
  ['core/text', 'core/duckdb', 'core/aws'],
  ['core/sql'],
  ['core/formats', 'core/store'],
  ['core/sources'],
  ['core/orders'],
  ['core/plan'],
  ['core/warehouse'],
  ['core/engine', 'core/runs', 'core/lineage'],
  ['core/checks', 'core/charts', 'core/exports', 'core/table-formats'],
  ['core/project'],
  ['core/pipeline', 'core/model-tests'],
  ['core/api', 'core/moving', 'statemachine'],
  ['functions', 'infra', 'dashboard'],
  ['cli'],
];

/** The only files of a folder that other folders may import. */
const ENTRIES: Record<string, string[]> = { 'core/sql': ['compiler.js', 'schema.js', 'runtime.js'] };

/** The only files of other folders that a folder may import. The page runs in a browser, and takes only the API's types. */
const ONLY: Record<string, string[]> = { dashboard: ['core/api/shapes.js'] };

const folderOf = (path: string): string => path.split('/', path.startsWith('core/') ? 2 : 1).join('/');
const levelOf = (folder: string): number => LEVELS.findIndex((folders) => folders.includes(folder));

function faultOf(from: string, target: string): string | undefined {
  const to = folderOf(target);
  if (to === from) return undefined;
  if (levelOf(to) < 0 || levelOf(to) >= levelOf(from)) return `${from} may not import ${to}, which is not below it`;
  if (ENTRIES[to]?.includes(target.slice(to.length + 1)) === false)
    return `${to} is entered by ${ENTRIES[to].join(', ')}`;
  return ONLY[from]?.includes(target) === false ? `${from} may import only ${ONLY[from].join(', ')}` : undefined;
}

const roots = new Set(LEVELS.flat().map((folder) => folder.replace(/\/.*/, '')));
const files = [...roots].flatMap((root) =>
  readdirSync(root, { recursive: true, encoding: 'utf8' }).map((file) => posix.join(root, ...file.split(sep))),
);
const faults: string[] = [];
for (const file of files.filter((each) => /\.tsx?$/.test(each))) {
  if (levelOf(folderOf(file)) < 0) faults.push(`${file}  is on no level`);
  const text = readFileSync(file, 'utf8');
  for (const { 1: path = '', index } of text.matchAll(/(?:from |import ?\(?\s*|\)\(\s*)['`](\.\.?\/[^'`]*)/g)) {
    const fault = faultOf(folderOf(file), posix.join(posix.dirname(file), path));
    if (fault) faults.push(`${file}:${text.slice(0, index).split('\n').length}  ${fault}`);
  }
}
if (faults.length > 0) {
  console.error(`${faults.join('\n')}\nThe levels are listed in scripts/check-imports.ts.`);
  process.exitCode = 1;
}

// What a commit to an Iceberg or Paimon table costs as its history grows. No snapshot expires meanwhile, as in a backfill.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { localTarget } from '../cli/targets/local.js';
import { addDays } from '../core/days.js';
import { tableNamed } from '../core/project/graph.js';
import { loadProject } from '../core/project/load.js';
import { itemAt } from '../core/sql/lists.js';
import { followPointers } from '../core/table-formats/open-tables.js';
import { type Layer, prefixOf } from '../core/warehouse/layer.js';
import { daybook, emptyFolder, measure, printTable, summarize } from './measure.js';

const FIRST = '20230101';
/** Each figure is the median of the commits that lie this near. */
const NEAR = 4;

/** One day really runs, and is published again for the others. It gives each commit's milliseconds. */
async function commits(format: string, count: number): Promise<{ whole: number; metadata: number }[]> {
  const dir = emptyFolder('commits');
  mkdirSync(join(dir, 'models'));
  writeFileSync(join(dir, 'daybook.yaml'), `tableFormat: ${format}`);
  writeFileSync(
    join(dir, 'models/t.sql'),
    "INSERT OVERWRITE t PARTITION (dt = '${bizdate}') SELECT id FROM range(1000)",
  );
  measure(daybook(dir, 'run', '--date', FIRST, '--select', 't'));
  const around = { ...localTarget(dir), plan: (await loadProject(dir)).plan };
  const { store, warehouse } = around;
  const table = tableNamed(around.plan, 't');
  const first = (await warehouse.layer('t', FIRST)) as Layer;
  const file = itemAt(first.files, 0);

  const times = [{ whole: 0, metadata: 0 }];
  while (times.length < count) {
    const day = addDays(FIRST, times.length);
    const key = `${prefixOf({ ...first, day })}part-0.parquet`;
    await store.compose([file.key], key);
    const startedAt = performance.now();
    await warehouse.publish({ ...first, day, files: [{ ...file, key }] }, {}, 'bench');
    await warehouse.history(table, { save: true });
    const publishedAt = performance.now();
    await followPointers(around, table);
    times.push({ whole: performance.now() - startedAt, metadata: performance.now() - publishedAt });
  }
  return times;
}

const rows: string[][] = [];
for (const format of ['iceberg', 'paimon']) {
  // Otherwise the tenth commit would pay for compiling the code, and flatter the ratio.
  await commits(format, 50);
  const times = await commits(format, 400 + NEAR);
  for (const [part, title] of [
    ['whole', 'pointer and metadata'],
    ['metadata', 'metadata alone'],
  ] as const) {
    const around = (nth: number): number =>
      summarize(times.slice(nth - 1 - NEAR, nth + NEAR).map((time) => ({ seconds: time[part], peakMb: 0 }))).seconds;
    rows.push([
      `${format}, ${title}`,
      around(10).toFixed(1),
      around(400).toFixed(1),
      (around(400) / around(10)).toFixed(2),
    ]);
  }
}
printTable(['A commit', '10th, ms', '400th, ms', 'Ratio'], rows);

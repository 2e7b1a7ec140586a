// What a commit to an Iceberg or Paimon table costs as its history grows. No snapshot expires meanwhile, as in a backfill.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { localTarget } from '../cli/targets/local.js';
import { addDays } from '../core/base/days.js';
import { itemAt } from '../core/base/lists.js';
import { tableNamed } from '../core/plan/graph.js';
import { loadProject } from '../core/project/load.js';
import { followPointers } from '../core/table-formats/open-tables.js';
import { type Layer, prefixOf } from '../core/warehouse/layer.js';
import { daybook, emptyFolder, measure, printTable } from './measure.js';

const FIRST = '20230101';
/** Each figure is the median of the commits that lie this near. */
const NEAR = 4;

/** In milliseconds. */
type Times = { whole: number; metadata: number };

/** Commits days up to those around the `nth`, and gives a function that commits one more. Only the first really runs. */
async function tableBefore(nth: number, format: string): Promise<() => Promise<Times>> {
  const dir = emptyFolder(`commits-${nth}`);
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

  let made = 1;
  const commit = async (): Promise<Times> => {
    const day = addDays(FIRST, made++);
    const key = `${prefixOf({ ...first, day })}part-0.parquet`;
    await store.compose([file.key], key);
    const startedAt = performance.now();
    await warehouse.publish({ ...first, day, files: [{ ...file, key }] }, {}, 'bench');
    await warehouse.history(table, { save: true });
    const publishedAt = performance.now();
    await followPointers(around, table);
    return { whole: performance.now() - startedAt, metadata: performance.now() - publishedAt };
  };
  while (made < nth - NEAR - 1) await commit();
  return commit;
}

const median = (times: number[]): number =>
  itemAt(
    times.toSorted((a, b) => a - b),
    NEAR,
  );

const rows: string[][] = [];
for (const format of ['iceberg', 'paimon']) {
  // The two tables take turns, so that both meet the same warm code and the same load on the machine.
  const [old, young] = [await tableBefore(400, format), await tableBefore(10, format)];
  const turns: { early: Times; late: Times }[] = [];
  while (turns.length <= 2 * NEAR) turns.push({ early: await young(), late: await old() });
  for (const part of ['whole', 'metadata'] as const) {
    const early = median(turns.map((turn) => turn.early[part]));
    const late = median(turns.map((turn) => turn.late[part]));
    const title = `${format}, ${part === 'whole' ? 'pointer and metadata' : 'metadata alone'}`;
    rows.push([title, early.toFixed(1), late.toFixed(1), (late / early).toFixed(2)]);
  }
}
printTable(['A commit', '10th, ms', '400th, ms', 'Ratio'], rows);

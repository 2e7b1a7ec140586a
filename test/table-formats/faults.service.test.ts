// Whatever write fails, and whichever days publish at once, PyIceberg and PyPaimon see a whole state of the table.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { localTarget } from '../../cli/targets/local.js';
import { daysBetween } from '../../core/base/days.js';
import { tableNamed } from '../../core/plan/graph.js';
import { FolderStore } from '../../core/store/folder-store.js';
import { followPointers } from '../../core/table-formats/open-tables.js';
import { sorted } from '../support/cli.js';
import { faultyTarget, servicesOf } from '../support/in-process.js';
import { Lab } from '../support/lab.js';
import { scratchFolder } from '../support/scratch.js';
import { bucketOf, FORMATS, runUntil, snapshotsOf, startReader } from './readers.js';

const python = startReader('python');
afterAll(() => python.stop());
afterEach(() => vi.restoreAllMocks());

const [D1, D2, D3] = ['20250228', '20250301', '20250302'];
const ONLY = { select: ['t'] };

const model = (values) => ({ 'models/t.sql': `INSERT OVERWRITE t PARTITION (dt = '\${bizdate}') SELECT ${values}` });

describe.each(FORMATS)('%s', (format) => {
  const labOf = (more = '') => Lab.of({ 'daybook.yaml': `tableFormat: ${format}\n${more}`, ...model('1 AS n') });
  const read = (lab, request = {}) => python.read({ format, bucket: bucketOf(lab), table: 't', ...request });

  /** Runs a day with a lasting fault at each write in turn, as a kill would leave it, and gives what a reader then saw. */
  async function statesAfterFaults(lab, day, after) {
    vi.spyOn(Math, 'random').mockReturnValue(0); // The retries' jitter then waits no time.
    const [state, saved] = [join(lab.dir, '.daybook'), scratchFolder()];
    cpSync(state, saved, { recursive: true });
    const seen = new Set();
    for (let nth = 1; ; nth++) {
      rmSync(state, { recursive: true });
      cpSync(saved, state, { recursive: true });
      const { target, reached } = faultyTarget(lab.dir, nth, { takesEffect: false, lasts: true });
      await lab.attempt(day, ONLY, target);
      if (!reached()) return [...seen].map((text) => JSON.parse(text));
      seen.add(JSON.stringify(await read(lab)));
      // A snapshot that is still offered names no file that is gone.
      for (const version of snapshotsOf(lab, format, 't')) await read(lab, { version });
      await lab.run(day, ONLY);
      expect(await read(lab), `after write ${nth}`).toEqual(after);
    }
  }

  test('a fault at each write of a rerun, whose sweep removes the replaced files', async () => {
    const lab = labOf('keepReplacedDays: 0');
    await lab.run([D1, D2], ONLY);
    lab.write(model('2 AS n'));
    const [before, after] = [1, 2].map((n) => [
      [1, D1],
      [n, D2],
    ]);
    expect(await statesAfterFaults(lab, D2, after)).toEqual([before, after]);
    expect(snapshotsOf(lab, format, 't')).toHaveLength(1);
  });

  test('a fault at each write of a day that adds a column, and whose retention removes an old day', async () => {
    const lab = labOf('keepDays: 1');
    await lab.run(D1, ONLY);
    lab.write(model("2 AS n, 'x' AS note"));
    const [old, added] = [
      [1, null, D1],
      [2, 'x', D2],
    ];
    // Paimon's new schema is a file of its own, and shows before the snapshot does.
    const states = [[[1, D1]], ...(format === 'paimon' ? [[old]] : []), [old, added], [added]];
    expect(await statesAfterFaults(lab, D2, [added])).toEqual(states);
    expect(existsSync(join(lab.dir, '.daybook/bucket', lab.pointer('t', D1).current.files[0].key))).toBe(false);
  });

  test('a fault at each write of a fresh start, after a commit that readers were never shown', async () => {
    const lab = labOf();
    await lab.run(D1, ONLY);
    await runUntil(lab, D2, /\.metadata\.json|snapshot-/);
    lab.write(model("'x' AS n"));
    const after = [
      ['1', D1],
      ['x', D2],
    ];
    const unshown = [D1, D2].map((day) => [1, day]);
    expect(await statesAfterFaults(lab, D2, after)).toEqual([[[1, D1]], unshown, after]);
  });

  test.each(['inventories', 'hint'])(
    'a day that stalls before it writes the %s does not undo one that overtakes it',
    async (what) => {
      const lab = labOf();
      await lab.run(D1, ONLY);
      const store = new FolderStore(join(lab.dir, '.daybook'));
      const swap = store.swap.bind(store);
      let overtaken = false;
      store.swap = async (key, ...rest) => {
        if (!overtaken && (what === 'hint' ? /hint|LATEST/ : /inventories/).test(key)) {
          overtaken = true;
          await lab.run(D3, ONLY);
        }
        return swap(key, ...rest);
      };
      expect(await lab.attempt(D2, ONLY, localTarget(lab.dir, store))).toMatchObject({ succeeded: true });
      expect(overtaken).toBe(true);
      expect(await read(lab)).toEqual([D1, D2, D3].map((day) => [1, day]));
    },
  );

  test('a backfill of eight days at once, while snapshots expire', async () => {
    const lab = labOf('keepReplacedDays: 0\nbackfill: { concurrency: 8 }');
    await lab.ok('backfill', '--from', '20250220', '--to', '20250307', '--select', 't');
    expect(await read(lab)).toEqual(sorted(daysBetween('20250220', '20250307').map((day) => [1, day])));
  });

  test('a project that has moved, and a table whose folder or inventory was deleted', async () => {
    const first = labOf();
    await first.run(D1, ONLY);
    const lab = new Lab(join(scratchFolder(), '新 place'));
    cpSync(first.dir, lab.dir, { recursive: true });
    rmSync(first.dir, { recursive: true });
    const services = await servicesOf(lab.dir);
    for (const lost of ['nothing', format === 'paimon' ? 'default.db' : 't', '_daybook-inventories']) {
      rmSync(join(bucketOf(lab), format, lost), { recursive: true, force: true });
      await followPointers(services, tableNamed(services.plan, 't'));
      expect(await read(lab), lost).toEqual([[1, D1]]);
    }
  });
});

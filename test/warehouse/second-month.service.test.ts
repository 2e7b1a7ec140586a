import { afterAll, expect, test } from 'vitest';
import { Lab } from '../support/lab.js';
import { startMariaDb } from '../support/mariadb.js';

const database = await startMariaDb();
afterAll(() => database.stop());

test("a new condition in a dated source's query makes its day stale", async () => {
  await database.sql('CREATE TABLE trips (km INT, day CHAR(8))');
  await database.sql("INSERT INTO trips VALUES (3, '20250401'), (40, '20250401')");
  const config = (more) => ({
    'daybook.yaml': `sources:\n  trips:\n    from: ${database.address('trips').replace(/\/trips$/, '')}\n    password: { env: PASSWORD }
    columns: { km: int }\n    query: SELECT km FROM trips WHERE day = '\${bizdate}' ${more}`,
  });
  const lab = Lab.of(config(''), [], { PASSWORD: database.password });
  await lab.ok('run', '--date', '20250401');
  await lab.write(config('AND km > 5')).ok('backfill', '--from', '20250401', '--to', '20250401', '--missing');
  expect(await lab.select('SELECT km FROM trips')).toEqual([[40]]);
});

import { afterAll, describe, expect, test } from 'vitest';
import { makeCertificate } from '../support/certificate.js';
import { hasMySql, startMySql } from '../support/mariadb.js';
import { scratchFolder } from '../support/scratch.js';
import { project } from './helpers.js';
import { testReading } from './mysql-cases.js';

if (!hasMySql) test.skip('MySQL 8.4 is not installed: "node scripts/tools.mjs mysql" needs micromamba');
else {
  describe('MySQL 8.4', async () => {
    const { key, cert } = makeCertificate(scratchFolder());
    const db = await startMySql([`--ssl-key=${key}`, `--ssl-cert=${cert}`, '--default-time-zone=+03:00']);
    afterAll(db.stop);
    await testReading(db, cert, { keepsRepeatedHour: false });
    const one = { from: db.address(), query: 'SELECT 1 AS n', columns: { n: 'int' } };

    test.each([undefined, { ca: cert }])(
      'caching_sha2_password works before and after it has cached, with tls %j',
      async (tls) => {
        await db.sql('FLUSH PRIVILEGES');
        for (const _ of ['cold', 'cached']) expect((await project().sync('t', { ...one, tls })).rows).toBe(1);
      },
    );

    test('a server that insists on TLS names the setting', async () => {
      await db.sql('SET GLOBAL require_secure_transport = ON');
      const error = await project()
        .sync('t', one)
        .catch((thrown) => thrown);
      await db.sql('SET GLOBAL require_secure_transport = OFF');
      expect(error.message).toContain('needs "tls"');
    });

    test.each(['ON', 'OFF'])(
      'a generated invisible key gives ranges but no column, with its showing %s',
      async (shown) => {
        await db.sql(`SET GLOBAL show_gipk_in_create_table_and_information_schema = ${shown};
        SET sql_generate_invisible_primary_key = ON; CREATE TABLE keyless_${shown} (n INT);
        SET sql_generate_invisible_primary_key = OFF; INSERT INTO keyless_${shown} SELECT seq FROM numbers`);
        const from = db.address(`keyless_${shown}`);
        const landed = await project().sync('t', { from }, { pausing: true });
        expect(landed.types).toEqual({ n: 'int' });
        expect(landed.calls).toBeGreaterThan(3);
        expect([landed.rows, new Set((await landed.table()).flat()).size]).toEqual([9000, 9000]);
        const [first] = await (await project().sync('t', { from, columns: { my_row_id: 'bigint' } })).table();
        expect(first).toEqual(['1']);
      },
    );
  });
}

// A million rows of ten columns into MariaDB and PostgreSQL, beside each one's own bulk loader on the same rows and table.
//   npm run bench:exports [-- ROWS [ROUNDS]]
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { startMariaDb } from '../test/support/mariadb.js';
import { startPostgres } from '../test/support/postgres.js';
import { daybook, emptyFolder, type Figures, measure, summarize } from './measure.js';
import { DAY } from './workload.js';

const [rows = 1_000_000, rounds = 3] = process.argv.slice(2).map(Number);

const MODEL = `CREATE TABLE facts (
  id BIGINT, shop STRING, city STRING, note STRING, items INT, amount DECIMAL(20,2), ratio DOUBLE, due DATE, paid TIMESTAMP
) PARTITIONED BY (dt STRING);
INSERT OVERWRITE TABLE facts PARTITION (dt = '\${bizdate}')
SELECT id, concat('shop-', id % 5000), element_at(array('杭州', 'Zürich', 'St. John\\'s'), CAST(id % 3 + 1 AS INT)),
  md5(CAST(id AS STRING)), id % 40, id * 37 % 1000000 / 100, id / 7, date_add(DATE '2025-01-01', CAST(id % 365 AS INT)),
  timestamp_seconds(1740000000 + id)
FROM range(${rows});`;

const dir = emptyFolder('exports');
const csv = join(dir, 'facts.csv');
mkdirSync(join(dir, 'models'));
writeFileSync(join(dir, 'models/facts.sql'), MODEL);

function configure(to: string, more: object = {}): void {
  writeFileSync(join(dir, 'daybook.yaml'), JSON.stringify({ exports: { out: { table: 'facts', to, ...more } } }));
}
const run = (step: string): string[] => daybook(dir, 'run', '--date', DAY, '--select', step);
const shown = ({ seconds, peakMb }: Figures): string => `${seconds.toFixed(1)} s | ${peakMb.toFixed(0)} MB`;

interface Server {
  password: string;
  sql(text: string): Promise<unknown>;
  address(table: string): string;
  stop(): Promise<void>;
}

/** Both sides fill the empty table that the export created, index included. The export's time is the whole command's. */
async function compare(name: string, server: Server, grant: string, loader: string[]): Promise<void> {
  try {
    await server.sql(grant);
    configure(server.address('facts'), { password: { env: 'BI_PASSWORD' } });
    const env = {
      BI_PASSWORD: server.password,
      MYSQL_PWD: server.password,
      PGPASSWORD: server.password,
      PGSSLMODE: 'disable',
    };
    const timed = async (command: string[]): Promise<Figures> => {
      const figures = measure(command, env);
      const counted = JSON.stringify(await server.sql('SELECT count(*) AS n FROM facts'));
      if (counted.replace(/\D/g, '') !== String(rows)) throw new Error(`${name} holds ${counted}, not ${rows} rows.`);
      await server.sql('TRUNCATE TABLE facts');
      return figures;
    };
    const [ours, theirs]: [Figures[], Figures[]] = [[], []];
    for (let round = 0; round < rounds; round++) {
      ours.push(await timed(run('out')));
      theirs.push(await timed(loader));
    }
    const [exported, loaded] = [summarize(ours), summarize(theirs)];
    console.log(
      `| ${name} | ${shown(exported)} | ${loaded.seconds.toFixed(1)} s | ${(exported.seconds / loaded.seconds).toFixed(2)} |`,
    );
  } finally {
    await server.stop();
  }
}

configure('facts.csv');
measure(run('facts'));
console.log(
  `${rows} rows, ${(readFileSync(csv).length / 2 ** 20).toFixed(0)} MB as CSV, on ${cpus().length} × ${cpus()[0]?.model}\n`,
);
console.log('| Target | Export | Peak memory | Bulk loader | Ratio |\n|---|---|---|---|---|');
console.log(`| CSV | ${shown(measure(run('out')))} | | |`);

const maria = await startMariaDb();
await compare('MariaDB', maria, "GRANT ALL ON shop.* TO reader@'127.0.0.1'", [
  ...[
    'mariadb',
    '--no-defaults',
    '--local-infile',
    '-h',
    '127.0.0.1',
    '-P',
    `${maria.port}`,
    '-u',
    'reader',
    'shop',
    '-e',
  ],
  `LOAD DATA LOCAL INFILE '${csv}' INTO TABLE facts CHARACTER SET utf8mb4 FIELDS TERMINATED BY ',' IGNORE 1 LINES`,
]);
const postgres = await startPostgres(['fsync=on']);
await compare('PostgreSQL', postgres, 'GRANT CREATE ON SCHEMA public TO reader', [
  ...['psql', '-X', '-h', '127.0.0.1', '-p', `${postgres.port}`, '-U', 'reader', 'shop', '-c'],
  `\\copy facts FROM '${csv}' (FORMAT csv, HEADER, ENCODING 'UTF8')`,
]);

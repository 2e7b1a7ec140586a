// Both engines run the same statements over the same state, and each reads what the other wrote.
import { delimiter, resolve } from 'node:path';
import { test } from 'vitest';
import { openCase } from '../support/lab.js';

const SPARK = {
  PATH: [resolve('.tools/spark/bin'), process.env.PATH].join(delimiter),
  JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC',
};

test.each(['delete-update-insert', 'merge', 'second-partition-column'])('%s', { timeout: 400_000 }, async (name) => {
  const { lab, days, expectSparksRows } = openCase(name, [], SPARK);
  lab.write({
    'daybook.yaml': `${lab.read('daybook.yaml')}spark: { settings: { spark.sql.shuffle.partitions: 2 } }\n`,
  });
  await lab.run(days.slice(0, 2));
  await lab.ok('run', '--date', days[2], '--engine', 'spark');
  await lab.run(days[3]);
  await expectSparksRows();
});

// Puts queries to both engines. Usage: npm run sql:try -- [--zone ZONE] [--sql] QUERY...
import { parseArgs } from 'node:util';
import { difference } from './answers.js';
import { compileQuestion, withOwnEngine } from './ask-duckdb.js';
import { withSpark } from './ask-spark.js';

const { values, positionals } = parseArgs({
  options: { zone: { type: 'string', default: 'UTC' }, sql: { type: 'boolean' } },
  allowPositionals: true,
});

await withSpark((askSpark) =>
  withOwnEngine(async (ask) => {
    for (const query of positionals) {
      const question = { timezone: values.zone, setup: [], query };
      const [spark, own] = await Promise.all([askSpark(question), ask(question)]);
      console.log(`${query}\n  ${JSON.stringify(spark)}\n  ${difference(query, spark, own) ?? 'agreed'}`);
      if (values.sql && !('error' in own && own.refused)) console.log((await compileQuestion(question)).sql);
    }
  }),
);

// The examples in the function help of a running Spark.
import type { Ask } from './ask-duckdb.js';

export interface Example {
  name: string;
  query: string;
}

/** Their answers depend on chance, the clock, the machine or the order in which rows arrive. */
const UNREPEATABLE =
  /\b(rand|randn|random|uuid|shuffle|now|curdate|localtimestamp|current_(date|timestamp|user)|user|version|input_file_\w+|monotonically_increasing_id|spark_partition_id|collect_set)\b|unix_timestamp\(\)|randomUUID|(?<!decrypt\()aes_encrypt\((?!.*('ECB'|unhex))/i;

export const isRepeatable = ({ query }: Example): boolean => !UNREPEATABLE.test(query);

async function firstColumn(spark: Ask, query: string): Promise<string[]> {
  const answer = await spark({ timezone: 'UTC', setup: [], query });
  if ('error' in answer) throw new Error(`Spark could not answer ${query}: ${answer.error}`);
  return answer.rows.map(([value]) => String(value));
}

/** Each distinct query, without the SET statements between: both engines answer it with their usual settings. */
export async function helpExamples(spark: Ask): Promise<Example[]> {
  const examples = new Map<string, Example>();
  for (const name of await firstColumn(spark, 'SHOW SYSTEM FUNCTIONS')) {
    const help = await firstColumn(spark, `DESCRIBE FUNCTION EXTENDED \`${name}\``);
    for (const [, query = ''] of help.join('\n').matchAll(/^ *> (SELECT\b(?:(?!^ *> ).)*?); *$/gims)) {
      if (!examples.has(query)) examples.set(query, { name, query });
    }
  }
  return [...examples.values()];
}

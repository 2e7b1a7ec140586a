// Puts random expressions and queries to both engines, and prints each difference as a line for test/sql/cases.
// Before that it compares each fast form with the exact one, which needs no Spark.
// Usage: npm run fuzz -- [--seed N] [--expressions N] [--queries N] [--rows N] [--zone ZONE]

import { parseArgs } from 'node:util';
import { type Answer, difference } from './answers.js';
import { type Ask, withOwnEngine } from './ask-duckdb.js';
import { withSpark } from './ask-spark.js';
import { FAST_FORMS } from './fast-form-list.js';
import { compareFastForms } from './fast-forms.js';
import { diceOf, PLAIN_SORTS, randomExpression, TABLE } from './random-expressions.js';
import { randomQuery } from './random-queries.js';

/** Spark takes about as long for this many expressions in one query as for two or three alone. */
const BATCH = 25;

/** The limits in docs/sql.md that the generated shapes can meet. Any other refusal or failure fails the run. */
const KNOWN_LIMITS = /the NULL of an IN \(subquery\)|Date out of range/;

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    expressions: { type: 'string', default: '9000' },
    queries: { type: 'string', default: '1000' },
    rows: { type: 'string', default: '3000' },
    zone: { type: 'string', default: 'UTC' },
  },
});
const dice = diceOf(Number(values.seed));
const tally = { agreed: 0, different: 0, refused: 0, 'at a known limit': 0, 'rejected by Spark': 0 };

const selecting = (expressions: string[]): string =>
  `SELECT id, ${expressions.map((each, at) => `${each} AS r${at}`).join(', ')} FROM v`;

/** Whether the case counts: one that Spark's analysis rejects has no answer to compare. */
function judge(query: string, spark: Answer, own: Answer): boolean {
  if (
    'error' in spark &&
    (('error' in own && own.refused) ||
      /^\[(DATATYPE|UNSUPPORTED|INCOMPATIBLE|INVALID_(EXTRACT|WHERE)|INTERNAL)/.test(spark.error))
  ) {
    tally['rejected by Spark']++;
    return false;
  }
  if ('error' in own && KNOWN_LIMITS.test(own.error)) {
    tally['at a known limit']++;
    return false;
  }
  const wrong = difference(query, spark, own);
  tally[wrong ? ('error' in own && own.refused ? 'refused' : 'different') : 'agreed']++;
  if (wrong) console.log(`${query}\n${wrong.replace(/^/gm, '-- ')}`);
  return true;
}

async function fuzz(askSpark: Ask, askOwn: Ask): Promise<void> {
  const question = (query: string) => ({ timezone: values.zone, setup: [TABLE], query });
  const alone = async (query: string, own?: Answer): Promise<number> =>
    Number(judge(query, await askSpark(question(query)), own ?? (await askOwn(question(query)))));
  const together = async (batch: { text: string; own: Answer }[]): Promise<number> => {
    const spark = await askSpark(question(selecting(batch.map(({ text }) => text))));
    const half = Math.ceil(batch.length / 2);
    if ('error' in spark && batch.length > 1)
      return (await together(batch.slice(0, half))) + (await together(batch.slice(half)));
    const column = (at: number): Answer => {
      if ('error' in spark) return spark;
      const kept = <T>(row: T[]): T[] => row.filter((_, index) => index === 0 || index === at + 1);
      return { names: [], types: kept(spark.types), rows: spark.rows.map(kept) };
    };
    // DuckDB shares parts between the expressions of one query, which can go wrong where each is right alone.
    const whole = selecting(batch.map(({ text }) => text));
    const own = await askOwn(question(whole));
    if (!('error' in spark) && difference(whole, spark, own)) judge(whole, spark, own);
    return batch.filter(({ text, own }, at) => judge(selecting([text]), column(at), own)).length;
  };

  for (let left = Number(values.expressions); left > 0; ) {
    const batch = [];
    while (batch.length < Math.min(BATCH, left)) {
      const text = randomExpression(dice.pick([...PLAIN_SORTS, 'num', 'list']), dice, dice.pick([1, 2, 3, 4]));
      const own = await askOwn(question(selecting([text])));
      if ('error' in own) left -= await alone(selecting([text]), own);
      else batch.push({ text, own });
    }
    if (batch.length > 0) left -= await together(batch);
  }
  for (let left = Number(values.queries); left > 0; ) left -= await alone(randomQuery(dice));
}

const rows = Number(values.rows);
const unlike = rows > 0 ? await compareFastForms(diceOf(Number(values.seed)), rows, values.zone) : [];
console.log(
  [...unlike, `${FAST_FORMS.length} fast forms on ${values.rows} rows: ${unlike.length} differences`].join('\n'),
);
if (Number(values.expressions) + Number(values.queries) > 0) {
  await withSpark((askSpark) => withOwnEngine((askOwn) => fuzz(askSpark, askOwn)));
}
console.log(
  Object.entries(tally)
    .map(([outcome, count]) => `${count} ${outcome}`)
    .join(', '),
);
if (tally.different + tally.refused + unlike.length > 0) process.exitCode = 1;

// Runs the examples of the installed Spark's function help on both engines.
// Usage: npm run conformance -- [--reasons] [FUNCTION...]
import { parseArgs } from 'node:util';
import { difference } from './answers.js';
import { type Ask, withOwnEngine } from './ask-duckdb.js';
import { withSpark } from './ask-spark.js';
import { type Example, helpExamples, isRepeatable } from './help-examples.js';

const LEAST_AGREED = 0.85;

interface Outcome extends Example {
  verdict: 'agreed' | 'rounded' | 'refused' | 'wrong' | 'failsOnSpark';
  reason?: string;
}

async function judge(example: Example, spark: Ask, own: Ask): Promise<Outcome> {
  const question = { timezone: 'UTC', setup: [], query: example.query };
  const [expected, actual] = await Promise.all([spark(question), own(question)]);
  const reason = difference(example.query, expected, actual);
  if (!reason) return { ...example, verdict: 'error' in expected ? 'failsOnSpark' : 'agreed' };
  if ('error' in actual && actual.refused) return { ...example, verdict: 'refused', reason };
  const rounded = !difference(example.query, expected, actual, { approximate: true });
  return { ...example, verdict: rounded ? 'rounded' : 'wrong', reason };
}

const { values, positionals } = parseArgs({ options: { reasons: { type: 'boolean' } }, allowPositionals: true });

const outcomes = await withSpark((spark) =>
  withOwnEngine(async (own) => {
    const all = (await helpExamples(spark)).filter(
      ({ name }) => positionals.length === 0 || positionals.includes(name),
    );
    const repeatable = all.filter(isRepeatable);
    console.log(`${all.length} examples, of which ${all.length - repeatable.length} are not repeatable`);
    const judged: Outcome[] = [];
    for (const example of repeatable) judged.push(await judge(example, spark, own));
    return judged;
  }),
);

const having = (...verdicts: Outcome['verdict'][]): Outcome[] =>
  outcomes.filter(({ verdict }) => verdicts.includes(verdict));

function report(title: string, some: Outcome[], withReasons = values.reasons): void {
  console.log(`${title}: ${some.length}  ${[...new Set(some.map(({ name }) => name))].join(' ')}`);
  if (withReasons) for (const { query, reason = '' } of some) console.log(`  ${query}\n    ${reason}`);
}

const agreed = having('agreed', 'rounded').length;
const counted = outcomes.length - having('failsOnSpark').length;
report('fail on both engines, and are not counted', having('failsOnSpark'), false);
console.log(`agreed: ${agreed} of ${counted} (${((100 * agreed) / counted).toFixed(1)}%)`);
report('of those, equal in only 12 digits', having('rounded'));
report('refused', having('refused'));
report('wrong', having('wrong'), true);
if (having('wrong').length > 0 || !(agreed / counted >= LEAST_AGREED)) process.exitCode = 1;

import { type Command, InvalidArgumentError, Option } from 'commander';
import { yesterdayIn } from '../../../core/base/days.js';
import { UsageError } from '../../../core/base/errors.js';
import { endOfDay, generateLive, generateOrders, SAMPLE_DEFAULTS } from '../../../core/orders/generate.js';
import { EARLIEST_TIMESTAMP } from '../../../core/orders/order.js';
import { addCommand, type ProjectOptions, parseCount, parseDay } from '../../options.js';
import { plural, showProgress } from '../../output/terminal.js';
import { type Workspace, withWorkspace } from '../../workspace.js';

interface GenerateFlags extends ProjectOptions {
  count?: number;
  users: number;
  seed: number;
  date?: string;
  minutes: number;
  rate?: number;
}

function parsePositive(text: string): number {
  if (!/^\d{1,9}$/.test(text) || Number(text) === 0) throw new InvalidArgumentError('Give a whole number, 1 or more.');
  return Number(text);
}

function parseRate(text: string): number {
  if (!/^\d{0,9}\.?\d+$/.test(text) || Number(text) === 0) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

async function writeSample({ orders, timezone }: Workspace, flags: GenerateFlags): Promise<number> {
  const { users, seed, minutes, count = SAMPLE_DEFAULTS.count, date = yesterdayIn(timezone) } = flags;
  const until = endOfDay(date, timezone);
  if (until - minutes * 60_000 < EARLIEST_TIMESTAMP) {
    throw new UsageError('Orders cannot be older than March 1973. Give a later --date, or fewer --minutes.');
  }
  showProgress(`Writing ${plural(count, 'order')}…`);
  return generateOrders(orders, { until, count, users, seed, minutes });
}

async function writeLive({ orders }: Workspace, flags: GenerateFlags, rate: number): Promise<number> {
  let [written, stopped] = [0, false];
  // Stopping between two writes leaves the windows current.
  const stop = (): void => {
    stopped = true;
  };
  process.once('SIGINT', stop).once('SIGTERM', stop);
  console.error(`Writing orders, ${rate} a second. Ctrl-C stops.`);
  for await (written of generateLive(orders, { ...flags, rate })) {
    showProgress(plural(written, 'order'));
    if (stopped) break;
  }
  return written;
}

export function addGenerateCommand(orders: Command): void {
  const { count, users, seed, minutes } = SAMPLE_DEFAULTS;
  addCommand(orders, 'generate', 'write made-up orders, once or as a live feed', 'orders generate --rate 5')
    .option('--count <n>', `how many orders (default: ${count}, or no end with --rate)`, parseCount)
    .option('--users <n>', 'how many users place them', parsePositive, users)
    .option('--seed <n>', 'the same seed and date give the same orders', parseCount, seed)
    .option('--date <yyyymmdd>', 'the day on which they are placed, up to its end (default: yesterday)', parseDay)
    .option('--minutes <n>', 'how long a time they are spread over', parsePositive, minutes)
    .addOption(
      new Option('--rate <n>', 'keep writing this many a second, each with the current time')
        .argParser(parseRate)
        .conflicts(['date', 'minutes']),
    )
    .action((flags: GenerateFlags) =>
      withWorkspace(flags, async (workspace) => {
        const written = await (flags.rate ? writeLive(workspace, flags, flags.rate) : writeSample(workspace, flags));
        showProgress('');
        console.log(`Wrote ${plural(written, 'sample order')}.`);
      }),
    );
}

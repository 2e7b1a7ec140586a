import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { DataError, describePlace } from '../../core/base/errors.js';
import { withScratch } from '../../core/store/scratch.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { printable } from '../output/rows.js';

const MARKS = { passed: '✓', failed: '✗', skipped: '–' };

export function addTestCommand(program: Command): void {
  addCommand(
    program,
    'test [model]',
    'run models on the example rows in tests/, and compare with the expected rows',
    'test dwd_log_info_di_spark',
  ).action(async (only: string | undefined, flags: ProjectOptions) => {
    const project = await (await import('../../core/project/load.js')).loadProject(flags.project);
    const { runTests } = await import('../../core/model-tests/run-tests.js');
    const counts = { passed: 0, failed: 0, skipped: 0 };
    await withScratch(join(tmpdir(), `daybook-test-${process.getuid?.() ?? ''}`), async (scratch) => {
      for await (const { model, title, place, outcome, details } of runTests(project, scratch, only)) {
        counts[outcome]++;
        console.log(
          printable(`${MARKS[outcome]} ${model}  ${title}${outcome === 'failed' ? `  (${describePlace(place)})` : ''}`),
        );
        for (const line of details) console.log(`    ${printable(line)}`);
      }
    });
    const summary = Object.entries(counts).flatMap(([outcome, count]) => (count > 0 ? `${count} ${outcome}` : []));
    if (counts.failed > 0) throw new DataError(summary.join(', '));
    console.error(summary.join(', ') || `There is no test yet. Write one in tests/${only ?? 'MODEL'}.yaml.`);
  });
}

import type { Command } from 'commander';
import { fillBizdate } from '../../core/days.js';
import type { DayBound, TableRead } from '../../core/sql/compiled.js';
import { modelNamed } from '../../core/sql/models/model-named.js';
import { addCommand, type ProjectOptions, parseDay } from '../options.js';

function describeDay(day: DayBound | undefined): string {
  if (typeof day !== 'number') return day ?? '';
  return day === 0 ? 'bizdate' : `bizdate${day > 0 ? '+' : ''}${day}`;
}

function describeRead({ table, days }: TableRead): string {
  const ranges = days.map(({ from, to }) =>
    from === to ? describeDay(from) || 'all days' : `${describeDay(from)}..${describeDay(to)}`,
  );
  return `${table} (${ranges.join(', ') || 'no day'})`;
}

export function addCompileCommand(program: Command): void {
  addCommand(
    program,
    'compile [model]',
    "check the project without running it, or show a model's DuckDB SQL",
    'compile dwd_log_info_di_spark',
  )
    .option('--date <yyyymmdd>', 'the day to put in place of ${bizdate}', parseDay)
    .action(async (name: string | undefined, flags: ProjectOptions & { date?: string }) => {
      const project = await (await import('../../core/project/load.js')).loadProject(flags.project);
      for (const notice of project.notices) console.error(`notice  ${notice}`);
      if (name !== undefined) {
        const { duckdb, spark } = modelNamed(project, name);
        if (!duckdb) console.error(`${name} is marked to run on Spark, which is given this:`);
        const text = duckdb?.sql ?? [...(spark?.setup ?? []), spark?.query].join(';\n');
        return console.log(flags.date ? fillBizdate(text, flags.date) : text);
      }
      const models = project.plan.steps.filter((step) => step.kind === 'model');
      const width = Math.max(...models.map((model) => model.name.length));
      for (const model of models) {
        const reads = model.reads.map(describeRead).join(', ') || 'no table';
        console.log(`✓ ${model.name.padEnd(width)}  ${model.duckdb ? 'DuckDB' : 'Spark '}  reads ${reads}`);
      }
    });
}

import type { Command } from 'commander';
import { fillBizdate } from '../../core/base/days.js';
import { modelNamed } from '../../core/project/model-named.js';
import { slowCalls } from '../../core/sql/compiler.js';
import type {
  Comparison,
  CompiledModel,
  CompiledStatement,
  PartitionFilter,
  TableRead,
} from '../../core/sql/schema.js';
import { addCommand, type ProjectOptions, parseDay } from '../options.js';
import { plural } from '../output/terminal.js';

/** Such as `bizdate-1`, `bizdate-6..bizdate` or `..20250301`. */
function describeRange(all: Comparison[]): string {
  const valueWith = (...ops: Comparison['op'][]): string | undefined => {
    const found = all.find(({ op }) => ops.includes(op));
    const value = found?.value.replace(/\$\{(bizdate[^:}]*)(:yyyy-mm-dd)?\}/g, '$1');
    return found && `${found.op.length === 1 && found.op !== '=' ? found.op : ''}${value}${found.length ? '*' : ''}`;
  };
  return valueWith('=') ?? `${valueWith('>=', '>') ?? ''}..${valueWith('<=', '<') ?? ''}`;
}

function describeFilter(filter: PartitionFilter): string {
  const keys = Object.entries(filter).map(
    ([key, limit]) => `${key === 'dt' ? '' : `${key} `}${limit.map(describeRange).join(', ') || 'none'}`,
  );
  return keys.join('; ') || 'all';
}

const describeRead = ({ table, filters }: TableRead): string => `${table} (${filters.map(describeFilter).join(', ')})`;

const runsInDuckDb = ({ statements }: CompiledModel): boolean =>
  statements.every(({ write }) => !write || write.duckdb);

function describeStatement({ table, place, drops, write }: CompiledStatement, isAlone: boolean): string {
  const query = write?.duckdb?.sql ?? (write && [...(write.spark?.setup ?? []), write.spark?.query].join(';\n'));
  const effects = [...drops.map((filter) => `drop ${describeFilter(filter)}`), ...(write ? [write.mode] : [])];
  return [
    ...(isAlone ? [] : [`-- ${place.file}:${place.line}  ${table}: ${effects.join(', ')}`]),
    ...(query ? [query] : []),
  ].join('\n');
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
        const model = modelNamed(project, name);
        if (!runsInDuckDb(model)) console.error(`${name} is marked to run on Spark, which is given this:`);
        const text = model.statements
          .map((each) => describeStatement(each, model.statements.length === 1))
          .join('\n\n');
        return console.log(flags.date ? fillBizdate(text, flags.date) : text);
      }
      const models = project.plan.steps.filter((step) => step.kind === 'model');
      const width = Math.max(...models.map((model) => model.name.length));
      for (const model of models) {
        const reads = model.reads.map(describeRead).join(', ') || 'no table';
        console.log(`✓ ${model.name.padEnd(width)}  ${runsInDuckDb(model) ? 'DuckDB' : 'Spark '}  reads ${reads}`);
        const slow = new Set(model.statements.flatMap(({ write }) => (write?.duckdb ? slowCalls(write.duckdb) : [])));
        if (slow.size > 0)
          console.error(
            `notice  ${model.name} calls ${[...slow].join(', ')} for each row outside DuckDB, which is slow on large tables.`,
          );
      }
      for (const { file, charts } of project.plan.pages) console.log(`✓ ${file}  ${plural(charts.length, 'chart')}`);
    });
}

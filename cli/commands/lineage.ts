import { type Command, Option } from 'commander';
import { lineageMermaid, lineageText } from '../../core/lineage/render.js';
import { type Lineage, traceLineage } from '../../core/lineage/trace.js';
import { addCommand, type ProjectOptions } from '../options.js';

const FORMATS = {
  text: lineageText,
  mermaid: lineageMermaid,
  json: (lineage: Lineage) => JSON.stringify(lineage, null, 2),
};

export function addLineageCommand(program: Command): void {
  addCommand(
    program,
    'lineage [table[.column]]',
    'show what a table or column is made from, and what it feeds',
    'lineage ads_user_info_1d_spark.device',
  )
    .addOption(new Option('--format <format>', 'how to print it').choices(Object.keys(FORMATS)).default('text'))
    .action(async (subject: string | undefined, flags: ProjectOptions & { format: keyof typeof FORMATS }) => {
      const { plan } = await (await import('../../core/project/load.js')).loadProject(flags.project);
      console.log(FORMATS[flags.format](traceLineage(plan, subject)));
    });
}

import type { Command } from 'commander';
import { UsageError } from '../../core/base/errors.js';
import { runCdk, synthesize } from '../cdk.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { warn } from '../output/terminal.js';

export function addDestroyCommand(program: Command): void {
  addCommand(
    program,
    'destroy',
    'delete the stack; its data stays unless aws.destroyData was deployed',
    'destroy --stage dev',
  )
    .option('--yes', 'ask nothing')
    .action(async (options: ProjectOptions & { yes?: boolean }) => {
      if (!options.yes && !process.stdin.isTTY)
        throw new UsageError('There is no terminal to ask on. Give --yes to destroy the stack.');
      const assembly = await synthesize(options, 'empty');
      const { findDeployment } = await import('../targets/aws.js');
      const deployment = await findDeployment(assembly.stackName);
      const destroysData = deployment?.destroysData === 'true';
      if (destroysData)
        warn('This stack was deployed with aws.destroyData, so its bucket and order tables go with it.');
      runCdk(assembly, 'destroy', ...(options.yes ? ['--force'] : []));

      if (!deployment) return console.log(`${assembly.stackName} is not deployed.`);
      console.log(
        `Destroyed ${assembly.stackName}${destroysData ? ' and its data.' : '. Its data remains, and is billed until you delete it:'}`,
      );
      if (destroysData) return;
      console.log(`  S3 bucket       ${deployment.bucket}`);
      for (const table of Object.values(deployment.orderTables)) console.log(`  DynamoDB table  ${table}`);
    });
}

import type { Command } from 'commander';
import { runCdk, synthesize } from '../cdk.js';
import { addCommand, type ProjectOptions } from '../options.js';

export function addDeployCommand(program: Command): void {
  addCommand(
    program,
    'deploy',
    'deploy the project to the AWS account and region of your credentials',
    'deploy --stage dev --yes',
  )
    .option('--yes', 'ask nothing, not even about changes to permissions')
    .option('--bootstrap', 'first prepare the account and region for the CDK, as is needed once')
    .action(async (options: ProjectOptions & { yes?: boolean; bootstrap?: boolean }) => {
      const assembly = await synthesize(options);
      if (options.bootstrap) runCdk(assembly, 'bootstrap');
      const { deployStack } = await import('../deploy-stack.js');
      const deployment = await deployStack(options, assembly, options.yes ? ['--require-approval', 'never'] : []);
      console.log(`Deployed ${assembly.stackName}.`);
      if (!deployment) return;
      const facts = {
        bucket: deployment.bucket,
        'Glue database': deployment.database,
        'order table': deployment.orderTables.OrderSource,
        'alarm topic': deployment.alarmTopic,
        dashboard: deployment.dashboard,
        'user pool': deployment.userPool,
        'pool client': deployment.userPoolClient,
      };
      for (const [label, value] of Object.entries(facts)) if (value) console.log(`  ${label.padEnd(14)} ${value}`);
    });
}

#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { DaybookError, isError, messageOf, UsageError } from '../core/base/errors.js';
import { packageFile } from '../core/base/package-root.js';
import { addBackfillCommand } from './commands/backfill.js';
import { addCatalogCommand } from './commands/catalog.js';
import { addCompileCommand } from './commands/compile.js';
import { addDemoCommand } from './commands/demo.js';
import { addDeployCommand } from './commands/deploy.js';
import { addDestroyCommand } from './commands/destroy.js';
import { addDiffCommand } from './commands/diff.js';
import { addDoctorCommand } from './commands/doctor.js';
import { addGcCommand } from './commands/gc.js';
import { addInitCommand } from './commands/init.js';
import { addLineageCommand } from './commands/lineage.js';
import { addLoadCommand } from './commands/load.js';
import { addMalformedCommand } from './commands/malformed.js';
import { addOrdersCommands } from './commands/orders/index.js';
import { addPeekCommand } from './commands/peek.js';
import { addQueryCommand } from './commands/query.js';
import { addRollbackCommand } from './commands/rollback.js';
import { addRunCommand } from './commands/run.js';
import { addSchemaCommand } from './commands/schema.js';
import { addServeCommand } from './commands/serve.js';
import { addStatusCommand } from './commands/status.js';
import { addSynthCommand } from './commands/synth.js';
import { addTestCommand } from './commands/test.js';
import { stopOnSignals } from './signals.js';

const program = new Command('daybook')
  .description('A daily Spark SQL warehouse and live order board, on a laptop or on AWS.')
  .version(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version)
  .addHelpText('after', '\nExample:\n  daybook init shop\n  daybook run --project shop')
  .showSuggestionAfterError()
  .exitOverride();

addInitCommand(program);
addDemoCommand(program);
addRunCommand(program);
addBackfillCommand(program);
addQueryCommand(program);
addCompileCommand(program);
addTestCommand(program);
addOrdersCommands(program);
addStatusCommand(program);
addServeCommand(program);
addLineageCommand(program);
addMalformedCommand(program);
addPeekCommand(program);
addRollbackCommand(program);
addLoadCommand(program);
addDiffCommand(program);
addGcCommand(program);
addSynthCommand(program);
addDeployCommand(program);
addDoctorCommand(program);
addCatalogCommand(program);
addDestroyCommand(program);
addSchemaCommand(program);

// The AWS SDK would warn, on each command, about its own future releases.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
stopOnSignals();
// A reader such as `head` may close the pipe early. A run then goes on, and ends with its own exit code.
process.stdout.on('error', (error) => {
  if (!isError(error, 'EPIPE')) throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(process.env.DAYBOOK_DEBUG && !(error instanceof DaybookError) ? error : messageOf(error));
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}

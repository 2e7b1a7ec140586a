import { readFileSync } from 'node:fs';
import { Command } from 'commander';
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

/** The `daybook` command, with all its subcommands. */
export const program = new Command('daybook')
  .description('A daily Spark SQL warehouse and live order board, on a laptop or on AWS.')
  .version(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version)
  .addHelpText('after', '\nExample:\n  daybook init shop\n  daybook run --project shop')
  .showSuggestionAfterError()
  .showHelpAfterError('Add --help to see the options and an example.')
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

#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { DaybookError, isError, messageOf, UsageError } from '../core/errors.js';

const program = new Command('daybook')
  .description('A daily Spark SQL warehouse and live order board, on a laptop or on AWS.')
  .showSuggestionAfterError()
  .exitOverride();

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (!isError(error, 'EPIPE')) throw error;
  process.exit();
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

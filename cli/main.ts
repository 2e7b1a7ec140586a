#!/usr/bin/env node
import { CommanderError } from 'commander';
import { DaybookError, isError, messageOf, UsageError } from '../core/base/errors.js';
import { program } from './program.js';
import { stopOnSignals } from './signals.js';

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

// Tries whether a source can be reached, and reads no more of it than that takes.
import type { SourceAccess } from './contract.js';
import { openDatabase } from './database/read-database.js';
import { findInputs } from './inputs/find-inputs.js';
import { isDatabase, type SourcePlan } from './source-plan.js';

async function probeDatabase(source: SourcePlan, access: SourceAccess): Promise<string> {
  const reading = { source, access, scratch: '', pauseAt: Number.POSITIVE_INFINITY, warn: () => undefined };
  const { snapshot, table } = await openDatabase(reading);
  try {
    if (!table) return 'the server takes the password. The query was not run';
    await snapshot.outline(table);
    return 'the server takes the password, and has the table';
  } finally {
    snapshot.close();
  }
}

/** Checks that a source can be reached. It gives a line that says what it found, or throws what a sync would. */
export async function probeSource(source: SourcePlan, access: SourceAccess): Promise<string> {
  if (source.module) return 'its module is only called by a run';
  if (isDatabase(source.config)) return probeDatabase(source, access);
  const [first, ...others] = await findInputs(source, access);
  (await first?.open(0))?.close();
  return `${first?.name} can be opened${others.length > 0 ? `, and ${others.length} more are listed` : ''}`;
}

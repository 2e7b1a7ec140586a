// The calls on a Glue database's tables that Hive and Iceberg entries share.
import * as glue from '@aws-sdk/client-glue';
import { CLIENT_SETTINGS } from '../aws/clients.js';
import { Backoff } from '../base/backoff.js';
import { isError } from '../base/errors.js';

/** The parameter that marks a table as made by the pipeline. Any other table is the stack's, or a user's. */
export const MADE_BY_PIPELINE = { 'daybook.made-by': 'pipeline' };

export const isOwn = ({ Parameters }: glue.Table): boolean => Parameters?.['daybook.made-by'] === 'pipeline';

export const isIceberg = ({ Parameters }: glue.Table): boolean => Parameters?.table_type?.toUpperCase() === 'ICEBERG';

/** Gives a handler for `catch` that passes over one kind of error. */
export const ignoring =
  (name: string) =>
  (error: unknown): undefined => {
    if (!isError(error, name)) throw error;
  };

/**
 * Repeats a change to a table that lost to another writer. Only a backfill's days compete, and at most 40 run at once.
 */
export async function retryingRaces(change: () => Promise<void>): Promise<void> {
  const backoff = new Backoff({ firstMs: 20, longestMs: 500, retries: 50 });
  for (;;) {
    try {
      return await change();
    } catch (error) {
      const lostRace = isError(error, 'ConcurrentModificationException', 'AlreadyExistsException');
      if (!lostRace || !(await backoff.wait())) throw error;
    }
  }
}

export class GlueTables {
  readonly client = new glue.GlueClient(CLIENT_SETTINGS);

  constructor(private readonly database: string) {}

  async find(Name: string): Promise<glue.Table | undefined> {
    const call = new glue.GetTableCommand({ DatabaseName: this.database, Name });
    return (await this.client.send(call).catch(ignoring('EntityNotFoundException')))?.Table;
  }

  async all(): Promise<glue.Table[]> {
    const tables: glue.Table[] = [];
    for await (const page of glue.paginateGetTables({ client: this.client }, { DatabaseName: this.database }))
      tables.push(...(page.TableList ?? []));
    return tables;
  }

  async create(TableInput: glue.TableInput): Promise<void> {
    await this.client.send(new glue.CreateTableCommand({ DatabaseName: this.database, TableInput }));
  }

  /** Updates a table. Throws a ConcurrentModificationException if it has changed since it was read as `VersionId`. */
  async update(TableInput: glue.TableInput, VersionId: string | undefined): Promise<void> {
    // Glue would otherwise keep every earlier entry, and an account may have only so many.
    await this.client.send(
      new glue.UpdateTableCommand({ DatabaseName: this.database, TableInput, VersionId, SkipArchive: true }),
    );
  }

  /** Removes a table with its partitions. It does nothing if the table is absent. */
  async remove(Name: string): Promise<void> {
    const call = new glue.DeleteTableCommand({ DatabaseName: this.database, Name });
    await this.client.send(call).catch(ignoring('EntityNotFoundException'));
  }
}

// Reads the files in which another system keeps a table, as that table.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DataError, NoSuchInput } from '../base/errors.js';
import { environmentSecrets } from '../base/secrets.js';
import { type Session, withSession } from '../engine/session.js';
import type { Project } from '../project/load.js';
import { planSource } from '../sources/plan.js';
import { syncSource } from '../sources/sync.js';
import type { TableSchema } from '../sql/schema.js';
import { allColumns, partitioningOf } from '../sql/schema.js';
import { FolderStore } from '../store/folder-store.js';
import type { ObjectStore } from '../store/object-store.js';
import { withScratch } from '../store/scratch.js';

/** The name of the view that holds them. */
export const FOREIGN = 'daybook foreign';

export interface ForeignFiles {
  project: Project;
  table: TableSchema;
  /** A path from the current folder or the project's, a glob, or an `s3://` address. */
  address: string;
  day: string;
  /** Partition columns that the files may lack. */
  optional?: string[];
  store: ObjectStore;
  scratchRoot: string;
}

/** Runs `work` in a session where FOREIGN has the table's columns. A record that does not fit them fails it. */
export function withForeignFiles<T>(
  files: ForeignFiles,
  work: (session: Session, warnings: string[]) => Promise<T>,
): Promise<T> {
  const { project, table, address, day, store } = files;
  const { timezone } = project.plan;
  const isHere = !/^\w\w+:\/\//.test(address) && existsSync(address.replace(/[^/]*[*?[{].*/s, '') || '.');
  const columns = partitioningOf(table).order ? allColumns(table) : [...table.columns, ...partitioningOf(table).keys];
  const declared = {
    delimited: false,
    properties: {},
    ...project.declarationOf(table.name),
    columns,
    partitionColumn: undefined,
  };
  const config = { from: isHere ? resolve(address) : address, mode: 'FAILFAST' as const, optional: files.optional };
  const access = { bizdate: day, timezone, secrets: environmentSecrets };

  return withScratch(files.scratchRoot, async (scratch) => {
    const source = await planSource(FOREIGN, config, { ...access, projectDir: project.dir, declared });
    const job = {
      ...access,
      files: { projectDir: project.dir },
      store: new FolderStore(scratch),
      prefix: 'foreign/',
      pauseAt: Number.POSITIVE_INFINITY,
    };
    const landed = await withScratch(join(scratch, 'sync'), (own) =>
      syncSource(source, { ...job, scratch: own }),
    ).catch((error: unknown) => {
      if (error instanceof NoSuchInput) throw error;
      // A sync's advice is about a source's settings, and there is no source here.
      const reason =
        error instanceof DataError ? error.reason.replace(/(?<=\.) [^.]*("fields|"optional|daybook\.yaml).*/s, '') : '';
      throw error instanceof DataError
        ? new DataError(`${reason} The files must have the columns of ${table.name}.`, error.place)
        : error;
    });
    if ('cursor' in landed) throw new DataError(`${source.origin} could not be read in one go.`);
    return withSession({ store, scratch, timezone, bizdate: day }, async (session) => {
      const inScratch = landed.files.map(({ key, bytes }) => ({ key: `bucket/${key}`, bytes }));
      const rowset = { values: {}, rows: landed.rows, files: inScratch, columns, storage: source.storage };
      await session.attach({ name: FOREIGN, columns, partitioning: { keys: [], writes: [] } }, [rowset]);
      return work(session, landed.warnings);
    });
  });
}

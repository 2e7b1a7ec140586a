// Gives each piece of a table files that outside readers can read under the table's schema.
import { join } from 'node:path';
import pMap from 'p-map';
import { DataError, isError } from '../base/errors.js';
import { sameName } from '../base/lists.js';
import { asPermanent } from '../duckdb/engine-errors.js';
import { identifier } from '../duckdb/quote.js';
import { readStruct } from '../formats/thrift.js';
import type { Column, TableSchema } from '../sql/schema.js';
import { keyName, partitioningOf } from '../sql/schema.js';
import type { DataFile } from '../store/data-files.js';
import type { ObjectStore } from '../store/object-store.js';
import { withScratch } from '../store/scratch.js';
import type { Piece } from '../warehouse/history.js';
import { isPlain } from '../warehouse/partition-values.js';
import { damagedFile } from '../warehouse/pointer-index.js';
import type { ListedFile, Schema } from './inventory.js';
import { widensTo } from './schema.js';
import type { Surroundings, Writer } from './writer.js';

const TRANSFERS = 16;
/** The number of `num_rows` in a Parquet file's footer. */
const FOOTER_ROWS = 3;

/**
 * What besides its files decides a piece's rows: its partition values, and the casts that are more than a widening.
 * When this changes, as with `dayFormat`, the piece is listed anew.
 */
export function readingOf(table: TableSchema, timezone: string): (piece: Piece) => string {
  const casts = new Map<Column[], string>();
  const castsOf = (columns: Column[]): string[] =>
    table.columns.flatMap(({ name, type }) => {
      const stored = columns.find((column) => sameName(column.name, name));
      return stored && !widensTo(stored.type, type) ? `${name} ${type} ${timezone}` : [];
    });
  return ({ columns, values }) => {
    if (!casts.has(columns)) casts.set(columns, castsOf(columns).join());
    return JSON.stringify(Object.values(values)) + casts.get(columns);
  };
}

/** Whether the pointer gives this partition column's value for all rows of the piece. */
function isKnown({ columns, values }: Piece, key: Column): boolean {
  return !columns.some(({ name }) => sameName(name, key.name)) && isPlain(values[keyName(key)] ?? null, key);
}

/**
 * Whether the published files can be read as they are. Paimon widens only what it has listed under the earlier type.
 */
function fits(piece: Piece, table: TableSchema, { namesPublishedFiles }: Writer): boolean {
  const { storage, columns, values } = piece;
  const storedAs = (name: string) => columns.find((column) => sameName(column.name, name));
  const keysFit = partitioningOf(table).keys.every((key) => isKnown(piece, key));
  const columnsFit = table.columns.every((column) => {
    const stored = storedAs(column.name);
    if (!stored) return !(keyName(column) in values);
    const isReadable = namesPublishedFiles ? widensTo(stored.type, column.type) : stored.type === column.type;
    return stored.name === column.name && isReadable;
  });
  return storage.format === 'parquet' && keysFit && columnsFit;
}

/**
 * Reads a Parquet file's row count from its footer. A manifest needs it for each file, and a pointer has only the
 * total.
 */
async function rowsIn(store: ObjectStore, { key, bytes }: DataFile): Promise<number> {
  const length = (await store.readRange(key, bytes - 8, 4)).readUInt32LE();
  return readStruct(await store.readRange(key, bytes - 8 - length, length)).struct.number(FOOTER_ROWS) ?? 0;
}

export class DataFiles {
  constructor(
    private readonly around: Surroundings,
    private readonly writer: Writer,
    private readonly table: TableSchema,
    private readonly schema: Schema,
  ) {}

  async of(pieces: Piece[]): Promise<Map<Piece, ListedFile[]>> {
    const files = new Map<Piece, ListedFile[]>();
    const fitting = pieces.filter((piece) => fits(piece, this.table, this.writer));
    await pMap(fitting, async (piece) => files.set(piece, await this.asTheyAre(piece)), { concurrency: TRANSFERS });
    // One at a time, since each takes the engine's memory and the disk.
    for (const piece of pieces) if (!files.has(piece)) files.set(piece, await this.rewritten(piece));
    return files;
  }

  private asTheyAre({ files, rows, values }: Piece): Promise<ListedFile[]> {
    const { store } = this.around.warehouse;
    const listed = async (file: DataFile): Promise<ListedFile> => {
      const key = this.writer.namesPublishedFiles ? file.key : this.writer.dataKey(this.schema, values);
      if (key !== file.key) await store.compose([file.key], key);
      return { key, bytes: file.bytes, rows: files.length === 1 ? rows : await rowsIn(store, file), values };
    };
    const explained = (file: DataFile): Promise<ListedFile> =>
      listed(file).catch((error: unknown) => {
        if (!isError(error, 'ENOENT', 'NoSuchKey', 'NotFound')) throw error;
        throw new DataError(damagedFile(store, file, undefined));
      });
    return pMap(files, explained, { concurrency: 4 });
  }

  /**
   * Writes a piece anew, as `query` gives its rows. That is for text, and for a day with other types or partition
   * columns.
   */
  private async rewritten(piece: Piece): Promise<ListedFile[]> {
    const [{ withSession }, { writeParts }] = await Promise.all([
      import('../engine/session.js'),
      import('../engine/write-parts.js'),
    ]);
    const { plan, warehouse, scratchRoot } = this.around;
    const { store } = warehouse;
    const partitioning = partitioningOf(this.table);
    const table = { ...this.table, partitioning: { ...partitioning, keepsBlanks: true } };
    // Where the partition is known, the rows stream to their file and need not be held.
    const known = partitioning.keys.filter((key) => isKnown(piece, key));
    const fixed = Object.fromEntries(known.map((key) => [keyName(key), piece.values[keyName(key)] ?? null]));
    const select = `SELECT * FROM ${identifier(table.name)}`;
    return withScratch(scratchRoot, async (scratch) => {
      const settings = { store, scratch, timezone: plan.timezone, bizdate: piece.layer.day };
      const parts = await withSession(settings, async (session) => {
        await session.attach(table, [piece]);
        return writeParts(session, { table, select, fixed, folder: 'rewritten/' });
      }).catch((error: unknown) => {
        throw asPermanent(error);
      });
      const moved = await pMap(
        parts,
        async ({ files, rows, values }) => {
          const listed: ListedFile[] = [];
          for (const { key: made, bytes } of files) {
            const key = this.writer.dataKey(this.schema, values);
            await store.moveIn(key, join(scratch, made));
            listed.push({ key, bytes, values, rows: files.length === 1 ? rows : await rowsIn(store, { key, bytes }) });
          }
          return listed;
        },
        { concurrency: 4 },
      );
      return moved.flat();
    });
  }
}

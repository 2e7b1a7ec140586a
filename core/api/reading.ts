// The rows that the API serves of a table for a day.
import type { TableSchema } from '../sql/schema.js';
import { partitioningOf, withVersions } from '../sql/schema.js';
import type { History, Rowset } from '../warehouse/history.js';
import { dayRead, digestOf, expiredIn, newestInput, rowsetsOf } from '../warehouse/inputs.js';
import { Refusal } from './request.js';

export interface Reading {
  table: TableSchema;
  rowsets: Rowset[];
  day: string;
  /** Changes when the rows may. */
  version: string;
  publishedAt: string;
  timezone: string;
}

/**
 * Gives a daily table's partition for the day, or any other table as of the day. Gives undefined if it is not
 * published.
 */
export function readingOf(history: History, timezone: string, day: string): Reading | undefined {
  const table = withVersions(history.table);
  const isDaily = partitioningOf(table).day !== undefined;
  const input = newestInput(
    { ...dayRead(table), byDay: table !== history.table },
    history,
    day,
    isDaily ? undefined : day,
  );
  const expired = expiredIn(input);
  if (expired) throw new Refusal(410, `${expired[0]?.toUpperCase()}${expired.slice(1)}.`);
  const rowsets = rowsetsOf(input);
  const layer = history.layerOn(day) ?? input.pieces.at(-1)?.layer;
  if (!layer) return undefined;
  const version =
    input.pieces.every((piece) => piece.layer === layer) && isDaily ? layer.version : digestOf(input.pieces);
  return { table, rowsets, day, version, publishedAt: layer.publishedAt, timezone };
}

// Works out the snapshot that takes an open table to the pieces that the pointers give, and writes its manifests.
import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { groupBy, itemAt } from '../base/lists.js';
import type { TableSchema } from '../sql/schema.js';
import { allColumns, keyName } from '../sql/schema.js';
import type { Piece } from '../warehouse/history.js';
import { DataFiles, readingOf } from './data-files.js';
import { type Inventory, isLive, type Listed, type Manifest, nameOf, tallyOf } from './inventory.js';
import { boundsOf } from './partition-values.js';
import { evolvesTo, hasNarrowerColumn, keysOf, nextSchema } from './schema.js';
import type { Draft, Surroundings, Writer } from './writer.js';

export interface Commit {
  around: Surroundings;
  writer: Writer;
  table: TableSchema;
  /** The pieces that the table holds. None is empty. */
  pieces: Piece[];
  location: string;
  earlier?: Inventory;
  /** The number in the hint file, by which readers find the newest metadata, or 0 if there is none. */
  hinted: number;
}

/**
 * The inventory to build on. Without one the table starts afresh, with one snapshot of all its rows. That is so when its
 * schema cannot evolve, when its folder was moved or emptied, and when another program has committed to it.
 */
export function baseOf({
  earlier,
  hinted,
  location,
  table,
  writer,
}: Omit<Commit, 'around' | 'pieces'>): Inventory | undefined {
  if (earlier?.location !== location || hinted === 0 || hinted > writer.numberOf(earlier)) return undefined;
  return evolvesTo(itemAt(earlier.schemas, -1), table, earlier.storedNames) ? earlier : undefined;
}

/** Compares a table's pieces with those that a snapshot lists. `ended` are listed, and no longer the table's. */
export function compare(
  pieces: Piece[],
  listed: Listed[],
  reading: (piece: Piece) => string,
): { unlisted: Piece[]; ended: Listed[] } {
  const ended = new Map(listed.map((each) => [each.source + each.reading, each]));
  const unlisted = pieces.filter((piece) => !ended.delete(itemAt(piece.files, 0).key + reading(piece)));
  return { unlisted, ended: [...ended.values()] };
}

async function writeManifest(writer: Writer, draft: Draft, group: string, pieces: Listed[]): Promise<Manifest> {
  const live = pieces.filter(isLive);
  return {
    ...(await writer.writeManifest(draft, pieces)),
    group,
    snapshot: draft.id,
    oldest: live.reduce((oldest, { added }) => Math.min(oldest, added), draft.id),
    added: tallyOf(live.filter(({ added }) => added === draft.id)),
    existing: tallyOf(live.filter(({ added }) => added < draft.id)),
    removed: tallyOf(pieces.filter((piece) => !isLive(piece))),
    bounds: boundsOf(
      pieces.flatMap(({ files }) => files),
      keysOf(draft.schema),
    ),
  };
}

/** Gives the inventory with one more snapshot, or the earlier inventory itself if the table has not changed. */
export async function nextInventory(commit: Commit): Promise<Inventory> {
  const { around, writer, table, pieces, location, earlier, hinted } = commit;
  const base = baseOf(commit);
  const last = earlier?.snapshots.at(-1);
  const id = Math.max(last?.id ?? 0, base ? 0 : hinted) + 1;
  const schema = nextSchema(table, id - 1, base?.schemas.at(-1));
  const schemas = [...new Set([...(base?.schemas ?? []), schema])];

  const reading = readingOf(table, around.plan.timezone);
  const { unlisted, ended } = compare(pieces, base?.pieces.filter(isLive) ?? [], reading);
  if (base?.schemas.includes(schema) && unlisted.length + ended.length === 0) return base;

  const files = await new DataFiles(around, writer, table, schema).of(unlisted);
  const added = unlisted.map(
    (piece): Listed => ({
      source: itemAt(piece.files, 0).key,
      reading: reading(piece),
      files: files.get(piece) ?? [],
      group: piece.layer.day.slice(0, 6),
      schema: schema.id,
      added: id,
    }),
  );
  const going = new Set(ended);
  const removed = [...going].map((listed) => ({ ...listed, removed: id }));
  const all = [...(base?.pieces.filter((listed) => !going.has(listed)) ?? []), ...removed, ...added];
  const draft: Draft = { id, schema, schemas, added, removed };

  const changed = new Set([...added, ...removed].map(({ group }) => group));
  const toList = all.filter((listed) => changed.has(listed.group) && (isLive(listed) || listed.removed === id));
  const written = await pMap(
    groupBy(toList, ({ group }) => group),
    ([group, some]) => writeManifest(writer, draft, group, some),
    { concurrency: 8 },
  );
  const before = base?.manifests ?? [];
  const stays = ({ group, added, existing }: Manifest): boolean =>
    !changed.has(group) && added.files + existing.files > 0;
  const manifests = [...before.filter(stays), ...written];
  const { lists, leaves } = await writer.writeLists(draft, before, manifests);

  // Time travel needs each snapshot to be later than the last, whatever the clocks of two writers say.
  const at = Math.max(Date.now(), (earlier?.changedAt ?? 0) + 1);
  const version = Math.max(earlier?.version ?? 0, base ? 0 : hinted) + 1;
  const snapshot = {
    id,
    at,
    version,
    schema: schema.id,
    added: tallyOf(added),
    removed: tallyOf(removed),
    total: tallyOf(all.filter(isLive)),
    lists,
    leaves: [...leaves, ...before.filter((manifest) => !stays(manifest)).map(({ key }) => nameOf(key))],
  };
  const layouts = new Set(pieces.map((piece) => piece.columns));
  const columns = [allColumns(table), ...layouts].flat();
  const names = [...columns.map(keyName), ...unlisted.flatMap(({ values }) => Object.keys(values))];
  return {
    table: table.name,
    location,
    uuid: earlier?.uuid ?? randomUUID(),
    revision: earlier?.revision ?? 0,
    version,
    changedAt: at,
    schemas,
    storedNames: [...new Set([...(base?.storedNames ?? []), ...names])],
    widens: base?.widens || [...layouts].some((stored) => hasNarrowerColumn(stored, table)),
    snapshots: [...(base?.snapshots ?? []), snapshot],
    pieces: all,
    manifests,
  };
}

// Settles which state of each table a statement sees, and from that what each table's step must run.
//
// A script sees a table that it does not write as the day leaves it. One that it writes, it sees as the scripts of
// earlier paths and its own earlier statements have left it. Only a day's last state is published, so a step that needs
// another runs the statements that lead to it once more.

import { itemAt } from '../../base/lists.js';
import type { StatementRead, TableSchema } from '../compiled.js';
import { invalid } from '../faults.js';
import { maySeeDay } from '../partitioning.js';
import type { CompiledChange } from './compile-change.js';

export interface Ordering {
  /** The statements that change each table, in their order. */
  changes: Map<string, CompiledChange[]>;
  schemaOf(table: string): TableSchema;
  isScratch(table: string): boolean;
}

const emptiesAll = ({ drops, change }: CompiledChange): boolean =>
  drops.some((filter) => Object.keys(filter).length === 0) && !change.once;

export class Order {
  private readonly sightings = new Map<CompiledChange, (CompiledChange[] | undefined)[]>();

  constructor(private readonly tables: Ordering) {}

  /** Gives, for each read of a statement, the day's changes that it sees, or undefined if it can see none of them. */
  private seenBy(reader: CompiledChange): (CompiledChange[] | undefined)[] {
    const { id, source, table: own } = reader.change;
    const seen =
      this.sightings.get(reader) ??
      reader.reads.map((read) => {
        const writers = this.tables.changes.get(read.table) ?? [];
        const isScratch = this.tables.isScratch(read.table);
        if (!isScratch && !maySeeDay(read, this.tables.schemaOf(read.table))) return undefined;
        if (read.byDay) return read.table === own.id ? undefined : writers;
        const writesIt = writers.some(({ change }) => change.source === source);
        return writesIt ? writers.filter(({ change }) => change.id < id) : writers;
      });
    this.sightings.set(reader, seen);
    return seen;
  }

  /** Sorts the statements topologically, so that each comes after those that it needs. Throws if there is a cycle. */
  sorted(all: CompiledChange[]): CompiledChange[] {
    const sorted = new Set<CompiledChange>();
    const path: CompiledChange[] = [];
    const previous = new Map(all.map((each, at) => [each, all[at - 1]]));
    const visit = (each: CompiledChange | undefined): void => {
      if (!each || sorted.has(each)) return;
      if (path.includes(each)) throw this.cycle(path.slice(path.indexOf(each)));
      path.push(each);
      const [before, writers] = [previous.get(each), this.tables.changes.get(each.change.table.id) ?? []];
      if (before?.change.source === each.change.source) visit(before);
      visit(writers[writers.indexOf(each) - 1]);
      for (const seen of this.seenBy(each)) visit(seen?.at(-1));
      path.pop();
      sorted.add(each);
    };
    all.forEach(visit);
    return [...sorted];
  }

  private cycle(changes: CompiledChange[]): Error {
    const links = changes.map((each, at) => {
      const { table, source } = itemAt(changes, (at + 1) % changes.length).change;
      const reads = each.reads.some((read) => read.table === table.id) && table !== each.change.table;
      return reads ? ` reads ${table.name}` : ` is written after ${table.name} (${source.file})`;
    });
    const [first, last] = [itemAt(changes, 0), itemAt(changes, -1)];
    const at =
      last.references.find(({ entry }) => entry.id === first.change.table.id)?.ref.at ?? last.change.statement.at;
    const wayOut = "To read an earlier day, filter with dt = '${bizdate-1}'.";
    return invalid(`these models form a cycle: ${first.change.table.name}${links.join('')}. ${wayOut}`, at);
  }

  /** The statements that a table's step runs, in no order, each with what it reads. */
  stepOf(table: string): Map<CompiledChange, StatementRead[]> {
    const step = new Map<CompiledChange, StatementRead[]>();
    const add = (reader: CompiledChange): void => {
      if (step.has(reader)) return;
      const reads: StatementRead[] = [];
      step.set(reader, reads);
      for (const [at, read] of reader.reads.entries()) {
        const seen = this.seenBy(reader)[at];
        const isScratch = this.tables.isScratch(read.table);
        const isWhole = seen?.length === (this.tables.changes.get(read.table) ?? []).length;
        if (isWhole && !isScratch && read.table !== table) {
          reads.push({ ...read, after: [] });
          continue;
        }
        const emptiedAt = seen?.findLastIndex(emptiesAll) ?? -1;
        const after = seen?.slice(Math.max(0, emptiedAt)) ?? [];
        const fresh = isScratch || emptiedAt >= 0;
        reads.push({ ...read, after: after.map(({ change }) => change.id), ...(fresh ? { fresh } : { before: true }) });
        after.forEach(add);
      }
    };
    this.tables.changes.get(table)?.forEach(add);
    return step;
  }
}

import { createHash } from 'node:crypto';
import type { CompiledModel, TableRead } from '../sql/compiled.js';
import type { Partition } from './partition.js';
import type { Warehouse } from './warehouse.js';

export interface Input extends TableRead {
  partitions: Partition[];
}

/** What a model reads for a day. It never reads the partition that it is about to replace, so a rerun is the same. */
export function resolveInputs(warehouse: Warehouse, model: CompiledModel, day: string): Promise<Input[]> {
  return Promise.all(
    model.reads.map(async (read) => {
      const partitions = await warehouse.partitions(read.table, read.days, day);
      return {
        ...read,
        partitions: partitions.filter((partition) => read.table !== model.name || partition.day !== day),
      };
    }),
  );
}

/** Later days count only where the model asks for them. Otherwise each new day would make all before it stale. */
export function inputVersions(inputs: Input[], day: string): Record<string, string> {
  return Object.fromEntries(
    inputs.map(({ table, days, partitions }) => {
      const bounded = days.every(({ to }) => to !== undefined);
      const counted = partitions.filter((partition) => bounded || partition.day <= day);
      const versions = counted.map((partition) => `${partition.day}/${partition.version}`).join();
      return [table, createHash('sha256').update(versions).digest('hex').slice(0, 16)];
    }),
  );
}

/** The first input that is not as it was when a partition was built. */
export function changedInput(partition: Partition, inputs: Input[]): string | undefined {
  const versions = inputVersions(inputs, partition.day);
  return Object.keys(versions).find((table) => partition.inputs[table] !== versions[table]);
}

/** Why a model's partition is not what a run would give now, if it is not. */
export function whyStale(partition: Partition, model: CompiledModel, inputs: Input[]): string | undefined {
  if (partition.hash !== model.hash) return 'its SQL has changed';
  const changed = changedInput(partition, inputs);
  return changed && `${changed} has changed`;
}

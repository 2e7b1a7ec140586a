// What a day's run does to a table as a whole, told from all the statements that change it.
import { readPlaceholder } from '../../base/days.js';
import { uniqueBy } from '../../base/lists.js';
import type { Partitioning } from '../compiled.js';
import { keyName } from '../partitioning.js';
import type { CompiledChange } from './compile-change.js';

/** Finds the partition column that holds the run's day in every row that the statements write, if there is one. */
function dayOf({ keys }: Partitioning, changes: CompiledChange[]): Partitioning['day'] {
  const filled = changes.flatMap(({ fills }) => (fills ? [fills] : []));
  for (const column of keys.map(keyName)) {
    const [first, ...others] = filled.map((spec) => readPlaceholder(spec[column] ?? ''));
    const isRunDay = first?.offset === 0 && /^yyyy\W?mm\W?dd$/.test(first.pattern);
    if (isRunDay && others.every((day) => day?.offset === 0 && day.pattern === first.pattern))
      return { column, spelling: filled[0]?.[column] ?? '' };
  }
  return undefined;
}

export function withDayWrites(partitioning: Partitioning, changes: CompiledChange[]): Partitioning {
  const day = dayOf(partitioning, changes);
  const specs = changes.flatMap(({ fills, empties }) => [...empties, ...(fills ? [fills] : [])]);
  const isWhole = partitioning.keys.length === 0;
  const emptiedAt = changes.findIndex(
    ({ drops, write }) =>
      drops.some((filter) => Object.keys(filter).length === 0) || (isWhole && write?.mode === 'overwrite'),
  );
  const adds = changes.some(({ write }) => write && write.mode !== 'overwrite');
  return {
    ...partitioning,
    writes: uniqueBy(specs, (spec) => JSON.stringify(spec)),
    ...(day ? { day } : mayOnlyOverwriteItsDay(partitioning, changes) && { mayBeDaily: true }),
    ...(adds && !day && emptiedAt < 0 && { appends: true }),
  };
}

/** Whether its queries only overwrite the run's own `dt`, or one that they give. A released model could do no more. */
export function mayOnlyOverwriteItsDay(partitioning: Partitioning, changes: CompiledChange[]): boolean {
  const writing = changes.filter(({ write }) => write);
  const isOpen = ({ fills, write }: CompiledChange): boolean => write?.mode === 'overwrite' && fills?.dt === undefined;
  const overwrites = writing.length > 0 && writing.every(({ write }) => write?.mode === 'overwrite');
  return (
    partitioning.keys.map(keyName).join() === 'dt' &&
    overwrites &&
    (writing.every(isOpen) || dayOf(partitioning, writing) !== undefined)
  );
}

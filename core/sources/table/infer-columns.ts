import { DataError } from '../../errors.js';
import type { DecimalMark } from '../../formats/numbers.js';
import { nameKey, perShape, type Shape } from '../../formats/record.js';
import { columnOf } from '../../sql/columns.js';
import type { Column } from '../../sql/compiled.js';
import { LIMITS, TOO_MANY_COLUMNS } from '../../text/limits.js';
import { addedFolders, readRecords, shapeWithFolders } from '../read-records.js';
import type { Reading } from '../reading.js';
import { type SourcePlan, sourceNames } from '../source-plan.js';
import { columnNames, matchColumns } from './column-names.js';
import { TypeGuess } from './type-guess.js';

/** In a file that commas separate, `"1,5"` is more likely a list than a number. */
function marksOf({ config }: SourcePlan, { separator }: Shape): DecimalMark[] {
  if (config.decimal) return [config.decimal];
  return separator === undefined || separator === ',' ? ['.'] : ['.', ','];
}

/** Reads every row, and gives the source's known columns followed by those that it has gained. */
export async function inferColumns(reading: Reading): Promise<Column[]> {
  const { source } = reading;
  const known = sourceNames(source);
  const renames = Object.entries(source.config.fields ?? {});
  const added = new Map<string, { name: string; guess: TypeGuess }>();
  const guessesFor = perShape((shape) => {
    const { places, others } = matchColumns(known, shape);
    // A record with none of the known fields is malformed, and no reason to add its own.
    if (known.length > 0 && places.every((at) => at < 0)) return [];
    const names = columnNames(shape);
    return others.map((at) => {
      const key = nameKey(names[at] as string);
      const name =
        renames.find(([, written]) => nameKey(written) === nameKey(shape.names[at] as string))?.[0] ?? names[at];
      const column = added.get(key) ?? { name: name as string, guess: new TypeGuess(marksOf(source, shape)) };
      if (added.set(key, column).size + known.length > LIMITS.columns) {
        throw new DataError(TOO_MANY_COLUMNS, { file: source.origin });
      }
      column.guess.state(shape.types?.[at]);
      return { at, guess: column.guess, isText: shape.types?.[at] === 'text' };
    });
  });

  let [good, bad] = [0, 0];
  for await (const { output, shape: stated } of readRecords(reading)) {
    if (stated) guessesFor(stated);
    if (!Array.isArray(output)) {
      const folders = addedFolders(source, output.shape, output.folders);
      for (const { at, guess } of guessesFor(shapeWithFolders(output.shape, folders))) {
        const value = folders[at - output.types.length]?.value;
        if (value) guess.see(value, false);
      }
      continue;
    }
    for (const { shape, values, problem } of output) {
      if (problem) bad++;
      else {
        good++;
        for (const { at, guess, isText } of guessesFor(shape)) if (values[at] != null) guess.see(values[at], isText);
      }
    }
    // A database has stated its types.
    if (stated) break;
  }
  // What a broken file suggests must not be remembered.
  if (bad / (good + bad) > (source.config.maxMalformed ?? 0.5) && known.length === 0) return [];
  const gained = [...added.values()].map(({ name, guess }) => columnOf(name, guess.type));
  const clash = gained.find(({ name }) => source.columns.some((column) => nameKey(column.name) === nameKey(name)));
  if (clash)
    throw new DataError(`has a field "${clash.name}", and "fields" gives that name to another.`, {
      file: source.origin,
    });
  return [...source.columns, ...gained];
}

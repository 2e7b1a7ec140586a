import { folderRecord, readRecords } from '../read-records.js';
import type { Reading } from '../reading.js';
import type { Reader } from './clean/file-sieve.js';
import type { Remembered } from './schema-file.js';
import { Survey } from './survey.js';

/** Reads every row, to find the source's known columns as wide as they need to be, and those that it has gained. */
export async function inferColumns(reading: Reading, elsewhere: Remembered[] = []): Promise<Survey> {
  const { source, access } = reading;
  const survey = new Survey(source, access.bizdate, elsewhere);
  let [good, bad] = [0, 0];
  const readerFor = (file: string): Reader => ({
    learn: (records) => survey.see(records, file),
    get version() {
      return survey.version;
    },
    columns: () => survey.wanted,
    // Inference takes `1.5` for a number in any file, so the point can be the decimal mark from the start.
    mark: source.config.decimal ?? '.',
    constant: () => null,
  });
  for await (const { file, output, shape: stated } of readRecords(reading, readerFor)) {
    // A database states its types, so its rows need not be read.
    if (stated) {
      survey.state(stated, file);
      break;
    }
    if (!Array.isArray(output)) {
      const record = folderRecord(source, output);
      survey.state(record.shape, file);
      survey.see([record], file);
      continue;
    }
    for (const stretch of output) {
      if (!Array.isArray(stretch)) good += stretch.count;
      else for (const { problem } of stretch) problem ? bad++ : good++;
    }
  }
  // If too many records are malformed, no columns are given, so that none are remembered from a broken file.
  const isBroken = bad / (good + bad) > (source.config.maxMalformed ?? 0.5) && source.columns.length === 0;
  return isBroken ? new Survey(source, access.bizdate) : survey;
}

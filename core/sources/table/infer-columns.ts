import { folderRecord, readRecords } from '../read-records.js';
import type { Reading } from '../reading.js';
import type { Remembered } from './schema-file.js';
import { Survey } from './survey.js';

/** Reads every row, to find the source's known columns as wide as they need to be, and those that it has gained. */
export async function inferColumns(reading: Reading, elsewhere: Remembered[] = []): Promise<Survey> {
  const { source, access } = reading;
  const survey = new Survey(source, access.bizdate, elsewhere);
  let [good, bad] = [0, 0];
  for await (const { file, output, shape: stated } of readRecords(reading)) {
    // A database states its types, so its rows need not be read.
    if (stated) {
      survey.state(stated, file);
      break;
    }
    const records = Array.isArray(output) ? output : [folderRecord(source, output)];
    if (!Array.isArray(output) && records[0]) survey.state(records[0].shape, file);
    survey.see(records, file);
    for (const { problem } of records) problem ? bad++ : good++;
  }
  // What a broken file suggests must not be remembered.
  const isBroken = bad / (good + bad) > (source.config.maxMalformed ?? 0.5) && source.columns.length === 0;
  return isBroken ? new Survey(source, access.bizdate) : survey;
}

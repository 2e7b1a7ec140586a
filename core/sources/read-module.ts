import { fillBizdate } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { importDefault, moduleFailure, type UserModule } from '../base/user-modules.js';
import { JsonObjects } from '../formats/json.js';
import type { TableRecord } from '../formats/record.js';
import { BLOCK_BYTES } from '../text/chunks.js';
import { LIMITS, RECORD_TOO_LONG } from '../text/limits.js';
import { revealed } from './inputs/secrecy.js';
import type { Batch, Reading } from './reading.js';

/** Writes a row as JSON, with each BigInt as its digits. JSON.stringify refuses those, so a marked string stands in. */
function toJson(row: unknown): string {
  const json = JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? `\0\uD800${value}` : value)) ?? 'null';
  return json.replace(/"\\u0000\\ud800(-?\d+)"/g, '$1');
}

/** Runs a user's own kind of source: a function that yields objects, or arrays of them. */
export async function* readModule({ source, access }: Reading, module: UserModule): AsyncIterable<Batch> {
  const { file } = module;
  const read = await importDefault(module);
  const { bizdate, timezone, secrets } = access;
  const { from, parameters: settings } = source.config;
  const parameters = await revealed(settings, secrets);
  async function* rows(): AsyncIterable<string> {
    try {
      const yielded = await read({
        from: fillBizdate(from, bizdate),
        bizdate,
        timezone,
        parameters,
      });
      for await (const item of yielded) for (const row of Array.isArray(item) ? item : [item]) yield toJson(row);
    } catch (error) {
      throw moduleFailure(module, error, settings, parameters);
    }
  }
  const objects = new JsonObjects(file);
  let output: TableRecord[] = [];
  let [line, size] = [0, 0];
  for await (const json of rows()) {
    line++;
    if (json.length > LIMITS.recordBytes) throw new DataError(`row ${line} ${RECORD_TOO_LONG}`, { file });
    output.push(objects.read(json, line));
    size += json.length;
    if (size < BLOCK_BYTES) continue;
    yield { file, output };
    [output, size] = [[], 0];
  }
  yield { file, output };
}

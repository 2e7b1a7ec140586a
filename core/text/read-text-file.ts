import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { DataError, UsageError } from '../base/errors.js';
import { readSavedText, type SavedText } from './saved-text.js';

const SAVE_AS_UTF8 = 'Save the file as UTF-8.';

/** Reads a small project file (YAML, SQL) whole, with LF line ends. `name` is what messages call it. */
export async function readTextFile(path: string, name: string): Promise<string> {
  const bytes = await readFile(path);
  if (isUtf8(bytes) && !bytes.includes(0)) return new TextDecoder().decode(bytes).replace(/\r\n?/g, '\n');
  const saved: SavedText = { file: name, decoding: { replaced: 0 }, nameEncoding: () => SAVE_AS_UTF8 };
  let text = '';
  try {
    for await (const block of readSavedText(Readable.from([bytes]), saved)) text += block.bytes.toString();
  } catch (error) {
    throw error instanceof DataError ? new UsageError(error.reason, error.place) : error;
  }
  if (saved.decoding.replaced === 0) return text;
  // In a comment a stray byte does no harm. Anywhere else it would change a name or a value.
  const line = text.split('\n').findIndex((each) => each.includes('\uFFFD') && !/^[^'"\uFFFD]*(--|#)/.test(each)) + 1;
  if (line > 0) throw new UsageError(`holds a byte that is not valid text. ${SAVE_AS_UTF8}`, { file: name, line });
  return text;
}

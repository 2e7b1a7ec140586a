import { DataError } from '../../base/errors.js';
import { Allowance, type Content, decompress } from './decompress.js';
import type { SheetChoice } from './workbook.js';

export interface UnpackSettings extends SheetChoice {
  /** Which files of an archive to read. */
  isWanted?: (name: string) => boolean;
}

export interface Unpacked {
  /** What messages call it. */
  file: string;
  content: Content;
}

/** Whether the content is a zip archive. The second signature is that of an archive without files. */
const isZip = ({ head }: Content): boolean => /^504b(0304|0506)/.test(head.toString('hex', 0, 4));

/** Matches the hidden files of an archive: names that start with `.` or `_`, and what macOS and Windows add. */
const HIDDEN = /(^|\/)(_|\.[^./])|(^|\/)(Thumbs\.db|desktop\.ini)$/;

/** The files within a stored file: itself, those of a zip archive, or a workbook's sheet as separated text. */
export async function* unpack(
  chunks: AsyncIterable<Buffer>,
  file: string,
  settings: UnpackSettings = {},
): AsyncIterable<Unpacked> {
  const allowance = new Allowance(file);
  const whole = await decompress(allowance.counted(chunks), file, allowance);
  if (!isZip(whole)) return yield { file, content: whole };

  const { entries, close } = await (await import('./zip.js')).openZip(whole.all, file);
  const unpacked = async (name: string, bytes: AsyncIterable<Buffer>): Promise<Unpacked> => {
    const content = await decompress(bytes, name, allowance);
    if (!isZip(content))
      return { file: name, content: { ...content, packing: [...whole.packing, 'zip', ...content.packing] } };
    await content.all[Symbol.asyncIterator]().return?.();
    throw new DataError('is an archive or workbook nested in an archive. Unpack the outer one.', { file: name });
  };
  try {
    for (const { size } of entries) allowance.spend('entries', size);
    if (entries.some(({ name }) => name === 'xl/workbook.xml')) {
      const { readSheet } = await import('./workbook.js');
      return yield await unpacked(file, allowance.limited('cells', readSheet(entries, file, settings)));
    }
    if (entries.some(({ name }) => name === '[Content_Types].xml' || name === 'META-INF/manifest.xml')) {
      throw new DataError('is an office document, but no .xlsx workbook. Save it as one, or as CSV.', { file });
    }
    const wanted = entries.filter(({ name }) => settings.isWanted?.(name) ?? !HIDDEN.test(name));
    if (wanted.length === 0) throw new DataError('is a zip archive with no file to read.', { file });
    for (const { name, open } of wanted) yield await unpacked(`${file}/${name}`, open());
  } finally {
    close();
  }
}

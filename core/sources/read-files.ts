// Streams a source's files through a parser. Tables and logs share this loop, and differ in the `TextFormat` that they
// give it.
import { fillBizdate } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { type BlockParser, withHead } from '../formats/block-parser.js';
import { type Unpacked, type UnpackSettings, unpack } from '../text/packed/unpack.js';
import {
  type Decoding,
  decodingWarnings,
  isParquetHead,
  readContent,
  readSavedText,
  type SavedText,
} from '../text/saved-text.js';
import { declaredEncoding } from './declaration.js';
import { FilesFingerprint } from './fingerprint.js';
import { findInputs } from './inputs/find-inputs.js';
import { globOf } from './inputs/glob.js';
import type { Folder } from './inputs/input.js';
import type { Batch, Reading } from './reading.js';
import { isParquet, nameSetting, PREVIEW } from './source-plan.js';
import { hiveDialect } from './table/declared-layout.js';

/** How to read one kind of text. A layout is plain JSON, so that a paused sync can take it along. */
export interface TextFormat<Layout, Output> {
  findLayout(head: string, file: string, folders: Folder[]): Layout;
  parser(layout: Layout, file: string, line: number, folders: Folder[]): BlockParser<Output>;
  /** Takes a file that turns out to be Parquet. Without it, such a file is refused. */
  parquet?(chunks: AsyncIterable<Buffer>, file: string, folders: Folder[]): Promise<Output>;
}

interface FilePosition<Layout> {
  file: string;
  /** Absent at the start of a file. */
  within?: { offset: number; version: string; line: number; decoding: Decoding; layout: Layout };
}

function unpackSettings({ source, access, warn }: Reading): UnpackSettings {
  const { sheet, decimal, entries } = source.config;
  if (entries === undefined) return { sheet, decimal, warn };
  const pattern = fillBizdate(entries, access.bizdate);
  const glob = globOf(pattern);
  const isWanted = (name: string): boolean =>
    glob ? name.startsWith(glob.base) && glob.matches(name.slice(glob.base.length)) : name === pattern;
  return { sheet, decimal, warn, isWanted };
}

/**
 * Parses a source's text files one after another. When time is up it stops between two records, if it can go on there.
 */
export async function* readFiles<Layout, Output>(
  reading: Reading,
  format: TextFormat<Layout, Output>,
): AsyncIterable<Batch<Output>> {
  const { config, rowFormat, preview } = reading.source;
  const start = reading.position as FilePosition<Layout> | undefined;
  const inputs = (await findInputs(reading.source, reading.access)).filter(({ name }) => name >= (start?.file ?? ''));
  const changed = (file: string): DataError =>
    new DataError('changed while it was read in parts. Run the day again once it is complete.', { file });
  if (start && inputs[0]?.name !== start.file) throw changed(start.file);
  const fingerprint = new FilesFingerprint();
  const pause = (position: FilePosition<Layout>): void => {
    reading.position = position;
  };
  reading.position = undefined;
  const settings = unpackSettings(reading);
  let [filesRead, bytesRead] = [0, 0];
  const hasEnough = (): boolean => {
    if (preview) preview.isCut = bytesRead >= PREVIEW.bytes || filesRead >= PREVIEW.files;
    return preview?.isCut ?? false;
  };

  for (const [index, input] of inputs.entries()) {
    const { folders = [] } = input;
    if (index > 0 && Date.now() >= reading.pauseAt) return pause({ file: input.name });
    const within = index === 0 ? start?.within : undefined;
    const opened = await input.open(within?.offset ?? 0);
    const { version, seekable, size = 0 } = opened;
    const chunks = fingerprint.through(opened);
    /**
     * Reads one file. It has no `content` when a paused sync resumes in its middle, where its format cannot be
     * detected.
     */
    async function* readOne({
      file,
      content,
    }: Unpacked | { file: string; content?: undefined }): AsyncIterable<Batch<Output>> {
      if (content && format.parquet && (isParquet(config) || isParquetHead(content.head))) {
        if (preview) preview.first ??= { file, packing: content.packing };
        bytesRead += size;
        return yield { file, output: await format.parquet(content.all, file, folders) };
      }
      const text: SavedText = {
        file,
        offset: within?.offset,
        decoding: within?.decoding ?? { encoding: config.encoding ?? declaredEncoding(rowFormat), replaced: 0 },
        separators: rowFormat && hiveDialect(reading.source, rowFormat).separators.slice(0, 8).join(''),
        nameEncoding: (encoding) => `Give ${nameSetting('encoding', encoding)}, or whichever it is.`,
      };
      const blocks = content ? readContent(content, text) : readSavedText(chunks, text);
      const parse = async function* (layout: Layout, rest: typeof blocks): AsyncIterable<Batch<Output>> {
        const parser = format.parser(layout, file, within?.line ?? 0, folders);
        for await (const { bytes, resumeAt: offset } of rest) {
          if (hasEnough()) return;
          bytesRead += bytes.length;
          yield { file, output: parser.push(bytes) };
          if (seekable && version && offset && offset < size && parser.idle && Date.now() >= reading.pauseAt) {
            return pause({ file, within: { offset, version, line: parser.line, decoding: text.decoding, layout } });
          }
        }
        yield { file, output: parser.end() };
      };
      if (within) yield* parse(within.layout, blocks);
      else {
        yield* withHead(blocks, file, (head, all) => {
          const layout = format.findLayout(head, file, folders);
          if (preview)
            preview.first ??= { file, packing: content?.packing ?? [], decoding: text.decoding, head, layout };
          return parse(layout, all);
        });
      }
      if (!reading.position) for (const warning of decodingWarnings(text)) reading.warn(warning);
    }
    try {
      if (within && within.version !== version) throw changed(input.name);
      const files = within ? [{ file: input.name }] : unpack(chunks, input.name, settings);
      for await (const each of files) {
        if (hasEnough()) return;
        yield* readOne(each);
        filesRead++;
      }
    } finally {
      opened.close();
    }
    if (reading.position) return;
  }
  if (!start) reading.fingerprint = fingerprint.digest();
}

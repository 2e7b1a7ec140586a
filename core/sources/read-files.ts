import { DataError } from '../errors.js';
import { type BlockParser, withHead } from '../formats/block-parser.js';
import { type Decoding, decodingWarnings, readSavedText, type SavedText } from '../text/saved-text.js';
import { FilesFingerprint } from './fingerprint.js';
import { findInputs } from './inputs/find-inputs.js';
import type { Batch, Reading } from './reading.js';
import { nameSetting } from './source-plan.js';

/** How to read one kind of text. A layout is plain JSON, so that a paused sync can take it along. */
export interface TextFormat<Layout, Output> {
  findLayout(head: string, file: string): Layout;
  parser(layout: Layout, file: string, line: number): BlockParser<Output>;
}

interface FilePosition<Layout> {
  file: string;
  /** Absent at the start of a file. */
  within?: { offset: number; version: string; line: number; decoding: Decoding; layout: Layout };
}

/** Parses a source's text files one after another. When time is up it stops between two records, if it can go on there. */
export async function* readFiles<Layout, Output>(
  reading: Reading,
  format: TextFormat<Layout, Output>,
): AsyncIterable<Batch<Output>> {
  const { config } = reading.source;
  const start = reading.position as FilePosition<Layout> | undefined;
  const inputs = (await findInputs(config, reading.access)).filter(({ name }) => name >= (start?.file ?? ''));
  const changed = (file: string): DataError =>
    new DataError('changed while it was read in parts. Run the day again once it is complete.', { file });
  if (start && inputs[0]?.name !== start.file) throw changed(start.file);
  const fingerprint = new FilesFingerprint();
  const pause = (position: FilePosition<Layout>): void => {
    reading.position = position;
  };
  reading.position = undefined;

  for (const [index, input] of inputs.entries()) {
    const file = input.name;
    if (index > 0 && Date.now() >= reading.pauseAt) return pause({ file });
    const within = index === 0 ? start?.within : undefined;
    const opened = await input.open(within?.offset ?? 0);
    const { version, seekable, size = 0 } = opened;
    const text: SavedText = {
      file,
      offset: within?.offset,
      decoding: within?.decoding ?? { encoding: config.encoding, replaced: 0 },
      nameEncoding: (encoding) => `Give ${nameSetting('encoding', encoding)}, or whichever it is.`,
    };
    try {
      if (within && within.version !== version) throw changed(file);
      const blocks = readSavedText(fingerprint.through(opened), text);
      const parse = async function* (layout: Layout, rest: typeof blocks): AsyncIterable<Batch<Output>> {
        const parser = format.parser(layout, file, within?.line ?? 0);
        for await (const { bytes, resumeAt: offset } of rest) {
          yield { file, output: parser.push(bytes) };
          if (seekable && version && offset && offset < size && parser.idle && Date.now() >= reading.pauseAt) {
            return pause({ file, within: { offset, version, line: parser.line, decoding: text.decoding, layout } });
          }
        }
        yield { file, output: parser.end() };
      };
      if (within) yield* parse(within.layout, blocks);
      else yield* withHead(blocks, file, (head, all) => parse(format.findLayout(head, file), all));
    } finally {
      opened.close();
    }
    if (reading.position) return;
    for (const warning of decodingWarnings(text)) reading.warn(warning);
  }
  if (!start) reading.fingerprint = fingerprint.digest();
}

import { SaxesParser } from 'saxes';
import { DataError, messageOf } from '../../base/errors.js';
import { LIMITS, RECORD_TOO_LONG } from '../limits.js';

/** What to call for each tag. Tags come without their namespace prefix. */
export interface XmlHandlers {
  open?(tag: string, attributes: Record<string, string | undefined>): void;
  /** `text` is what stood between the tag and the one before it. */
  close?(tag: string, text: string): void;
}

const DEEPEST = 100;
const PIECE_BYTES = 64 << 10;

/** Parses a part of a workbook, and pauses after each piece of it. No entity is expanded. */
export async function* parseXml(
  chunks: AsyncIterable<Buffer>,
  file: string,
  handlers: XmlHandlers,
): AsyncIterable<void> {
  const parser = new SaxesParser({ position: false, xmlns: false } as const);
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let [text, depth, sinceTag] = ['', 0, 0];
  const addText = (more: string): void => {
    text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > DEEPEST) throw new DataError(`is nested deeper than the limit of ${DEEPEST} levels.`, { file });
    text = '';
    sinceTag = 0;
    handlers.open?.(local(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    handlers.close?.(local(name), text);
  });
  parser.on('error', (error) => {
    throw new DataError(`is a damaged workbook: ${messageOf(error)}`, { file });
  });
  const decoder = new TextDecoder();
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const piece = chunk.subarray(at, at + PIECE_BYTES);
      sinceTag += piece.length;
      parser.write(decoder.decode(piece, { stream: true }));
      if (sinceTag > LIMITS.recordBytes) throw new DataError(RECORD_TOO_LONG, { file });
      yield;
    }
  }
  parser.close();
}

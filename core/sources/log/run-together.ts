// Firehose writes the objects of a JSON log one after another, with no line breaks.
import type { BlockParser } from '../../formats/block-parser.js';

/** A string may end in these braces too, but then a comma, a colon or a bracket follows its quote. */
const BETWEEN_OBJECTS = /\}(?=\{"[^\s,:\]}])/g;

/** Whether a file that starts with `head` has JSON objects with no line break between them. */
export const runsTogether = (head: string): boolean => /^\s*\{/.test(head) && head.search(BETWEEN_OBJECTS) >= 0;

/** Gives each object a line of its own before the parser sees it. */
export function withLineBreaks<Output>(parser: BlockParser<Output>): BlockParser<Output> {
  let held = '';
  return {
    get line() {
      return parser.line;
    },
    get idle() {
      return held === '' && parser.idle;
    },
    push(block) {
      const text = (held + block.toString('latin1')).replace(BETWEEN_OBJECTS, '}\n');
      // A parser takes whole lines, or a piece of one. The last three bytes may yet turn out to part two objects.
      const end = text.lastIndexOf('\n') + 1 || Math.max(0, text.length - 3);
      held = text.slice(end);
      return parser.push(Buffer.from(text.slice(0, end), 'latin1'));
    },
    end: () => parser.end(),
  };
}

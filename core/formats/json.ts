// Splits JSON into records. Values are cut from the text by hand, since JSON.parse would round long numbers.
import { DataError, type Place } from '../base/errors.js';
import { LIMITS, RECORD_TOO_LONG, TOO_MANY_COLUMNS } from '../text/limits.js';
import { type BlockParser, LineJoiner } from './block-parser.js';
import { isEscaped } from './csv.js';
import { NO_SHAPE, quoted, type Shape, type TableRecord, type Value } from './record.js';

function stringEnd(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && isEscaped(text, at)) at = text.indexOf('"', at + 1);
  return at;
}

/** Decodes a JSON string. Half a surrogate pair becomes U+FFFD, as UTF-8 cannot hold it. */
function stringOf(json: string): string {
  return json.includes('\\') ? Buffer.from(JSON.parse(json)).toString() : json.slice(1, -1);
}

/**
 * An object's members or an array's items as they are written, since JSON.parse would round long numbers. Trusts the
 * text to be JSON.
 */
export function membersOf(text: string, place: Place, isRecord = true): { names: string[]; written: string[] } {
  const names: string[] = [];
  const written: string[] = [];
  let depth = 0;
  let valueStart = -1;
  let isArray = false;
  for (let at = 0; at < text.length && at >= 0; at++) {
    const character = text[at];
    if (character === '"') {
      const end = stringEnd(text, at);
      if (end < 0) break;
      if (depth === 1 && valueStart < 0) names.push(text.slice(at, end + 1));
      at = end;
    } else if (character === '{' || character === '[') {
      if (++depth > LIMITS.jsonDepth) {
        throw new DataError(`is nested deeper than the limit of ${LIMITS.jsonDepth} levels.`, place);
      }
      if (depth === 1 && character === '[') [isArray, valueStart] = [true, at + 1];
    } else if (character === ':' && depth === 1) {
      valueStart = at + 1;
    } else if (character === ',' || character === '}' || character === ']') {
      if (depth === 1 && valueStart >= 0) {
        const value = text.slice(valueStart, at).trim();
        if (value && written.push(value) > LIMITS.columns && isRecord && !isArray) {
          throw new DataError(TOO_MANY_COLUMNS, place);
        }
        valueStart = isArray ? at + 1 : -1;
      }
      if (character !== ',') depth--;
    }
  }
  return { names, written };
}

/** Throws if an object has too many keys, or is nested too deep. */
export function checkJsonLimits(text: string, place: Place): void {
  membersOf(text, place);
}

/** Removes the white space from JSON, so that a nested value has the same text however its file was indented. */
function compact(json: string): string {
  return json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
}

/** Gives a JSON value as a field's text. A string loses its quotes, and a nested value stays JSON. */
export function valueOfJson(json: string): Value {
  const [first] = json;
  if (first === '"') return stringOf(json);
  if (first === '{' || first === '[') return compact(json);
  return json === 'null' ? null : json;
}

/** Makes records of JSON objects. Nested values stay JSON text. */
export class JsonObjects {
  private readonly shapes = new Map<string, Shape>();

  constructor(private readonly file: string) {}

  /**
   * Adds the records of a text. A broken object is split from those that run on after it, so that they are not lost.
   */
  readInto(records: TableRecord[], text: string, line: number): void {
    const record = this.read(text, line);
    if (!record.problem) records.push(record);
    else for (const piece of text.split(/(?<=\})(?=\{\s*")/)) records.push(this.read(piece, line));
  }

  read(text: string, line: number): TableRecord {
    const { names, written } = membersOf(text, { file: this.file, line });
    const problem = problemOf(text);
    if (problem) return { line, shape: NO_SHAPE, values: [], text, problem };
    let kinds = '';
    const values = written.map((json): Value => {
      kinds += json[0] === '"' ? 't' : '-';
      return valueOfJson(json);
    });
    const key = kinds + names.join('');
    let shape = this.shapes.get(key);
    if (!shape) {
      if (this.shapes.size === 200) this.shapes.clear();
      const types = [...kinds].map((kind) => (kind === 't' ? 'text' : undefined));
      shape = { names: names.map(stringOf), types, fixed: false };
      this.shapes.set(key, shape);
    }
    return { line, shape, values, text };
  }
}

function parses(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const STRING_OR_NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)/g;

/** Whether the text is JSON. As in Spark, the bare NaN and Infinity that Python writes are allowed. */
export function isJson(text: string): boolean {
  if (parses(text)) return true;
  const finite = /NaN|Infinity/.test(text) && text.replace(STRING_OR_NOT_FINITE, (all, word) => (word ? 'null' : all));
  return finite !== false && parses(finite);
}

/** Where the value that starts here ends, or -1 if the text ends first. */
function valueEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      at = stringEnd(text, at);
      if (at < 0) break;
    } else if (depth === 0 && at > start && (character === ',' || character === ']' || character === '\n')) return at;
    else if (character === '{' || character === '[') {
      // The value is cut off here, and whoever reads it then reports that it is nested too deep.
      if (++depth > LIMITS.jsonDepth) return at + 1;
    } else if ((character === '}' || character === ']') && --depth <= 0) return at + 1;
  }
  return -1;
}

/** Splits a line into its objects. Firehose writes them one after another, with nothing between them. */
function objectsOf(line: string): string[] {
  if (!line.startsWith('{') || !/\}[\s,]*\{/.test(line)) return [line];
  const objects: string[] = [];
  const between = /[\s,]*(?=\{)/y;
  let start = 0;
  for (let end = valueEnd(line, 0); end > 0; end = valueEnd(line, start)) {
    between.lastIndex = end;
    if (!between.test(line)) break;
    objects.push(line.slice(start, end));
    start = between.lastIndex;
  }
  return [...objects, line.slice(start)];
}

function problemOf(text: string): string | undefined {
  if (!text.trimStart().startsWith('{')) return 'not a JSON object';
  return isJson(text) ? undefined : 'not valid JSON';
}

/** One object a line. */
export class JsonLinesParser implements BlockParser<TableRecord[]> {
  readonly idle = true;
  private readonly joiner: LineJoiner;
  private readonly objects: JsonObjects;

  constructor(
    file: string,
    public line: number,
  ) {
    this.joiner = new LineJoiner(file);
    this.objects = new JsonObjects(file);
  }

  push(block: Buffer): TableRecord[] {
    const lines = this.joiner.take(block, this.line + 1).toString();
    const records: TableRecord[] = [];
    for (const text of lines.split('\n').slice(0, -1)) {
      this.line++;
      if (text.trim() === '') continue;
      for (const object of objectsOf(text.trim())) this.objects.readInto(records, object, this.line);
    }
    return records;
  }

  end(): TableRecord[] {
    return [];
  }
}

/** Arrays of objects, or objects one after another, laid out in any way. */
export class JsonStreamParser implements BlockParser<TableRecord[]> {
  line = 0;
  readonly idle = false;
  private readonly objects: JsonObjects;
  private inArray = false;
  /** The start of a value whose end has yet to come. */
  private pending = '';

  constructor(private readonly file: string) {
    this.objects = new JsonObjects(file);
  }

  push(block: Buffer): TableRecord[] {
    const text = this.pending + block.toString();
    const records: TableRecord[] = [];
    let at = 0;
    while (at < text.length) {
      const character = text.charAt(at);
      if (character === '\n') this.line++;
      if (character === (this.inArray ? ']' : '[')) this.inArray = !this.inArray;
      else if (!' \t\n,'.includes(character)) {
        const place = { file: this.file, line: this.line + 1 };
        if (!this.inArray && character !== '{') {
          const rest = text.slice(at, at + 100).split('\n')[0] ?? '';
          throw new DataError(`${quoted(rest)} stands outside any JSON array or object.`, place);
        }
        const end = valueEnd(text, at);
        if ((end < 0 ? text.length : end) - at > LIMITS.recordBytes) throw new DataError(RECORD_TOO_LONG, place);
        if (end < 0) break;
        const value = text.slice(at, end);
        this.objects.readInto(records, value, place.line);
        this.line += value.split('\n').length - 1;
        at = end - 1;
      }
      at++;
    }
    this.pending = text.slice(at);
    return records;
  }

  end(): TableRecord[] {
    if (!this.inArray && this.pending === '') return [];
    const what = this.pending === '' ? 'its JSON array' : 'the JSON value that starts here';
    throw new DataError(`is cut short: ${what} is never closed.`, { file: this.file, line: this.line + 1 });
  }
}

// Reads the file of `orders import`. Whether a value makes a good order is for core/orders to say.
import { DataError, type Place, UsageError } from '../base/errors.js';
import { withHead } from '../formats/block-parser.js';
import { type DecimalMark, multiply, plainDecimal } from '../formats/numbers.js';
import {
  type NameSetting,
  nameKey,
  perShape,
  positionsOf,
  quoted,
  type Shape,
  type TableRecord,
  textOf,
} from '../formats/record.js';
import { findTableLayout, tableParser } from '../formats/table-layout.js';
import { type DateOrder, parseTime } from '../formats/times.js';
import { isKnownEncoding } from '../text/decoder.js';
import { decodingWarnings, readSavedText, type SavedText } from '../text/saved-text.js';
import { localInput } from './inputs/local-input.js';
import type { OrderRecord } from './order-record.js';
import { sumLineItems } from './sum-line-items.js';
import { type Converter, ValueReader } from './table/value-reader.js';

export type { OrderRecord } from './order-record.js';

const FIELDS = ['UserId', 'OrderId', 'price', 'timestamp', 'quantity'] as const;

/** Messages name each setting as a flag: `--encoding`, `--decimal`, `--date-order`, and `--map UserId=NAME`. */
export interface OrderFileOptions {
  /** For times that are written without an offset. */
  timezone: string;
  encoding?: string;
  separator?: string;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** The file's own names for the columns. With `quantity`, the price is that of one unit and the rows are summed. */
  columns?: Partial<Record<(typeof FIELDS)[number], string>>;
  /** Takes the rows as line items, and sums those that share a user and an order id. */
  sumItems?: boolean;
  onProgress?: (bytesRead: number, bytesInAll: number) => void;
  onWarning?: (warning: string) => void;
}

const nameFlag: NameSetting = (setting, value) =>
  `--${setting.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)} ${/^[\w-]+$/.test(value) ? value : `"${value}"`}`;

/** `yyyyMMddHHmmss`, with or without milliseconds. As epoch milliseconds it would lie after the year 2500. */
const COMPACT_TIME = /^((?:19|20)\d\d)(\d\d)(\d\d)[T ]?(\d\d)(\d\d)(\d\d)(?:\.?(\d{3})|\.0+)?$/;
/** `yyyyMMddHHmm`, which as epoch milliseconds would lie in 1976. */
const COMPACT_MINUTE = /^20\d\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d[0-5]\d$/;

/** Adds separators to a time such as `20250223100000`, so that it is not taken for a count of milliseconds. */
function withSeparators(written: string): string {
  const match = COMPACT_TIME.exec(COMPACT_MINUTE.test(written) ? `${written}00` : written);
  if (!match) return written;
  const [, year, month, day, hour, minute, second, millis] = match;
  return `${year}-${month}-${day} ${hour}:${minute}:${second}${millis ? `.${millis}` : ''}`;
}

function looksLikeOrder([, , price = '', time = '', ...rest]: string[]): boolean {
  const isPrice = (plainDecimal(price, '.') ?? plainDecimal(price, ',')) !== undefined;
  return (
    isPrice && !rest.some(Boolean) && (/^\d{12,13}$/.test(time) || parseTime(withSeparators(time), 'dmy') !== undefined)
  );
}

async function* readRecords(path: string, names: string[], options: OrderFileOptions): AsyncIterable<TableRecord[]> {
  const { encoding, separator, onProgress, onWarning: warn = () => undefined } = options;
  if (encoding && !(await isKnownEncoding(encoding))) throw new UsageError(`unknown encoding "${encoding}".`);
  const opened = await localInput(path, path).open(0);
  async function* chunks(): AsyncIterable<Buffer> {
    let bytesRead = 0;
    for await (const chunk of opened.chunks) {
      bytesRead += chunk.length;
      onProgress?.(bytesRead, opened.size ?? 0);
      yield chunk;
    }
  }
  const nameEncoding = (name: string): string => `Give ${nameFlag('encoding', name)}, or whichever it is.`;
  const text: SavedText = { file: path, decoding: { encoding, replaced: 0 }, nameEncoding };
  const isRecord = (cells: string[]): boolean => {
    if (options.columns && Object.keys(options.columns).length > 0) return false;
    if (looksLikeOrder(cells)) warn(`${path} has no header. Its columns were taken as ${names.join(', ')}.`);
    return looksLikeOrder(cells);
  };
  try {
    yield* withHead(readSavedText(chunks(), text), path, async function* (head, blocks) {
      const expected = { file: path, names, isRecord, nameSetting: nameFlag, warn, needsNames: true };
      const layout = findTableLayout(head, { separator: separator === '\\t' ? '\t' : separator }, expected);
      if (layout.format === 'csv') checkHeader(layout.names, names, { file: path, line: layout.skipLines || 1 });
      const parser = tableParser(layout, path, 0);
      for await (const { bytes } of blocks) yield parser.push(bytes);
      yield parser.end();
    });
  } finally {
    opened.close();
  }
  for (const warning of decodingWarnings(text)) warn(warning);
}

function checkHeader(header: string[], names: string[], place: Place): void {
  const places = positionsOf(names, { names: header, fixed: true });
  const twice = names.find((name) => header.filter((each) => nameKey(each) === nameKey(name)).length > 1);
  if (twice) throw new DataError(`has two columns called ${twice}. Rename or remove one.`, place);
  if (!places.includes(-1)) return;
  const missing = names.filter((_, at) => places[at] === -1);
  const flags = FIELDS.filter((_, at) => places[at] === -1).map((field) => `--map ${field}=NAME`);
  const found = header.slice(0, 20).map(quoted).join(', ');
  throw new DataError(`has no column ${missing.join(', ')}. It has ${found}. Give ${flags.join(' ')}.`, place);
}

/** Turns the records of one file into orders, or into line items. */
class OrderMaker {
  private readonly placesFor: (shape: Shape) => number[];
  private readers: { number: Converter; time: Converter } | undefined;

  constructor(
    private readonly file: string,
    private readonly names: string[],
    private readonly options: OrderFileOptions,
  ) {
    this.placesFor = perShape((shape) => positionsOf(names, shape));
  }

  make(records: TableRecord[]): OrderRecord[] {
    const [first] = records;
    if (!first) return [];
    if (!this.readers) {
      const values = new ValueReader({ ...this.options, nameSetting: nameFlag }, first.shape.separator);
      const time = values.time(({ fraction }, instant) =>
        String(instant + Number(fraction.padEnd(3, '0').slice(0, 3))),
      );
      this.readers = { number: values.number(), time };
    }
    const { number, time } = this.readers;
    const rows = records.map(({ shape, values }) => this.placesFor(shape).map((at) => values[at] ?? ''));
    for (const [, , price = '', timestamp = '', quantity = ''] of rows) {
      number.learn(price);
      number.learn(quantity);
      time.learn(timestamp);
    }
    return records.map((record, at): OrderRecord => {
      const { line } = record;
      const [UserId = '', OrderId = '', unitPrice = '', written = '', count] = rows[at] as string[];
      const bad = (problem: string): OrderRecord => ({ line, problem, text: textOf(record), UserId, OrderId });
      const problem = record.problem ?? this.problemOf(record, written);
      if (problem) return bad(problem);
      const place = { file: this.file, line };
      const price = number.convert(unitPrice, place);
      const spelled = withSeparators(written);
      const timestamp = /^\d+$/.test(spelled) ? spelled : (time.convert(spelled, place) ?? epochOf(spelled));
      if (count === undefined) return { line, UserId, OrderId, price: price ?? unitPrice, timestamp };
      const quantity = number.convert(count, place);
      if (quantity === undefined) return bad(`the quantity ${quoted(count)} is not a number`);
      return { line, UserId, OrderId, price: price === undefined ? unitPrice : multiply(price, quantity), timestamp };
    });
  }

  private problemOf({ shape, values }: TableRecord, time: string): string | undefined {
    const places = this.placesFor(shape);
    const absent = places.indexOf(-1);
    if (absent >= 0) return `it has no key ${this.names[absent]} (for another name, give --map ${FIELDS[absent]}=NAME)`;
    const nested = places.findIndex((at) => shape.types && !shape.types[at] && /^[[{]/.test(values[at] ?? ''));
    if (nested >= 0) return `${this.names[nested]} is not text or a number`;
    // A spreadsheet shows a long number to six digits, and saves what it shows.
    return /^\d[.,]\d{1,5}E\+\d\d$/.test(time)
      ? `the timestamp ${time} has lost its last digits in a spreadsheet`
      : undefined;
  }
}

function epochOf(written: string): string {
  return (written.length < 100 && (plainDecimal(written, '.') ?? plainDecimal(written, ','))) || written;
}

/**
 * Streams CSV, JSON Lines or a JSON array, however it was saved. Throws a DataError if the file as a whole is unclear.
 */
export function readOrderFile(path: string, options: OrderFileOptions): AsyncIterable<OrderRecord[]> {
  const { columns = {}, sumItems = columns.quantity !== undefined } = options;
  const names = FIELDS.flatMap((field) => columns[field] ?? (field === 'quantity' ? [] : field));
  const maker = new OrderMaker(path, names, options);
  async function* orders(): AsyncIterable<OrderRecord[]> {
    for await (const records of readRecords(path, names, options)) if (records.length > 0) yield maker.make(records);
  }
  return sumItems ? sumLineItems(orders()) : orders();
}

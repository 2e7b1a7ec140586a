// JSON as Jackson, Spark's library, reads and writes it. It is written by hand because JSON.parse loses repeated keys
// and the digits of numbers, and refuses the lenient syntax that Spark takes, such as single quotes.
import { floatingText } from '../java/floating-text.js';

export interface JsonNumber {
  written: string;
}

/** An object's members, in order. The same name may come twice. */
export interface JsonObject {
  members: [name: string, value: Json][];
}

export type Json = null | boolean | string | JsonNumber | Json[] | JsonObject;

export interface Leniency {
  controlCharacters?: boolean;
  nonFinite?: boolean;
  comments?: boolean;
  leadingZeros?: boolean;
  bareNames?: boolean;
  anyEscape?: boolean;
  noSingleQuotes?: boolean;
  /** Is called for malformed text, if Jackson might read on after the fault. */
  onResumable?: (outermostMember: string | undefined) => void;
}

export const isObject = (json: Json | undefined): json is JsonObject =>
  typeof json === 'object' && !!json && 'members' in json;
export const isNumber = (json: Json): json is JsonNumber => typeof json === 'object' && !!json && 'written' in json;
export const isWhole = (json: Json): json is JsonNumber => isNumber(json) && /^-?\d+$/.test(json.written);
export const doubleOf = ({ written }: JsonNumber): number => Number(written.replace('INF', 'Infinity'));

const MAX_DEPTH = 1000;
const MALFORMED = new Error('malformed JSON');
const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
const ESCAPE = /\\(?:u([\da-fA-F]{4})|([^u]))|\\/g;
const COMMENT = /\/\*.*?\*\/|\/\/[^\n\r]*/sy;
const BARE_NAME = /[\p{L}\p{N}_$@#*+-]+/uy;
const PADDED_NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /(?:true|false|null)(?![\p{L}\p{N}_])/uy;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const NON_FINITE = /NaN|[+-]?Infinity|[+-]INF/y;

function unescaped(body: string, { anyEscape, noSingleQuotes }: Leniency): string {
  return body.replace(ESCAPE, (_, hex?: string, letter?: string) => {
    if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
    if (!letter || !(anyEscape || 'bfnrt"\\/'.includes(letter) || (letter === "'" && !noSingleQuotes))) throw MALFORMED;
    return ESCAPES[letter] ?? letter;
  });
}

class JsonReader {
  private at = 0;
  /** What would close each array and object that is open. */
  private readonly closers: string[] = [];
  outermostMember: string | undefined;

  constructor(
    private readonly text: string,
    private readonly leniency: Leniency,
  ) {}

  private peek(): string {
    let next = this.text.charAt(this.at);
    while (next === ' ' || next === '\n' || next === '\t' || next === '\r') next = this.text.charAt(++this.at);
    return next === '/' && this.leniency.comments && this.match(COMMENT) ? this.peek() : next;
  }

  private accept(mark: string): boolean {
    const found = this.peek() === mark;
    if (found) this.at++;
    return found;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private string(): string {
    const quote = this.peek();
    if (quote !== '"' && (quote !== "'" || this.leniency.noSingleQuotes)) throw MALFORMED;
    const start = ++this.at;
    for (let next = this.text[this.at]; next !== quote; next = this.text[this.at]) {
      if (next === undefined || (next < ' ' && !this.leniency.controlCharacters)) throw MALFORMED;
      this.at += next === '\\' ? 2 : 1;
    }
    const body = this.text.slice(start, this.at++);
    return body.includes('\\') ? unescaped(body, this.leniency) : body;
  }

  private listUntil<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.accept(close)) return items;
    this.closers.push(close);
    do items.push(item());
    while (this.accept(','));
    if (!this.accept(close)) throw MALFORMED;
    this.closers.pop();
    return items;
  }

  private member(depth: number): [string, Json] {
    this.peek();
    const name = (this.leniency.bareNames && this.match(BARE_NAME)) || this.string();
    if (depth === 1) this.outermostMember = name;
    if (!this.accept(':')) throw MALFORMED;
    return [name, this.value(depth)];
  }

  /**
   * Whether Spark might read on after the fault. Jackson drops the bad token, and each open level then tries once more.
   */
  mayResume(): boolean {
    const rest = this.text.slice(this.at);
    if (this.closers.length < 2 || !rest.includes('}')) return false;
    return this.closers.join('') !== '}]' || /^([\w+-]*.?)\s*[,\]]/s.test(rest.replace(/^[,\]]/, '?'));
  }

  value(depth: number): Json {
    const next = this.peek();
    if (depth > MAX_DEPTH) throw MALFORMED;
    if (next === '"' || next === "'") return this.string();
    if (this.accept('[')) return this.listUntil(']', () => this.value(depth + 1));
    if (this.accept('{')) return { members: this.listUntil('}', () => this.member(depth + 1)) };
    const word = this.match(WORD);
    if (word) return word === 'null' ? null : word === 'true';
    const written =
      this.match(this.leniency.leadingZeros ? PADDED_NUMBER : NUMBER) ??
      (this.leniency.nonFinite ? this.match(NON_FINITE) : undefined);
    if (!written || (depth === 0 && /[^ \t\n\r]/.test(this.text.charAt(this.at)))) throw MALFORMED;
    return { written };
  }
}

/** Parses the first value in the text, and ignores what follows it. Gives undefined if that value is malformed. */
export function readJson(text: string, leniency: Leniency = {}): Json | undefined {
  const reader = new JsonReader(text, leniency);
  try {
    return reader.value(0);
  } catch (error) {
    if (error !== MALFORMED) throw error;
    if (leniency.onResumable && reader.mayResume()) leniency.onResumable(reader.outermostMember);
    return undefined;
  }
}

const escapeOf = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

/** Writes a JSON string. `toBytes` escapes surrogates too, as Jackson does when it writes to bytes. */
export function quoted(text: string, toBytes = false): string {
  const safe = text.replace(/["\\]|[^ -\uffff]/g, (unit) => {
    const short = JSON.stringify(unit).slice(1, -1);
    return short.length === 2 ? short : escapeOf(unit);
  });
  return `"${toBytes ? safe.replace(/[\ud800-\udfff]/g, escapeOf) : safe}"`;
}

export function floatingJson(value: number, isFloat = false): string {
  return Number.isFinite(value) ? floatingText(value, isFloat) : `"${value}"`;
}

/** Writes JSON with no spaces, and with each fraction as the nearest double. */
export function writeJson(json: Json, toBytes = true): string {
  if (typeof json === 'string') return quoted(json, toBytes);
  if (Array.isArray(json)) return `[${json.map((item) => writeJson(item, toBytes))}]`;
  if (isObject(json)) {
    return `{${json.members.map(([name, value]) => `${quoted(name, toBytes)}:${writeJson(value, toBytes)}`)}}`;
  }
  if (!isNumber(json)) return String(json);
  return /^-?\d+$/.test(json.written) ? String(BigInt(json.written)) : floatingJson(doubleOf(json));
}

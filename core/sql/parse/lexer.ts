// The lexer: it cuts Spark SQL into tokens. Each token knows where it stands in its file, so that any later stage can
// report a line and a column.
//
//   SELECT `a b` + 1   →   the word SELECT, the quoted name "a b", the symbol +, the number 1, and the end
import { PLACEHOLDER } from '../../base/days.js';
import type { SqlFile } from '../compiled.js';
import { invalid, type Position } from '../faults.js';

export interface Token extends Position {
  kind: 'word' | 'quoted' | 'string' | 'number' | 'symbol' | 'end';
  /** As written. */
  raw: string;
  /** The spaces and comments before it. */
  lead: string;
  /** A word in upper case; a string or back-quoted name without its quotes and escapes. */
  value: string;
}

const DIGITS = `(?:\\d|${PLACEHOLDER.source})+`;
const NUMBER = new RegExp(`(?:${DIGITS}\\.\\d*|\\.\\d+|${DIGITS})(?:E[+-]?\\d+)?(?:BD|[LSYDF])?(?![\\w$])`, 'iy');
const WORD = new RegExp(`(?:\\w|${PLACEHOLDER.source})+`, 'y');
const STRING = /[rR]'[^']*'|[rR]"[^"]*"|'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy;
const QUOTED = /`(?:[^`]|``)*`/y;
const SYMBOL = /<=>|<>|!=|<=|>=|==|!<|!>|\|\||->|=>|\$\{[^}\n]*\}|./suy;
const SPACE = /\s+|--(?:\\\n|[^\r\n])*/y;

const ESCAPES: Record<string, string> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

function stringValue(raw: string): string {
  if (/^r/i.test(raw)) return raw.slice(2, -1);
  return raw.slice(1, -1).replace(/\\(u[\da-fA-F]{4}|U000[\da-fA-F]{5}|[01][0-7]{2}|.)/gs, (_, code: string) => {
    if (code.length === 1) return ESCAPES[code] ?? code;
    return String.fromCodePoint(/^u/i.test(code) ? Number.parseInt(code.slice(1), 16) : Number.parseInt(code, 8));
  });
}

function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0];
}

/** Finds where a block comment ends. Comments nest, and a hint counts as one, as it cannot change a result. */
function endOfComment(source: SqlFile, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(source.text); mark; mark = marks.exec(source.text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw invalid('this comment is never closed.', { source, offset: start });
}

function skipSpace(source: SqlFile, start: number): number {
  let offset = start;
  for (;;) {
    const space = matchAt(SPACE, source.text, offset);
    if (space) offset += space.length;
    else if (source.text.startsWith('/*', offset)) offset = endOfComment(source, offset);
    else return offset;
  }
}

function readToken(source: SqlFile, offset: number, afterName: boolean): Pick<Token, 'kind' | 'raw' | 'value'> {
  const match = (pattern: RegExp): string | undefined => matchAt(pattern, source.text, offset);
  const string = match(STRING);
  if (string) return { kind: 'string', raw: string, value: stringValue(string) };
  const quoted = match(QUOTED);
  if (quoted) return { kind: 'quoted', raw: quoted, value: quoted.slice(1, -1).replaceAll('``', '`') };
  const number = afterName && source.text[offset] === '.' ? undefined : match(NUMBER);
  if (number) return { kind: 'number', raw: number, value: number };
  const word = match(WORD);
  if (word) return { kind: 'word', raw: word, value: word.toUpperCase() };
  const symbol = match(SYMBOL);
  if (!symbol) return { kind: 'end', raw: '', value: '' };
  if (`'"\``.includes(symbol)) throw invalid(`this ${symbol} is never closed.`, { source, offset });
  return { kind: 'symbol', raw: symbol, value: symbol };
}

/** Cuts a file into tokens. The last is always of the kind `end`. */
export function tokenize(source: SqlFile): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; tokens.at(-1)?.kind !== 'end'; ) {
    const offset = skipSpace(source, start);
    const { kind, raw, value } = readToken(source, offset, offset === start && isName(tokens.at(-1)));
    tokens.push({ kind, raw, value, source, offset, lead: source.text.slice(start, offset) });
    start = offset + raw.length;
  }
  return tokens;
}

/** Tokens for made-up text, which report their faults at `origin`. */
export function tokensAt(origin: Position, text: string): Token[] {
  const { source, offset } = origin;
  return tokenize({ file: source.file, text })
    .slice(0, -1)
    .map((token) => ({ ...token, source, offset }));
}

export function isName(token: Token | undefined): token is Token {
  return token?.kind === 'word' || token?.kind === 'quoted';
}

export function nameOf(token: Token): string {
  return token.kind === 'word' ? token.raw : token.value;
}

/** Whether the token is this keyword or symbol. */
export function spells(token: Token | undefined, text: string): boolean {
  return (token?.kind === 'word' || token?.kind === 'symbol') && token.value === text;
}

export function textOf(tokens: Token[]): string {
  return tokens.map(({ lead, raw }, at) => (at === 0 ? raw : lead + raw)).join('');
}

/** Joins made-up text and a user's tokens. The text's faults are reported at `at`. */
export function spliced(at: Position, ...pieces: (string | Token[])[]): Token[] {
  return pieces.flatMap((piece) => (typeof piece === 'string' ? tokensAt(at, piece) : piece));
}

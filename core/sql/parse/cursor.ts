import type { UsageError } from '../../base/errors.js';
import { itemAt } from '../../base/lists.js';
import { invalid } from '../faults.js';
import { isName, nameOf, spells, type Token } from './lexer.js';

/** The deepest nesting that is allowed. More would overflow the stack here, or DuckDB's own limit later. */
const MAX_DEPTH = 200;

/** A reading position in tokens that close with an `end` token. A phrase is keywords or symbols, split by spaces. */
export class Cursor {
  index = 0;
  private depth = 0;

  constructor(readonly tokens: Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? itemAt(this.tokens, -1);
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.index++;
    return token;
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  sees(...phrases: string[]): boolean {
    const { value } = this.peek();
    return phrases.some(
      (phrase) => phrase.startsWith(value) && phrase.split(' ').every((text, at) => spells(this.peek(at), text)),
    );
  }

  /** Consumes the first of the phrases that comes next, and gives it. Gives undefined if none does. */
  accept<Phrase extends string>(...phrases: Phrase[]): Phrase | undefined {
    const found = phrases.find((phrase) => this.sees(phrase));
    if (found) this.index += found.split(' ').length;
    return found;
  }

  expect<Phrase extends string>(...phrases: Phrase[]): Phrase {
    const found = this.accept(...phrases);
    if (!found) throw this.unexpected(phrases.map((phrase) => `"${phrase}"`).join(' or '));
    return found;
  }

  expectEnd(): void {
    if (!this.done) throw this.unexpected('the end of the statement');
  }

  unexpected(wanted: string): UsageError {
    const token = this.peek();
    const found = this.done ? 'the statement ends' : `found "${token.raw.slice(0, 40)}"`;
    return invalid(
      `syntax error: expected ${wanted}, but ${found}. Correct the SQL. If Spark does accept it, set "engine: spark" for the model under "models:" in daybook.yaml.`,
      token,
    );
  }

  name(): string {
    if (!isName(this.peek())) throw this.unexpected('a name');
    return nameOf(this.next());
  }

  dottedName(): string[] {
    const parts = [this.name()];
    while (this.accept('.')) parts.push(this.name());
    return parts;
  }

  /** Reads a string. Adjacent strings are joined, so `'a' 'b'` is `ab`. */
  string(): string {
    if (this.peek().kind !== 'string') throw this.unexpected('a string');
    let text = '';
    while (this.peek().kind === 'string') text += this.next().value;
    return text;
  }

  integer(): number {
    if (!/^\d+$/.test(this.peek().raw)) throw this.unexpected('a whole number');
    return Number(this.next().raw);
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  parenthesized<T>(inner: () => T): T {
    this.expect('(');
    const result = inner();
    this.expect(')');
    return result;
  }

  /** Reads a list in parentheses, such as `(a, b)` or `()`. */
  tuple<T>(item: () => T): T[] {
    return this.parenthesized(() => (this.sees(')') ? [] : this.list(item)));
  }

  /**
   * Finds the end of the parentheses that open `ahead` tokens from here. Gives how far ahead the token after them is.
   */
  pastGroup(ahead = 0): number {
    let at = ahead;
    for (let open = 0; this.peek(at).kind !== 'end'; at++) {
      if (spells(this.peek(at), '(')) open++;
      else if (spells(this.peek(at), ')') && --open === 0) return at + 1;
    }
    return at;
  }

  nested<T>(inner: () => T): T {
    if (++this.depth > MAX_DEPTH) throw invalid(`this is nested more than ${MAX_DEPTH} deep.`, this.peek());
    const result = inner();
    this.depth--;
    return result;
  }
}

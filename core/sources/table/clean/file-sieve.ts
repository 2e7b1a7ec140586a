// Builds the regular expression that tells a file's clean lines (see core/formats/skimmer.ts) from the table's columns.
// While a column's type is inferred, a line is clean only if it could not change that type, since inference sees only
// the lines that are parsed.
import type { DecimalMark } from '../../../formats/numbers.js';
import { perShape, type Shape, type TableRecord, type Value } from '../../../formats/record.js';
import type { CleanForm, Sieve } from '../../../formats/skimmer.js';
import type { TableLayout } from '../../../formats/table-layout.js';
import { type DataType, isNested, typeFromText } from '../../../sql/schema.js';
import type { Folder } from '../../inputs/input.js';
import { matchColumns, type Wanted } from '../column-names.js';
import { type Seen, typeOfSeen } from '../type-guess.js';
import { addKeyOrder, jsonPattern, jsonValue, type Member, unusedValue } from './json-lines.js';
import { type FieldRule, separatedOf, separatedPattern } from './separated-lines.js';
import type { StagedForm } from './staged-query.js';
import { type ValueRules, valuePattern } from './value-patterns.js';

/** What the reader of a file knows so far, and wants of it. */
export interface Reader {
  learn(records: TableRecord[]): void;
  /** Changes whenever `columns` would give something else. */
  readonly version: number;
  columns(): (Wanted & { type: string; seen?: Seen })[];
  /** The file's decimal mark, once it is settled. */
  readonly mark: DecimalMark | undefined;
  /** Converts a partition folder's value for a column. Gives undefined if it does not fit. */
  constant(column: number, text: string): Value | undefined;
}

export interface TableForm extends CleanForm {
  /** The decimal mark that its pattern relies on. */
  mark: DecimalMark | undefined;
  staged: StagedForm;
}

interface ColumnRule {
  type: DataType;
  rules: ValueRules;
  onlyNull: boolean;
}

/** A pattern for the lines, and the field that fills each column, by its name or its place in the sample. */
interface Lines {
  pattern: string;
  separated?: StagedForm['separated'];
  fields: (number | string)[];
}

/** The most fields for which clean lines are looked for. The pattern for a wider table takes too long to compile. */
const MOST_FIELDS = 400;
const LONGEST_PATTERN = 150_000;
const MOST_PATTERNS = 200;

/** Finds the clean lines of one file of a table: those that DuckDB can read as they are, without the parser. */
export class FileSieve implements Sieve<TableForm> {
  private readonly orders: string[][] = [];
  /** The keys that have had an array or object. */
  private readonly nested = new Set<string>();
  private readonly noteShape = perShape(({ names, own }) => {
    const isFew = names.length <= MOST_FIELDS && this.orders.every(({ length }) => length <= MOST_FIELDS);
    if (isFew && addKeyOrder(this.orders, names.slice(0, own))) this.news++;
  });
  /** The first sound record. It has the file's header and folders. */
  private sample: TableRecord | undefined;
  private news = 0;
  private built: { state: string; form?: TableForm } | undefined;
  private builds = 0;

  constructor(
    private readonly reader: Reader,
    private readonly layout: TableLayout,
    private readonly folders: Folder[],
  ) {}

  learn(records: TableRecord[]): void {
    this.reader.learn(records);
    for (const record of records) {
      const { shape, values, problem } = record;
      if (problem) continue;
      this.sample ??= record;
      if (shape.fixed) return;
      this.noteShape(shape);
      for (const [at, key] of shape.names.entries()) {
        if (shape.types?.[at] || !/^[[{]/.test(values[at] ?? '') || this.nested.has(key)) continue;
        if (this.nested.size < MOST_FIELDS) this.news += this.nested.add(key).size;
      }
    }
  }

  get form(): TableForm | undefined {
    const { sample, reader } = this;
    if (!sample) return undefined;
    const state = `${this.news} ${reader.version} ${reader.mark}`;
    if (state !== this.built?.state) {
      this.built = { state, form: ++this.builds > MOST_PATTERNS ? undefined : this.build(sample) };
    }
    return this.built.form;
  }

  trusts({ mark }: TableForm): boolean {
    return mark === undefined || mark === this.reader.mark;
  }

  private build(sample: TableRecord): TableForm | undefined {
    const { layout, reader } = this;
    const { shape } = sample;
    const separator = layout.format === 'csv' ? layout.separator : ',';
    const mark = reader.mark === ',' && separator === ',' ? undefined : reader.mark;
    const known = reader.columns();
    const columns = known.map(({ type, seen }) => ({
      type: typeFromText(type),
      rules: { mark, seen, isHive: layout.format === 'hive' },
      // If any value could still change the column's inferred type, only NULL is clean.
      onlyNull:
        seen !== undefined && seen.kind !== 'string' && (!seen.kind || !!seen.stated || typeOfSeen(seen) !== type),
    }));
    const lines =
      layout.format === 'jsonl' ? this.jsonLines(shape, known, columns) : this.separatedLines(shape, known, columns);
    if (!lines || lines.pattern.length > LONGEST_PATTERN) return undefined;
    const origins: StagedForm['origins'] = [];
    for (const [column, field] of lines.fields.entries()) {
      if (typeof field === 'string' || (field >= 0 && field < (shape.own ?? shape.names.length))) origins.push(field);
      else {
        const text = sample.values[field];
        const value = text == null ? null : reader.constant(column, text);
        if (value === undefined) return undefined;
        origins.push({ value });
      }
    }
    const staged = { separated: lines.separated, origins, hasComma: mark === ',' };
    return { pattern: new RegExp(lines.pattern, 'y'), mark, staged };
  }

  private separatedLines(shape: Shape, known: Wanted[], columns: ColumnRule[]): Lines | undefined {
    const { layout } = this;
    if (layout.format !== 'csv' && layout.format !== 'hive') return undefined;
    const dialect = separatedOf(layout);
    if (!dialect || layout.names.length > MOST_FIELDS) return undefined;
    const { places } = matchColumns(known, shape);
    const fields = layout.names.map((_, at): FieldRule => {
      const [column, another] = columns.filter((_, index) => places[index] === at);
      if (!column) return { isText: true };
      if (another || column.onlyNull || isNested(column.type)) return {};
      return column.type.kind === 'string' ? { isText: true } : { pattern: valuePattern(column.type, column.rules) };
    });
    const separated = { ...dialect, width: fields.length, isHive: layout.format === 'hive' };
    return { pattern: separatedPattern(layout, dialect, fields), separated, fields: places };
  }

  private jsonLines(shape: Shape, known: Wanted[], columns: ColumnRule[]): Lines | undefined {
    const { orders } = this;
    const keys = [...new Set(orders.flat())];
    const folders = shape.names.slice(shape.own ?? shape.names.length);
    // Each key is matched to the columns alone. If no other key fills its column, the match holds in every object.
    const filledBy = (name: string): number[] =>
      matchColumns(known, { names: [name] }).places.flatMap((at, column) => (at === 0 ? column : []));
    const filled = new Map([...keys, ...folders].map((name) => [name, filledBy(name)]));
    const owners = known.map((_, column) => [...filled].find(([, some]) => some.includes(column))?.[0]);
    const spellings = known.map(({ field }, column) => owners[column] ?? field);
    const isDistinct = (names: string[]): boolean =>
      new Set(names.map((name) => name.toLowerCase())).size === names.length;
    const fillsTwice = (name: string): boolean => filled.get(name)?.some((column) => owners[column] !== name) ?? false;
    const isLikeFolder = (key: string): boolean =>
      this.folders.some(({ name }) => name.toLowerCase() === key.toLowerCase());
    if (keys.length > MOST_FIELDS || keys.some(isLikeFolder) || folders.some(fillsTwice)) return undefined;
    if (!isDistinct(spellings) || spellings.some((key) => !/^[^\p{Cc}]+$/u.test(key))) return undefined;
    const memberOf = (key: string): Member[] => {
      const [at = -1, another] = filled.get(key) ?? [];
      const [column, isDeep] = [columns[at], this.nested.has(key)];
      if (!column) return [{ key, value: unusedValue(isDeep), isUnused: true }];
      if (owners[at] !== key || another !== undefined) return [];
      return [{ key, value: column.onlyNull ? 'null' : jsonValue(column.type, column.rules, isDeep) }];
    };
    const members = orders.map((order) => order.flatMap(memberOf));
    const fields = spellings.map((key, column) =>
      folders.includes(owners[column] as string) ? shape.names.indexOf(key) : key,
    );
    return { pattern: jsonPattern(members), fields };
  }
}

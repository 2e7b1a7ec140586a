// PostgreSQL's column types as Spark's, by the ids that its own types always have.
import type { FieldDef } from 'pg';
import type { DatabaseField, Raw } from '../database/database.js';

type Kind = Pick<DatabaseField, 'type' | 'text'>;

/** The driver's reader for the text of an array. */
export type ArrayParser = (text: string) => unknown;

const plain = (type: string): Kind => ({ type, text: String });
const NUMERIC = 1700;

/** Moves a time to UTC if its offset has seconds, as most had before 1900. */
function withUsualOffset(value: Raw): string {
  const [, wall, fraction = '', sign, hours, minutes, seconds] =
    /^(\d{4}-\S+ [\d:]+)(\.\d+)?([-+])(\d\d):(\d\d):(\d\d)$/.exec(String(value)) ?? [];
  if (!wall) return String(value);
  const offset = Number(`${sign}1000`) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  const instant = new Date(Date.parse(`${wall.replace(' ', 'T')}Z`) - offset);
  return `${instant.toISOString().slice(0, -5).replace('T', ' ')}${fraction}Z`;
}

const KINDS: Record<number, Kind> = {
  16: { type: 'boolean', text: (value) => String(value === 't') },
  17: { type: 'binary', text: (value) => Buffer.from(String(value).slice(2), 'hex').toString('base64') },
  20: plain('bigint'),
  21: plain('int'),
  23: plain('int'),
  26: plain('bigint'),
  700: plain('double'),
  701: plain('double'),
  1082: plain('date'),
  // A time with no zone is taken to be in the project's.
  1114: plain('timestamp'),
  1184: { type: 'timestamp', text: withUsualOffset },
};

/** The type of the elements, for each type of array that lands as one. */
const ELEMENTS: Record<number, number> = {
  1000: 16,
  1005: 21,
  1007: 23,
  1009: 25,
  1015: 1043,
  1016: 20,
  1021: 700,
  1022: 701,
  1115: 1114,
  1182: 1082,
  1185: 1184,
  1231: NUMERIC,
  2951: 2950,
};

/**
 * Gives Spark's type for a NUMERIC. The modifier packs the precision with a scale, which may be negative or the larger.
 * With no modifier it is Spark's default, and past 38 digits a string.
 */
function numericType(modifier: number): string {
  if (modifier < 0) return 'decimal(38,18)';
  const scale = (((modifier - 4) & 0x7ff) ^ 1024) - 1024;
  const digits = Math.max((modifier - 4) >> 16, scale) - Math.min(scale, 0);
  return digits > 38 ? 'string' : `decimal(${digits},${Math.max(scale, 0)})`;
}

function kindOf(id: number, modifier: number, parseArray: ArrayParser): Kind {
  const elementId = ELEMENTS[id];
  if (elementId === undefined) return KINDS[id] ?? plain(id === NUMERIC ? numericType(modifier) : 'string');
  const element = kindOf(elementId, modifier, parseArray);
  const text = (value: Raw): string => {
    const items = parseArray(String(value)) as unknown[];
    // An array of more dimensions does not fit the type, and its own text says so.
    if (items.some(Array.isArray)) return String(value);
    return JSON.stringify(items.map((item) => (typeof item === 'string' ? element.text(item) : null)));
  };
  return { type: `array<${element.type}>`, text };
}

/**
 * Quotes a value as SQL. PostgreSQL reads any value's text back as that value, so a key of any type can start a range.
 */
const literal = (value: Raw): string => `E'${String(value).replace(/['\\]/g, '$&$&')}'`;

export function fieldOf({ name, dataTypeID, dataTypeModifier }: FieldDef, parseArray: ArrayParser): DatabaseField {
  return { name, ...kindOf(dataTypeID, dataTypeModifier, parseArray), literal };
}

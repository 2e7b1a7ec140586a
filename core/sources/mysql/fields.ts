// MySQL's column types as Spark's, by the type codes of its wire protocol.
import type { FieldPacket } from 'mysql2';
import type { DatabaseField, Raw } from '../database/database.js';
import type { SessionZone } from './session-zone.js';

type Kind = Omit<DatabaseField, 'name'>;

export interface Showing extends SessionZone {
  /** Whether times are kept as the server shows them, as they are for a source of the kind "text". */
  asWritten: boolean;
}

const [UNSIGNED, ZEROFILL, ENUM_OR_SET, BINARY_CHARSET] = [32, 64, 256 | 2048, 63];
const [FLOAT, TIMESTAMP, ANY_DECIMALS] = [4, 7, 31];

const asText = (value: Raw): string => value.toString();
const asHex = (value: Raw): string => value.toString('hex');
const textLiteral = (value: Raw): string => `_utf8mb4 X'${asHex(value)}'`;
const exactNumber = (type: string): Kind => ({
  type,
  text: asText,
  literal: (value) => asText(value).replace(/[^\d.-]/g, ''),
});
const time = (type: string, text = asText): Kind => ({ type, text, literal: textLiteral });

/** A FLOAT as it was most likely written: 19.99 gains no digits, and a whole number loses none. */
function floatText(value: Raw): string {
  const exact = Number(asText(value));
  for (let digits = 6; digits <= (Number.isSafeInteger(exact) ? 6 : 9); digits++) {
    const short = Number(exact.toPrecision(digits));
    if (Math.fround(short) === exact) return String(short);
  }
  return String(exact);
}

/** Writes seconds since 1970 as a time in UTC. 0 is not a valid TIMESTAMP, and stands for MySQL's zero date. */
function fromEpoch(value: Raw): string {
  const [seconds, fraction] = asText(value).split('.');
  if (Number(seconds) === 0) return '0000-00-00 00:00:00';
  const whole = new Date(Number(seconds) * 1000).toISOString().slice(0, 19).replace('T', ' ');
  return `${whole}${fraction ? `.${fraction}` : ''}Z`;
}

/**
 * Gives another way to select a column that the server would not spell exactly. MySQL rounds a FLOAT to six digits, and
 * in a named zone it shows a TIMESTAMP of the hour that comes twice without saying which.
 */
export function detourOf(
  { name, columnType, decimals, flags }: FieldPacket,
  { offset, see, asWritten }: Showing,
): { select(column: string): string; field: DatabaseField } | undefined {
  if (columnType === FLOAT && decimals >= ANY_DECIMALS && !(Number(flags) & ZEROFILL)) {
    return { select: (column) => `${column} + 0e0`, field: { name, type: 'double', text: floatText } };
  }
  if (columnType !== TIMESTAMP || offset !== undefined || asWritten) return undefined;
  const select = (column: string): string => `IF(${column} IS NOT NULL, COALESCE(UNIX_TIMESTAMP(${column}), 0), NULL)`;
  const text = (value: Raw): string => {
    see?.(name, Number.parseInt(asText(value), 10) * 1000);
    return fromEpoch(value);
  };
  return { select, field: { name, type: 'timestamp', text } };
}

export const fieldOf = (packet: FieldPacket, showing: Showing): DatabaseField => ({
  name: packet.name,
  ...kindOf(packet, showing),
});

function kindOf(packet: FieldPacket, { offset = '', asWritten }: Showing): Kind {
  const { columnType, columnLength = 0, decimals, characterSet } = packet;
  const flags = Number(packet.flags);
  const unsigned = (flags & UNSIGNED) !== 0;
  // Its leading zeros are part of a code, such as a postal one. YEAR has the flag too.
  if (flags & ZEROFILL && columnType !== 13) return { type: 'string', text: asText };
  switch (columnType) {
    case 1: // TINYINT, which is also BOOLEAN but may hold 2
    case 2: // SMALLINT
    case 9: // MEDIUMINT
    case 13: // YEAR
      return exactNumber('int');
    case 3:
      return exactNumber(unsigned ? 'bigint' : 'int');
    case 8:
      return exactNumber(unsigned ? 'decimal(20,0)' : 'bigint');
    case 0:
    case 246: {
      const precision = Math.max(decimals, columnLength - (decimals > 0 ? 1 : 0) - (unsigned ? 0 : 1));
      return exactNumber(precision > 38 ? 'string' : `decimal(${precision},${decimals})`);
    }
    case FLOAT:
    case 5:
      return { type: 'double', text: asText };
    case 10:
      return time('date');
    case 12: // DATETIME has no zone, and is taken to be in the project's.
      return time('timestamp');
    case TIMESTAMP: // This is an instant, which the session shows in its own zone.
      return time('timestamp', asWritten ? asText : (value) => `${value}${offset.replace('+00:00', 'Z')}`);
    case 16: // BIT
      return {
        type: columnLength > 63 ? 'decimal(20,0)' : 'bigint',
        text: (value) => `${BigInt(`0x0${asHex(value)}`)}`,
      };
    case 11: // TIME may exceed a day
    case 6: // NULL
    case 245: // JSON
      return { type: 'string', text: asText };
    default:
      if (characterSet !== BINARY_CHARSET) {
        return { type: 'string', text: asText, literal: flags & ENUM_OR_SET ? undefined : textLiteral };
      }
      return {
        type: 'binary',
        text: (value) => value.toString('base64'),
        literal: (value) => `X'${asHex(value)}'`,
      };
  }
}

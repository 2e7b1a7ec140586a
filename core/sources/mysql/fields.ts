// MySQL's column types as Spark's, by the type codes of its wire protocol.
import type { FieldPacket } from 'mysql2';

export interface MySqlField {
  type: string;
  /** The value as the text that a column of that type takes. */
  text(value: Buffer): string;
  /** The value as SQL, for the types whose order a comparison follows exactly. */
  literal?(value: Buffer): string;
}

const [UNSIGNED, ZEROFILL, ENUM_OR_SET, BINARY_CHARSET] = [32, 64, 256 | 2048, 63];

const asText = (value: Buffer): string => value.toString();
const asHex = (value: Buffer): string => value.toString('hex');
const textLiteral = (value: Buffer): string => `_utf8mb4 X'${asHex(value)}'`;
const exactNumber = (type: string): MySqlField => ({
  type,
  text: asText,
  literal: (value) => asText(value).replace(/[^\d.-]/g, ''),
});
const time = (type: string, text = asText): MySqlField => ({ type, text, literal: textLiteral });

/** For a table of strings, `asWritten` keeps bytes as text and times as the server shows them. */
export function fieldOf(packet: FieldPacket, asWritten: boolean): MySqlField {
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
    case 4:
    case 5:
      return { type: 'double', text: asText };
    case 10:
      return time('date');
    case 12: // DATETIME has no zone, and is taken to be in the project's.
      return time('timestamp');
    case 7: // TIMESTAMP is an instant, and the session shows it in UTC.
      return time('timestamp', asWritten ? asText : (value) => `${value}Z`);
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
        text: asWritten ? asText : (value) => value.toString('base64'),
        literal: (value) => `X'${asHex(value)}'`,
      };
  }
}

import { DataError, type Place } from '../../base/errors.js';
import { hiveNesting } from '../../formats/hive-lines.js';
import { JSON_NESTING } from '../../formats/nested.js';
import { type DecimalMark, digitsOf, NumberReader } from '../../formats/numbers.js';
import { type NameSetting, quoted, type Shape, type Value } from '../../formats/record.js';
import { type DateOrder, TimeReader, type WrittenTime } from '../../formats/times.js';
import { ZoneClock } from '../../formats/zone-clock.js';
import { holdsType, isInterval, typeFromText } from '../../sql/schema.js';
import { hiveValue, isoOf, roundedDecimal } from './hive-values.js';
import { nestedConverter } from './nested-values.js';
import { fitsInteger, INTEGER_BITS, NOT_FINITE } from './type-guess.js';

export interface ValueSettings {
  timezone: string;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  nameSetting: NameSetting;
  /** Whether a decimal with too many places is rounded, as Hive and Spark do. Otherwise it does not fit. */
  rounds?: boolean;
}

/** Turns written text into the text that DuckDB casts to a type, or into undefined if it does not fit the type. */
export interface Converter<Text = string> {
  /** Looks at a value before any is converted. For example, 25/02/2025 settles that 01/02/2025 is in February. */
  learn(text: string): void;
  convert(text: string, place: Place): Text | undefined;
}

const BOOLEANS = new Map([
  ...['true', 't', 'yes', 'y', '1'].map((word) => [word, 'true'] as const),
  ...['false', 'f', 'no', 'n', '0'].map((word) => [word, 'false'] as const),
]);

export const isReadableType = (type: string): boolean =>
  !holdsType(typeFromText(type), (inner) => isInterval(inner) || inner.kind === 'interval' || inner.kind === 'void');

/** Reads the values of one file. A value that can be read in two ways stops it, with the setting that settles it. */
export class ValueReader {
  private readonly numbers: NumberReader;
  private readonly times: TimeReader;

  constructor(
    private readonly settings: ValueSettings,
    separator: string | undefined,
    private readonly form: Pick<Shape, 'hive' | 'nested' | 'isSheet'> = {},
  ) {
    this.numbers = new NumberReader(settings.decimal, separator, form.isSheet);
    this.times = new TimeReader(settings.timezone, settings.dateOrder);
  }

  get mark(): DecimalMark | undefined {
    return this.form.hive ? '.' : this.numbers.mark;
  }

  /**
   * Makes a converter for numbers. `narrow` is given each as a plain decimal, and gives undefined if it does not fit.
   */
  number(narrow: (plain: string) => string | undefined = String): Converter {
    const { nameSetting } = this.settings;
    return {
      learn: (text) => this.numbers.learn(text),
      convert: (text, place) => {
        if (this.numbers.isAmbiguous(text)) {
          const ways = `${nameSetting('decimal', ',')} or ${nameSetting('decimal', '.')}`;
          throw new DataError(`${quoted(text)} may have a decimal mark or a mark for thousands. Give ${ways}.`, place);
        }
        const plain = text.length > 400 ? undefined : this.numbers.read(text);
        return plain && narrow(plain);
      },
    };
  }

  /** Makes a converter for times. `write` is given each with its instant in epoch milliseconds, to the whole second. */
  time(write: (time: WrittenTime, instant: number) => string | undefined): Converter {
    const { nameSetting } = this.settings;
    return {
      learn: (text) => this.times.learn(text),
      convert: (text, place) => {
        if (this.times.isAmbiguous(text)) {
          const ways = `${nameSetting('dateOrder', 'dmy')} or ${nameSetting('dateOrder', 'mdy')}`;
          throw new DataError(`${quoted(text)} may have the day or the month first. Give ${ways}.`, place);
        }
        const time = this.times.read(text.trim());
        return time && write(time, this.times.instant(time));
      },
    };
  }

  /** Gives the converter for a type, or undefined for a string, which needs none. */
  converterFor(type: string): Converter<Value> | undefined {
    const simple = (convert: Converter['convert']): Converter => ({ learn: () => undefined, convert });
    const micros = ({ fraction }: WrittenTime): string => fraction.padEnd(6, '0').slice(0, 6);
    if (type === 'string') return undefined;
    if (type.includes('<')) return this.nested(type);
    if (this.form.hive) return simple(hiveValue(type, new ZoneClock(this.settings.timezone)));
    switch (type) {
      case 'boolean':
        return simple((text) => BOOLEANS.get(text.trim().toLowerCase()));
      case 'binary':
        return simple((text) => (/^[A-Za-z\d+/]*={0,2}$/.test(text) && text.length % 4 === 0 ? text : undefined));
      case 'date':
        return this.time(({ wall, fraction }) =>
          wall % 86_400_000 || Number(fraction) ? undefined : isoOf(wall).slice(0, 10),
        );
      case 'timestamp':
        return this.time((time, instant) => `${isoOf(instant)}.${micros(time)}+00`);
      case 'timestamp_ntz':
        return this.time((time) => (time.offset ? undefined : `${isoOf(time.wall)}.${micros(time)}`));
      case 'float':
      case 'double': {
        const round = type === 'float' ? Math.fround : Number;
        const { learn, convert } = this.number((plain) => (Number.isFinite(round(Number(plain))) ? plain : undefined));
        return { learn, convert: (text, place) => (NOT_FINITE.test(text) ? text : convert(text, place)) };
      }
      default: {
        const exact = exactFit(type);
        const rounds = this.settings.rounds && type.startsWith('decimal');
        return this.number(rounds ? (plain) => exact(plain) ?? roundedDecimal(plain, type) : exact);
      }
    }
  }

  private nested(type: string): Converter<Value> {
    const { hive, nested = hive } = this.form;
    const converterFor = (inner: string): Converter<Value> | undefined => this.converterFor(inner);
    const json = nestedConverter(typeFromText(type), { nesting: JSON_NESTING, converterFor, lenient: false });
    if (!nested) return json;
    const separated = nestedConverter(typeFromText(type), {
      nesting: hiveNesting(nested),
      converterFor,
      lenient: !!hive,
    });
    if (hive) return separated;
    return { ...json, convert: (text, place) => json.convert(text, place) ?? separated.convert(text, place) };
  }
}

/**
 * Makes a function that checks a decimal against an exact type. Nothing is rounded: one with too many digits does not
 * fit.
 */
function exactFit(type: string): (plain: string) => string | undefined {
  const bits = INTEGER_BITS[type];
  const [precision = 0, places = 0] = bits
    ? [Math.ceil((bits - 1) * Math.log10(2))]
    : (type.match(/\d+/g) ?? []).map(Number);
  // A number this short fits without a closer look.
  const room = precision - places - (bits ? 1 : 0);
  const surelyFits = new RegExp(
    `^-?${room > 0 ? `\\d{1,${room}}` : '0'}${places > 0 ? `(?:\\.\\d{1,${places}})?` : ''}$`,
  );
  return (plain) => {
    if (surelyFits.test(plain)) return plain;
    const { whole, scale } = digitsOf(plain);
    if (scale > places || whole > precision - places) return undefined;
    const [integer = '', fraction = ''] = plain.split('.');
    if (bits && !fitsInteger(integer, bits)) return undefined;
    return scale === 0 ? integer : `${integer}.${fraction.slice(0, scale)}`;
  };
}

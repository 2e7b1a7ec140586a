import { itemAt } from '../../../base/lists.js';
import { type DataType, isFloating } from '../../types/data-type.js';
import { numberReader, readPicture, writeNumber } from '../formats/number-picture.js';
import type { BigDecimal } from '../java/big-decimal.js';
import { formatDecimal, patternOfPlaces, readDecimalFormat } from '../java/decimal-format.js';
import { formatter } from '../java/formatter.js';
import { remembering } from '../java/strings.js';
import type { Value } from '../values.js';
import { plain, type Scalar, type ScalarContext } from './scalar.js';

const pictureOf = remembering(readPicture);
const readerOf = remembering((format) => numberReader(pictureOf(format)));
const decimalFormatOf = remembering(readDecimalFormat);

const exactly = (value: number | bigint, type: DataType): BigDecimal => ({
  digits: BigInt(value),
  scale: type.kind === 'decimal' ? type.scale : 0,
});

function formatNumber({ args }: ScalarContext) {
  const type = itemAt(args, 0);
  return (value: number | bigint, format: number | string): Value => {
    if (typeof format === 'number' && format < 0) return null;
    const pattern = typeof format === 'string' ? format : patternOfPlaces(format);
    return formatDecimal(isFloating(type) ? Number(value) : exactly(value, type), decimalFormatOf(pattern));
  };
}

function formatString({ args }: ScalarContext) {
  const formatterOf = remembering((format) => formatter(format, args.slice(1)));
  return (format: string | null, ...values: Value[]): Value => (format === null ? null : formatterOf(format)(values));
}

export const formattingScalars = {
  formatNumber: { bind: formatNumber },
  formatString: { bind: formatString, takesNulls: true },
  readNumber: plain((text: string, format: string) => readerOf(format)(text)),
  writeNumber: {
    bind:
      ({ args }) =>
      (digits: bigint, format: string) =>
        writeNumber(exactly(digits, itemAt(args, 0)), pictureOf(format)),
  },
} satisfies Record<string, Scalar>;

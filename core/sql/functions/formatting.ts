// Each literal format is read here once, so that a fault in it is found before the query runs.

import { invalid, unsupported } from '../faults.js';
import { choose, failingScript, firstPresent, isPresent, raise, script, sql, textValue } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { readPicture } from '../runtime/formats/number-picture.js';
import { patternOfPlaces, readDecimalFormat } from '../runtime/java/decimal-format.js';
import { formatter } from '../runtime/java/formatter.js';
import { isInterval, isNested, isNumeric, STRING, typeName } from '../types/data-type.js';
import { type FunctionTable, scalar, slow } from './definition.js';
import { fixedDecimals, formatted } from './number-text.js';

function formatString(format: Expr, ...values: Expr[]): Expr {
  const types = values.map(({ type }) => type);
  const odd = types.find((type) => isNested(type) || isInterval(type) || ['binary', 'interval'].includes(type.kind));
  if (odd) throw unsupported(`formatting a value of type ${typeName(odd)}`);
  formatter(textValue(format) ?? '', types);
  const [written, exact] = [textValue(format), failingScript('formatString', STRING, format, ...values)];
  return written === undefined ? exact : formatted(written, values, exact);
}

function formatNumber(value: Expr, format: Expr): Expr {
  const fits = (isNumeric(value.type) || value.type.kind === 'void') && /^(int|string|void)$/.test(format.type.kind);
  if (!fits) throw invalid('format_number takes a number, then an INT or a pattern.');
  const [written, exact] = [textValue(format), failingScript('formatNumber', STRING, value, format)];
  if (written === undefined || (format.type.kind === 'int' && !/^\d$/.test(written))) return exact;
  return fixedDecimals(
    value,
    readDecimalFormat(format.type.kind === 'int' ? patternOfPlaces(Number(written)) : written),
    exact,
  );
}

function pictureOf(format: Expr) {
  const written = textValue(format);
  if (written === undefined) throw invalid('a number format cannot be NULL.');
  return readPicture(written);
}

const tryToNumber = (value: Expr, format: Expr): Expr =>
  failingScript('readNumber', pictureOf(format).type, value, format);

function toNumber(value: Expr, format: Expr): Expr {
  const number = tryToNumber(value, format);
  const failure = raise(number.type, sql`${value} || ' does not fit the number format ' || ${format}`);
  return choose([[isPresent(value), firstPresent(number, failure)]]);
}

const toChar = scalar('decimal, const string', (value, format) => {
  if (textValue(format) !== undefined) pictureOf(format);
  return script('writeNumber', STRING, value, format);
});

const printf = slow(scalar('string, any...', formatString), 'beyond a literal format with %s, %d, %05d and %.2f');

export const formatting: FunctionTable = {
  format_number: slow(scalar('any, any', formatNumber), 'unless a literal fixes the number of decimals'),
  format_string: printf,
  printf,
  to_char: slow(toChar),
  to_number: slow(scalar('string, const string', toNumber)),
  to_varchar: slow(toChar),
  try_to_number: slow(scalar('string, const string', tryToNumber)),
};

// Money is a whole number of ten-thousandths, so sums are exact.

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

/**
 * Parses a decimal to ten-thousandths, cut towards zero: "1.5" gives 15000. `exact` says that nothing was cut. Gives
 * undefined if the text is not a number.
 */
export function readDecimal(text: string): { units: bigint; exact: boolean } | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  const digits = whole + fraction;
  if (digits === '') return undefined;
  const shift = 4 - fraction.length + Number(exponent);
  const units = BigInt(shift >= 0 ? digits + '0'.repeat(shift) : digits.slice(0, shift));
  return { units: sign === '-' ? -units : units, exact: shift >= 0 || !/[1-9]/.test(digits.slice(shift)) };
}

/** Writes ten-thousandths as the shortest plain decimal, as DynamoDB does: 15000 gives "1.5". */
export function formatMoney(units: bigint): string {
  const digits = (units < 0n ? -units : units).toString().padStart(5, '0');
  const fraction = digits.slice(-4).replace(/0+$/, '');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -4)}${fraction && `.${fraction}`}`;
}

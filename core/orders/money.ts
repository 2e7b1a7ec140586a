// Money is a whole number of ten-thousandths, so sums are exact.

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

/** A number's text in ten-thousandths, cut towards zero, and whether nothing was cut. Nothing if it is no number. */
export function readDecimal(text: string): { units: bigint; exact: boolean } | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  const digits = whole + fraction;
  if (digits === '') return undefined;
  const shift = 4 - fraction.length + Number(exponent);
  const units = BigInt(shift >= 0 ? digits + '0'.repeat(shift) : digits.slice(0, shift));
  return { units: sign === '-' ? -units : units, exact: shift >= 0 || !/[1-9]/.test(digits.slice(shift)) };
}

/** The shortest plain decimal, as DynamoDB gives numbers back. */
export function formatMoney(units: bigint): string {
  const digits = (units < 0n ? -units : units).toString().padStart(5, '0');
  const fraction = digits.slice(-4).replace(/0+$/, '');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -4)}${fraction && `.${fraction}`}`;
}

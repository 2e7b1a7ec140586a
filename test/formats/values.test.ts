import { expect, test } from 'vitest';
import { multiply, plainDecimal } from '../../core/formats/numbers.js';
import { TimeReader } from '../../core/formats/times.js';

test.each([
  ['1,234,567.89', '.', '1234567.89'],
  ['12,34,567.89', '.', '1234567.89'],
  ["1'234.5", '.', '1234.5'],
  ['1.234.567,89', ',', '1234567.89'],
  ['1\u00a0234,5', ',', '1234.5'],
  ['+.5', '.', '0.5'],
  ['1.999E+1', '.', '19.99'],
  ['-5e-3', '.', '-0.005'],
  ['1,5e3', ',', '1500'],
  ['\u221219.99', '.', '-19.99'],
  ['(19.99)', '.', '-19.99'],
  ['19,99-', ',', '-19.99'],
  ['１２．５', '.', '12.5'],
  ['12345678901234567890.1234', '.', '12345678901234567890.1234'],
  ['1,23', '.', undefined],
  ['1.2.3', ',', undefined],
  ['-', '.', undefined],
  ['0x10', '.', undefined],
  ['5 kg', '.', undefined],
])('the number %s with the mark %s is %s', (text, mark, plain) => {
  expect(plainDecimal(text, mark)).toBe(plain);
});

test('products are exact', () => {
  expect([multiply('0.1', '3'), multiply('-2.55', '6'), multiply('0.001', '-0.5')]).toEqual([
    '0.3',
    '-15.30',
    '-0.0005',
  ]);
});

test.each([
  ['2025-02-23T10:00:00Z', '2025-02-23T10:00:00Z'],
  ['2025-02-23 10:00:00+0530', '2025-02-23T04:30:00Z'],
  ['2025-02-23 10:00:00 UTC', '2025-02-23T10:00:00Z'],
  ['2025-02-23 10:00', '2025-02-23T15:00:00Z'],
  ['2025/2/23', '2025-02-23T05:00:00Z'],
  ['2025年2月23日 9:05', '2025-02-23T14:05:00Z'],
  ['23.02.2025 10:00:00', '2025-02-23T15:00:00Z'],
  ['2/23/2025 12:30 AM', '2025-02-23T05:30:00Z'],
  ['Feb 23, 2025 1:00 pm', '2025-02-23T18:00:00Z'],
  ['Sun, 23 Feb 2025 10:00:00 GMT', '2025-02-23T10:00:00Z'],
  // New York skips 02:30 in March, and has 01:30 twice in November.
  ['2025-03-09 02:30:00', '2025-03-09T07:30:00Z'],
  ['2025-11-02 01:30:00', '2025-11-02T05:30:00Z'],
  ['2025-11-02 02:30:00', '2025-11-02T07:30:00Z'],
  ['2025-02-29', undefined],
  ['2025-02-23 24:00:00', undefined],
  ['0000-00-00 00:00:00', undefined],
])('in New York, %s is %s', (text, instant) => {
  const reader = new TimeReader('America/New_York', undefined);
  const time = reader.read(text);
  expect(time && reader.instant(time)).toBe(instant && Date.parse(instant));
});

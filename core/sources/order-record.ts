/**
 * An order as exact text, or a record that cannot be read. A price that is a number is a plain decimal, and a time is
 * in epoch milliseconds. Any other value is left as written, and a missing one is empty.
 */
export type OrderRecord =
  | { line: number; UserId: string; OrderId: string; price: string; timestamp: string }
  | { line: number; problem: string; text: string; UserId?: string; OrderId?: string };

// Reading a request's parameters, and refusing it.
import { readDay } from '../base/days.js';
import { DaybookError, UsageError } from '../base/errors.js';

/** A refusal with a status of its own. A UsageError is a 400. */
export class Refusal extends DaybookError {
  constructor(
    readonly status: number,
    reason: string,
  ) {
    super(reason);
  }
}

/** An answer that is a file, and not JSON. */
export class Download {
  constructor(
    readonly type: string,
    readonly text: string,
  ) {}
}

export type Query = ReadonlyMap<string, string>;

export function readQuery(text: string): Query {
  const query = new Map<string, string>();
  for (const [name, value] of new URLSearchParams(text)) {
    if (query.has(name)) throw new UsageError(`"${name}" is given twice.`);
    query.set(name, value);
  }
  return query;
}

export function dayParameter(query: Query, name: string): string | undefined {
  const text = query.get(name) || undefined;
  if (text === undefined || readDay(text)) return text && readDay(text);
  throw new UsageError(`${name} must be a real day as yyyymmdd, such as 20250223, not ${JSON.stringify(text)}.`);
}

export function limitParameter(query: Query): number | undefined {
  const text = query.get('limit');
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw new UsageError(`limit must be a whole number, 1 or more, not ${JSON.stringify(text)}.`);
}

/** Looks something up by a name in the path, where a wrong name is a 404. */
export function found<T>(find: () => T): T {
  try {
    return find();
  } catch (error) {
    throw error instanceof UsageError ? new Refusal(404, error.message) : error;
  }
}

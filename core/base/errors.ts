/** A place in a user's file. Lines and columns count from 1. */
export interface Place {
  file: string;
  line?: number;
  column?: number;
}

export function describePlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** A fault whose message is all that a user needs. Any other error is a bug or a transient fault. */
export class DaybookError extends Error {
  constructor(
    readonly reason: string,
    readonly place?: Place,
  ) {
    super(place ? `${describePlace(place)}  ${reason}` : reason);
  }
}

/** A wrong call or a wrong project, found before anything runs. The command exits 2. */
export class UsageError extends DaybookError {
  override readonly name: string = 'UsageError';
}

/** A failure that no retry can fix: bad data, a missing file, a failed check. Steps return it; the command exits 1. */
export class DataError extends DaybookError {
  override readonly name: string = 'DataError';
}

/** An address that names no file. Only the caller knows where the address came from, and so what to advise. */
export class NoSuchInput extends DataError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a Node.js or AWS SDK error goes by one of these codes or names. */
export function isError(error: unknown, ...codes: string[]): boolean {
  if (!(error instanceof Error)) return false;
  return codes.includes(error.name) || ('code' in error && codes.includes(String(error.code)));
}

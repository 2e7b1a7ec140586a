/** A folder such as region=eu, above a file. */
export interface Folder {
  name: string;
  value: string | null;
  /** Whether a wildcard or a listing found it. Otherwise the address spells it out. */
  found: boolean;
}

/** One file of a source, wherever it lies. */
export interface Input {
  /** The file's name, with passwords and tokens removed so that messages can show it. */
  name: string;
  folders?: Folder[];
  open(offset: number): Promise<OpenInput>;
}

export interface OpenInput {
  /** The file's bytes from the offset on. The stream throws if it ends early. */
  chunks: AsyncIterable<Buffer>;
  /** The size of the whole file, in bytes. */
  size?: number;
  /** A value that changes when the file does, such as its ETag. */
  version?: string;
  /** Whether it can be opened at another offset. */
  seekable: boolean;
  /** Frees the file or connection, however much was read. */
  close(): void;
}

/** A transient fault, with the time that the server asked for before the next try. */
export class RetryLater extends Error {
  constructor(
    message: string,
    readonly waitMs: number,
  ) {
    super(message);
  }
}

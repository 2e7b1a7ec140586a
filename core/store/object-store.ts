export interface StoredObject {
  body: Buffer;
  etag: string;
}

export interface ListedObject {
  key: string;
  bytes: number;
  modified: Date;
  /** Changes whenever the object is written with other bytes. */
  stamp: string;
}

/** The project's bucket: S3, or a folder. Every write is atomic, so a key holds its old bytes or its new ones. */
export interface ObjectStore {
  /** Reads a small object whole. */
  read(key: string): Promise<StoredObject | undefined>;
  /** Reads a few bytes from within an object, which must have them. */
  readRange(key: string, start: number, length: number): Promise<Buffer>;
  write(key: string, body: string | Buffer): Promise<void>;
  /**
   * Compare-and-swap: writes only if the key still has this ETag or, given none, is still absent. Says whether it did.
   */
  swap(key: string, body: string, etag: string | undefined): Promise<boolean>;
  /** Writes a stream of any size. If it throws, the key stays as it was. A chunk must not change once it is given. */
  upload(key: string, chunks: AsyncIterable<Uint8Array>): Promise<void>;
  /** Stores a local file, and removes it. */
  moveIn(key: string, path: string): Promise<void>;
  /** A path to read the object at, downloaded into `scratch` if need be. The caller must not change the file. */
  localPath(key: string, scratch: string): Promise<string>;
  /** Writes `target` as the concatenation of these objects. */
  compose(keys: string[], target: string): Promise<void>;
  /** Lists the objects under a prefix, in key order. `prefix` ends with a slash. */
  list(prefix: string): Promise<ListedObject[]>;
  /** Removes objects. A key that is absent is not an error. */
  remove(keys: string[]): Promise<void>;
  /** Where Spark and Glue find a key: an `s3://` address, or a path. */
  address(key: string): string;
}

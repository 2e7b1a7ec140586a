// What the pipeline asks of a source, whatever its kind.
import type { SecretRef, Secrets } from '../base/secrets.js';
import type { Column, TableSchema } from '../sql/schema.js';
import type { DataFile, Malformed, Storage } from '../store/data-files.js';
import type { ObjectStore } from '../store/object-store.js';

/** What a source needs to reach once deployed. Its Lambda is granted this and no more. */
export interface SourceNeeds {
  /** The internet, a database that may lie in a VPC, or the order table. */
  network: 'public' | 'database' | 'orders';
  /** Files on the deploying computer, as written or as found from the project's folder. They become CDK assets. */
  localFiles: string[];
  /** `bucket/key` patterns, with `*` for whatever varies. */
  s3Objects: string[];
  secrets: SecretRef[];
}

export interface SourceTable extends TableSchema {
  /** Where the rows come from, with passwords and tokens removed so that messages can show it. */
  origin: string;
  /** Whether its address holds `${bizdate}`. Otherwise it only shows the present. */
  dated: boolean;
  storage: Storage;
  /** A hash of the settings that affect what lands. */
  hash: string;
  needs: SourceNeeds;
}

/** How a sync reaches its source. */
export interface SourceAccess {
  bizdate: string;
  timezone: string;
  /** Local addresses start from `projectDir`. Once deployed, `assets` gives the `s3://` address of each local file. */
  files: { projectDir: string } | { assets: Record<string, string> };
  secrets: Secrets;
}

export interface SyncJob extends SourceAccess {
  store: ObjectStore;
  /**
   * A fresh prefix for the table's files, ending in a slash. Athena reads every file there unless its name starts with
   * `_`.
   */
  prefix: string;
  /** An empty folder, removed afterwards. */
  scratch: string;
  /**
   * The time (epoch ms) after which a source that can be read in ranges pauses, at the next place where it can resume.
   */
  pauseAt: number;
  /** Where to resume, as the call that paused gave it. */
  cursor?: unknown;
}

/** A whole source, staged under the job's prefix but not yet checked or published. */
export interface Landed {
  files: DataFile[];
  rows: number;
  /** The landed columns, if they differ from the plan's, as when an inferred source has gained a column. */
  columns?: Column[];
  malformed?: Malformed;
  fingerprint?: string;
  contentHash?: string;
  warnings: string[];
}

/**
 * A sync that has paused. It is called again with the same prefix and this cursor, which is small JSON with no secret.
 */
export interface Paused {
  cursor: unknown;
}

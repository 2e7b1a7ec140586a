/** Limits far above real use. They turn input that would exhaust memory or time into a quick refusal. */
export const LIMITS = {
  /** The most bytes in one line, CSV record or JSON object. */
  recordBytes: 2_000_000,
  columns: 2000,
  jsonDepth: 100,
  /**
   * How many times its size compressed input may expand. Logs shrink 10 to 30 times, and one repeated line about 300.
   */
  expansion: 600,
  /** Compressed input may always grow to this size. */
  freeExpansionBytes: 62_000_000,
  archiveEntries: 10_000,
  /** A workbook's cells refer to one table of texts, which is held in memory. */
  workbookTextBytes: 100_000_000,
};

export const RECORD_TOO_LONG = `is longer than the limit of ${LIMITS.recordBytes / 1e6} MB for one line or record.`;
export const TOO_MANY_COLUMNS = `has more than the limit of ${LIMITS.columns} columns.`;

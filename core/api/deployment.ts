// What the stack and the API's function must agree on.

export interface ApiEnvironment {
  DAYBOOK_SIGN_IN_ORIGIN: string;
  DAYBOOK_CLIENT_ID: string;
  /** Absent if the project has no charts. */
  DAYBOOK_CHARTS_FUNCTION?: string;
}

export const LAMBDA_LIMITS = {
  /**
   * Some 14 million lines of detail. API Gateway waits 30 s: at an assumed 70 MB/s the download takes 7, and the
   * Audience view's counts take about a second of CPU for each million lines.
   */
  largestBytes: 5e8,
  keptBytes: 3e9,
  /** What is kept, and room for DuckDB to spill. */
  diskMb: 4096,
};

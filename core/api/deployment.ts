// What the stack and the API's function must agree on.

export interface ApiEnvironment {
  DAYBOOK_SIGN_IN_ORIGIN: string;
  DAYBOOK_CLIENT_ID: string;
}

export const LAMBDA_LIMITS = {
  /** At an assumed 70 MB/s from S3, this takes half of API Gateway's 30 s. */
  largestBytes: 1e9,
  keptBytes: 3e9,
  /** What is kept, and room for DuckDB to spill. */
  diskMb: 4096,
};

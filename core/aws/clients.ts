import { S3Client } from '@aws-sdk/client-s3';

/** Settings for every AWS client. The SDK has no time-outs of its own, and would wait on a dead socket for good. */
export const CLIENT_SETTINGS = {
  maxAttempts: 5,
  requestHandler: { connectionTimeout: 10_000, socketTimeout: 120_000 },
};

export function createS3Client(): S3Client {
  return new S3Client({ ...CLIENT_SETTINGS, followRegionRedirects: true });
}

import type { Readable } from 'node:stream';
import { GetObjectCommand, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import { createS3Client } from '../../aws/clients.js';
import { DataError, isError, messageOf, NoSuchInput } from '../../base/errors.js';
import { inBlocks } from '../../text/chunks.js';
import { globOf } from './glob.js';
import type { Input } from './input.js';

let shared: S3Client | undefined;

function client(): S3Client {
  shared ??= createS3Client();
  return shared;
}

function partsOf(address: string): { Bucket: string; Key: string } {
  const [Bucket = '', ...path] = address.slice('s3://'.length).split('/');
  return { Bucket, Key: path.join('/') };
}

function explained(error: unknown, file: string): Error {
  if (isError(error, 'NoSuchKey', 'NoSuchBucket')) return new NoSuchInput('does not exist.', { file });
  if (isError(error, 'AccessDenied')) return new DataError('does not exist, or may not be read.', { file });
  const refused = ['CredentialsProviderError', 'InvalidAccessKeyId', 'SignatureDoesNotMatch', 'InvalidBucketName'];
  const reason = `cannot be read: ${messageOf(error) || (error as Error).name}`;
  const permanent =
    isError(error, ...refused, 'InvalidObjectState', 'InvalidRange') || /Region is missing/.test(reason);
  return permanent ? new DataError(reason, { file }) : new Error(`${file}  ${reason}`);
}

export function s3Input(address: string, name = address): Input {
  return {
    name,
    async open(offset) {
      const request = new GetObjectCommand({ ...partsOf(address), Range: offset > 0 ? `bytes=${offset}-` : undefined });
      const { Body, ContentLength, ETag } = await client()
        .send(request)
        .catch((error: unknown) => Promise.reject(explained(error, name)));
      const body = (Body as Readable).on('error', () => undefined);
      async function* pieces(): AsyncIterable<Buffer> {
        let received = 0;
        try {
          for await (const piece of body) {
            received += piece.length;
            yield piece;
          }
        } catch (error) {
          throw explained(error, name);
        }
        if (received < (ContentLength ?? 0))
          throw new Error(`${name}  was cut short after ${offset + received} bytes.`);
      }
      const size = ContentLength === undefined ? undefined : offset + ContentLength;
      return { chunks: inBlocks(pieces()), size, version: ETag, seekable: true, close: () => body.destroy() };
    },
  };
}

/** The addresses of the objects that a key, prefix or glob names. */
export async function findObjects(address: string): Promise<string[]> {
  const { Bucket, Key } = partsOf(address);
  const glob = globOf(Key || '*');
  if (!glob) return [address];
  const found: string[] = [];
  try {
    const Prefix = Key.replace(/[*?{].*/s, '');
    for await (const { Contents = [] } of paginateListObjectsV2({ client: client() }, { Bucket, Prefix })) {
      for (const { Key: key = '' } of Contents) {
        if (!key.endsWith('/') && glob.matches(key.slice(glob.base.length))) found.push(`s3://${Bucket}/${key}`);
      }
    }
  } catch (error) {
    throw explained(error, address);
  }
  return found;
}

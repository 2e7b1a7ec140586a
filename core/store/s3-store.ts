import { createReadStream, existsSync } from 'node:fs';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CopyObjectCommand,
  CreateMultipartUploadCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  type S3Client,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import pMap from 'p-map';
import { createS3Client } from '../aws/clients.js';
import { Backoff } from '../base/backoff.js';
import { isError } from '../base/errors.js';
import type { ListedObject, ObjectStore, StoredObject } from './object-store.js';

const MIB = 1 << 20;
/** With S3's 10,000 parts, one stream may be 160 GiB. */
const UPLOAD_PART = 16 * MIB;
const DOWNLOAD_RANGE = 32 * MIB;
const COPY_PART = 512 * MIB;
/** S3 refuses a smaller part, except the last. */
const LEAST_PART = 5 * MIB;
const TRANSFERS = 4;
const KEYS_PER_DELETE = 1000;

/** Cuts `bytes` into the fewest ranges of at most `most`, all of about one size. */
function rangesOf(bytes: number, most: number): { start: number; header: string }[] {
  const count = Math.ceil(bytes / most);
  const edge = (index: number): number => Math.floor((bytes * index) / count);
  return Array.from({ length: count }, (_, index) => ({
    start: edge(index),
    header: `bytes=${edge(index)}-${edge(index + 1) - 1}`,
  }));
}

export class S3Store implements ObjectStore {
  constructor(
    private readonly bucket: string,
    private readonly client: S3Client = createS3Client(),
  ) {}

  async read(key: string): Promise<StoredObject | undefined> {
    try {
      const { Body, ETag = '' } = await this.client.send(new GetObjectCommand(this.at(key)));
      return { body: Buffer.from((await Body?.transformToByteArray()) ?? []), etag: ETag };
    } catch (error) {
      if (isError(error, 'NoSuchKey')) return undefined;
      throw error;
    }
  }

  async readRange(key: string, start: number, length: number): Promise<Buffer> {
    const Range = `bytes=${start}-${start + length - 1}`;
    const { Body } = await this.client.send(new GetObjectCommand({ ...this.at(key), Range }));
    return Buffer.from((await Body?.transformToByteArray()) ?? []);
  }

  async write(key: string, body: string | Buffer): Promise<void> {
    await this.client.send(new PutObjectCommand({ ...this.at(key), Body: Buffer.from(body) }));
  }

  async swap(key: string, body: string, etag: string | undefined): Promise<boolean> {
    const condition = etag === undefined ? { IfNoneMatch: '*' } : { IfMatch: etag };
    const backoff = new Backoff({ firstMs: 20, longestMs: 200, retries: 8 });
    for (;;) {
      try {
        await this.client.send(new PutObjectCommand({ ...this.at(key), Body: body, ...condition }));
        return true;
      } catch (error) {
        // 409 means that two writes met and neither is known to have won.
        if (isError(error, 'ConditionalRequestConflict') && (await backoff.wait())) continue;
        if (isError(error, 'NoSuchKey')) return false;
        if (!isError(error, 'PreconditionFailed')) throw error;
        // When an answer is lost the SDK sends the write again, and it then loses to itself.
        const resent = ((error as { $metadata?: { attempts?: number } }).$metadata?.attempts ?? 1) > 1;
        return resent && (await this.read(key))?.body.toString() === body;
      }
    }
  }

  async upload(key: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const params = { ...this.at(key), Body: Readable.from(chunks, { objectMode: false }) };
    await new Upload({ client: this.client, params, partSize: UPLOAD_PART, queueSize: TRANSFERS }).done();
  }

  async moveIn(key: string, path: string): Promise<void> {
    await this.upload(key, createReadStream(path, { highWaterMark: 4 * MIB }));
    await rm(path);
  }

  /** Downloads an object in parallel ranges, as one connection is slower than a Lambda's network. */
  async localPath(key: string, scratch: string): Promise<string> {
    const path = join(scratch, 'objects', key);
    if (existsSync(path)) return path;
    await mkdir(dirname(path), { recursive: true });
    const ranges = rangesOf(await this.sizeOf(key), DOWNLOAD_RANGE);
    const file = await open(`${path}.partial`, 'w');
    const fetchRange = async ({ start, header }: { start: number; header: string }): Promise<void> => {
      const { Body } = await this.client.send(new GetObjectCommand({ ...this.at(key), Range: header }));
      const bytes = (await Body?.transformToByteArray()) ?? new Uint8Array();
      for (let done = 0; done < bytes.length; ) {
        done += (await file.write(bytes, done, bytes.length - done, start + done)).bytesWritten;
      }
    };
    await pMap(ranges, fetchRange, { concurrency: TRANSFERS }).finally(() => file.close());
    await rename(`${path}.partial`, path);
    return path;
  }

  async compose(keys: string[], target: string): Promise<void> {
    const sources = await pMap(keys, async (key) => ({ key, bytes: await this.sizeOf(key) }), {
      concurrency: TRANSFERS,
    });
    const [first] = sources;
    if (first && sources.length === 1 && first.bytes <= COPY_PART) {
      await this.client.send(new CopyObjectCommand({ ...this.at(target), CopySource: this.copySource(first.key) }));
    } else if (first && sources.slice(0, -1).every(({ bytes }) => bytes >= LEAST_PART)) {
      await this.copyParts(sources, target);
    } else {
      await this.upload(target, this.joined(keys));
    }
  }

  async list(prefix: string): Promise<ListedObject[]> {
    const found: ListedObject[] = [];
    for await (const page of paginateListObjectsV2({ client: this.client }, { Bucket: this.bucket, Prefix: prefix })) {
      for (const { Key = '', Size = 0, LastModified = new Date(), ETag = '' } of page.Contents ?? []) {
        found.push({ key: Key, bytes: Size, modified: LastModified, stamp: ETag });
      }
    }
    return found;
  }

  async remove(keys: string[]): Promise<void> {
    for (let start = 0; start < keys.length; start += KEYS_PER_DELETE) {
      const Objects = keys.slice(start, start + KEYS_PER_DELETE).map((key) => ({ Key: key }));
      const { Errors = [] } = await this.client.send(
        new DeleteObjectsCommand({ Bucket: this.bucket, Delete: { Objects, Quiet: true } }),
      );
      const [failure] = Errors;
      if (failure)
        throw new Error(`S3 did not delete ${Errors.length} objects, among them ${failure.Key}: ${failure.Code}.`);
    }
  }

  address(key: string): string {
    return `s3://${this.bucket}/${key}`;
  }

  private at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: key };
  }

  private copySource(key: string): string {
    return `${this.bucket}/${key.split('/').map(encodeURIComponent).join('/')}`;
  }

  private async sizeOf(key: string): Promise<number> {
    return (await this.client.send(new HeadObjectCommand(this.at(key)))).ContentLength ?? 0;
  }

  private async *joined(keys: string[]): AsyncIterable<Uint8Array> {
    for (const key of keys) yield* (await this.client.send(new GetObjectCommand(this.at(key)))).Body as Readable;
  }

  private async copyParts(sources: { key: string; bytes: number }[], target: string): Promise<void> {
    const parts = sources.flatMap(({ key, bytes }) =>
      rangesOf(bytes, COPY_PART).map(({ header }) => ({
        CopySource: this.copySource(key),
        // S3 takes a range only from an object of more than 5 MB.
        CopySourceRange: bytes > COPY_PART ? header : undefined,
      })),
    );
    const { UploadId } = await this.client.send(new CreateMultipartUploadCommand(this.at(target)));
    const upload = { ...this.at(target), UploadId };
    try {
      const Parts = await pMap(
        parts,
        async (part, index) => {
          const copied = await this.client.send(
            new UploadPartCopyCommand({ ...upload, ...part, PartNumber: index + 1 }),
          );
          return { PartNumber: index + 1, ETag: copied.CopyPartResult?.ETag };
        },
        { concurrency: 2 * TRANSFERS },
      );
      await this.client.send(new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
    } catch (error) {
      await this.client.send(new AbortMultipartUploadCommand(upload)).catch(() => undefined);
      throw error;
    }
  }
}

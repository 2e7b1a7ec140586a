// An export of each kind, for a suite that deploys the shop. One deployment takes too long to give them their own.
import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { CreateBucketCommand, GetObjectCommand, ListBucketsCommand, S3Client } from '@aws-sdk/client-s3';
import { expect } from 'vitest';
import { DAY } from '../support/cli.js';

/** Adds the exports of `table`, which has a unique `UserId`, to a project. `check` compares each target with its rows. */
export async function addExports(emulator, { database }, project, table) {
  const s3 = new S3Client({ ...emulator.clientSettings, forcePathStyle: true });
  await s3.send(new CreateBucketCommand({ Bucket: 'partner' }));
  await database.sql("GRANT INSERT, DELETE, CREATE ON shop.* TO reader@'127.0.0.1'");
  const secret = { secret: 'shop/mysql' };
  const exports = {
    report: { table, to: database.address('report'), password: secret },
    to_partner: { table, to: 's3://partner/in/${bizdate}.jsonl' },
    to_folder: { table, to: 'out/${bizdate}.jsonl' },
    lookup: { table, to: 'dynamodb://Visitors', key: ['UserId'] },
    own: { table, module: 'sinks/count.ts', parameters: { token: secret } },
  };
  const own = `import { writeFileSync } from 'node:fs';
    export default async ({ rows, parameters }) => {
      const users = [];
      for await (const { UserId } of rows) users.push(UserId);
      writeFileSync(${JSON.stringify(`${project.dir}/own.json`)}, JSON.stringify({ users, parameters }));
    };`;
  project.write({
    'daybook.yaml': `${project.read('daybook.yaml')}exports: ${JSON.stringify(exports)}\n`,
    'sinks/count.ts': own,
  });

  const linesOf = async (Bucket, Key) => {
    const text = await (await s3.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString();
    return text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  };
  return async function check() {
    const usersOf = (rows) => rows.map(({ UserId }) => UserId.S ?? UserId).sort();
    const wanted = usersOf(await project.rows(table));
    const { Buckets } = await s3.send(new ListBucketsCommand({}));
    const bucket = Buckets.find(({ Name }) => /daybookbucket/i.test(Name)).Name;
    const { Items } = await new DynamoDBClient(emulator.clientSettings).send(
      new ScanCommand({ TableName: 'Visitors' }),
    );
    expect(wanted.length).toBeGreaterThan(0);
    expect(usersOf(await database.sql('SELECT UserId FROM report'))).toEqual(wanted);
    expect(usersOf(await linesOf('partner', `in/${DAY}.jsonl`))).toEqual(wanted);
    expect(usersOf(await linesOf(bucket, `exported/out/${DAY}.jsonl`))).toEqual(wanted);
    expect(usersOf(Items)).toEqual(wanted);
    const { users, parameters } = JSON.parse(project.read('own.json'));
    expect([users.sort(), parameters]).toEqual([wanted, { token: database.password }]);
    const states = await project.states();
    for (const name of Object.keys(exports)) expect(states[`${name}/${DAY}`], name).toBe('published');
  };
}

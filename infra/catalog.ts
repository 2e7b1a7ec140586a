import { Aws, Stack } from 'aws-cdk-lib';
import * as glue from 'aws-cdk-lib/aws-glue';
import type * as iam from 'aws-cdk-lib/aws-iam';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { tablesOf } from '../core/project/graph.js';
import type { Plan, TableStep } from '../core/project/plan.js';
import { PREFIX } from '../core/store/layout.js';
import { glueComment, glueStorage } from '../core/warehouse/glue-format.js';
import { allow } from './grants.js';

/** The Glue database, with a table for each source and model. Runs add the partitions. */
export class Catalog extends Construct {
  private readonly database: glue.CfnDatabase;

  constructor(
    scope: Construct,
    id: string,
    readonly databaseName: string,
    plan: Plan,
    private readonly bucket: s3.IBucket,
  ) {
    super(scope, id);
    this.database = new glue.CfnDatabase(this, 'Database', {
      catalogId: Aws.ACCOUNT_ID,
      databaseInput: {
        name: databaseName,
        description: `The Daybook project ${plan.name}`,
        locationUri: bucket.s3UrlForObject(PREFIX.tables),
      },
    });
    for (const table of tablesOf(plan)) this.createTable(table);
  }

  grantRegister(grantee: iam.IGrantable): void {
    const { partition, region, account } = Stack.of(this);
    const resources = ['catalog', `database/${this.databaseName}`, `table/${this.databaseName}/*`];
    allow(
      grantee,
      ['glue:CreatePartition', 'glue:BatchUpdatePartition', 'glue:UpdatePartition'],
      resources.map((resource) => `arn:${partition}:glue:${region}:${account}:${resource}`),
    );
  }

  private createTable(table: TableStep): void {
    const { name, storage } = table;
    const folder = storage.format === 'text' ? storage.fixedKey.replace(/\/.*/, '/') : `${PREFIX.tables}${name}/`;
    const { Location, Columns, InputFormat, OutputFormat, SerdeInfo } = glueStorage(
      table,
      this.bucket.s3UrlForObject(folder),
    );
    new glue.CfnTable(this, `Table-${name}`, {
      catalogId: Aws.ACCOUNT_ID,
      databaseName: this.database.ref,
      tableInput: {
        name,
        description: glueComment(table.comment),
        tableType: 'EXTERNAL_TABLE',
        parameters: { EXTERNAL: 'TRUE', classification: storage.format === 'text' ? 'csv' : 'parquet' },
        partitionKeys: [{ name: 'dt', type: 'string', comment: 'The day, as yyyymmdd' }],
        storageDescriptor: {
          location: Location,
          columns: Columns.map(({ Name, Type, Comment }) => ({ name: Name, type: Type, comment: Comment })),
          inputFormat: InputFormat,
          outputFormat: OutputFormat,
          serdeInfo: { serializationLibrary: SerdeInfo.SerializationLibrary, parameters: SerdeInfo.Parameters },
        },
      },
    });
  }
}

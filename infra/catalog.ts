import { Aws, Stack } from 'aws-cdk-lib';
import * as glue from 'aws-cdk-lib/aws-glue';
import type * as iam from 'aws-cdk-lib/aws-iam';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { readPlaceholder } from '../core/days.js';
import { tablesOf } from '../core/project/graph.js';
import type { Plan, TableStep } from '../core/project/plan.js';
import { keyName, partitioningOf } from '../core/sql/partitioning.js';
import { PREFIX } from '../core/store/layout.js';
import { isInCatalog } from '../core/warehouse/catalog.js';
import { glueComment, glueName, glueStorage } from '../core/warehouse/glue-format.js';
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
    for (const table of tablesOf(plan).filter(isInCatalog)) this.createTable(table);
  }

  grantRegister(grantee: iam.IGrantable): void {
    const { partition, region, account } = Stack.of(this);
    const resources = ['catalog', `database/${this.databaseName}`, `table/${this.databaseName}/*`];
    allow(
      grantee,
      [
        // A batch call may be checked under its own name or under that of the single call.
        ...['Create', 'Update', 'Delete'].flatMap((verb) => [`glue:${verb}Partition`, `glue:Batch${verb}Partition`]),
        ...['Create', 'Get', 'Update', 'Delete'].map((verb) => `glue:${verb}Table`),
      ],
      resources.map((resource) => `arn:${partition}:glue:${region}:${account}:${resource}`),
    );
  }

  private createTable(table: TableStep): void {
    const { name, storage } = table;
    const { keys, day } = partitioningOf(table);
    // A table without partitions is read from its location, which each run moves. Until then it is an empty folder.
    const own = `${PREFIX.tables}${name}/${keys.length > 0 ? '' : 'none/'}`;
    const folder = storage.format === 'text' && keys.length > 0 ? storage.fixedKey.replace(/\/.*/, '/') : own;
    const partitionKeys = keys.map((key) => ({
      name: keyName(key),
      type: key.type,
      comment:
        keyName(key) === day?.column
          ? `The day, as ${readPlaceholder(day.spelling)?.pattern}`
          : glueComment(key.comment),
    }));
    const { Location, Columns, InputFormat, OutputFormat, SerdeInfo } = glueStorage(
      table,
      this.bucket.s3UrlForObject(folder),
    );
    new glue.CfnTable(this, `Table-${name}`, {
      catalogId: Aws.ACCOUNT_ID,
      databaseName: this.database.ref,
      tableInput: {
        name: glueName(name),
        description: glueComment(table.comment),
        tableType: 'EXTERNAL_TABLE',
        parameters: { EXTERNAL: 'TRUE', classification: storage.format === 'text' ? 'csv' : 'parquet' },
        partitionKeys,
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

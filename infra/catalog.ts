import { Aws, Stack } from 'aws-cdk-lib';
import * as glue from 'aws-cdk-lib/aws-glue';
import type * as iam from 'aws-cdk-lib/aws-iam';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { UsageError } from '../core/base/errors.js';
import { groupBy } from '../core/base/lists.js';
import { tablesOf } from '../core/plan/graph.js';
import type { Plan } from '../core/plan/plan.js';
import { PREFIX } from '../core/store/layout.js';
import { isInCatalog } from '../core/warehouse/catalog.js';
import { type GlueTable, glueName, glueTable } from '../core/warehouse/glue-format.js';
import { allow } from './grants.js';

/** The context key that lists the tables which the pipeline has made. CloudFormation would refuse to make them again. */
export const PIPELINE_TABLES = 'daybook:pipelineTables';

/** The share of a stack's 500 resources and 1 MB that its Glue tables may take. */
const [MOST_TABLES, MOST_TABLE_BYTES] = [300, 800_000];

/** What a resource takes in the template besides its table's description. */
const FRAME_BYTES = 400;

/**
 * CloudFormation deletes a table, with its partitions, when it leaves the template. So the tables stay there for as long
 * as they fit. In a larger project the pipeline makes them all.
 */
function fitsInStack(scope: Construct, tables: GlueTable[]): boolean {
  const indent = scope.node.tryGetContext('@aws-cdk/core:suppressTemplateIndentation') ? 0 : 1;
  const asInTemplate = JSON.stringify({ Resources: { Id: { Properties: tables } } }, null, indent);
  const bytes = Buffer.byteLength(asInTemplate) + FRAME_BYTES * tables.length;
  return tables.length <= MOST_TABLES && bytes <= MOST_TABLE_BYTES;
}

function checkGlueNames(plan: Plan): void {
  for (const [name, tables] of groupBy(tablesOf(plan), (table) => glueName(table.name))) {
    const alike = tables.map((table) => table.name);
    if (alike.length > 1) throw new UsageError(`${alike.join(' and ')} would both be ${name} in Glue. Rename one.`);
  }
}

/** The Glue database and, while they fit, a table for each source and model. Runs add the partitions. */
export class Catalog extends Construct {
  private readonly database: glue.CfnDatabase;

  constructor(
    scope: Construct,
    id: string,
    readonly databaseName: string,
    plan: Plan,
    bucket: s3.IBucket,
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
    checkGlueNames(plan);
    const made: string[] = this.node.tryGetContext(PIPELINE_TABLES) ?? [];
    const tables = new Map(
      tablesOf(plan)
        .filter((table) => isInCatalog(table) && !made.includes(glueName(table.name)))
        .map((table) => [table.name, glueTable(table, (key) => bucket.s3UrlForObject(key))]),
    );
    if (plan.aws.glueTables === 'auto' && fitsInStack(this, [...tables.values()]))
      for (const [name, table] of tables) this.createTable(name, table);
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
        'glue:GetPartitions',
      ],
      resources.map((resource) => `arn:${partition}:glue:${region}:${account}:${resource}`),
    );
  }

  private createTable(name: string, table: GlueTable): void {
    const { Location, Columns, InputFormat, OutputFormat, SerdeInfo } = table.StorageDescriptor;
    const columnsOf = (columns: typeof Columns): glue.CfnTable.ColumnProperty[] =>
      columns.map(({ Name, Type, Comment }) => ({ name: Name, type: Type, comment: Comment }));
    new glue.CfnTable(this, `Table-${name}`, {
      catalogId: Aws.ACCOUNT_ID,
      databaseName: this.database.ref,
      tableInput: {
        name: table.Name,
        description: table.Description,
        tableType: table.TableType,
        parameters: table.Parameters,
        partitionKeys: columnsOf(table.PartitionKeys),
        storageDescriptor: {
          location: Location,
          columns: columnsOf(Columns),
          inputFormat: InputFormat,
          outputFormat: OutputFormat,
          serdeInfo: { serializationLibrary: SerdeInfo.SerializationLibrary, parameters: SerdeInfo.Parameters },
        },
      },
    });
  }
}

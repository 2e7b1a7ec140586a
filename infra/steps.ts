import { Annotations, Duration, Size } from 'aws-cdk-lib';
import type * as iam from 'aws-cdk-lib/aws-iam';
import type * as lambda from 'aws-cdk-lib/aws-lambda';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { groupBy } from '../core/base/lists.js';
import type { ExportTarget } from '../core/plan/export-target.js';
import { tablesOf } from '../core/plan/graph.js';
import type { Plan, SinkStep, SourceStep, Step, TableStep } from '../core/plan/plan.js';
import { secretsNeededBy } from '../core/plan/step-secrets.js';
import type { SourceNeeds } from '../core/sources/contract.js';
import { PREFIX } from '../core/store/layout.js';
import { isInCatalog } from '../core/warehouse/catalog.js';
import type { FunctionArn, HandlerName } from '../statemachine/asl.js';
import { drawnGraph } from '../statemachine/daily.js';
import type { Catalog } from './catalog.js';
import type { Code } from './code.js';
import { EXPORT_IDS, exportPrefixes, grantTargets } from './exports.js';
import type { FunctionSpec, Functions } from './functions.js';
import { allow, denyChanges, foldersOf, grantPrefixes, grantSecrets, type Prefixes, s3ArnOf } from './grants.js';
import type { Orders } from './orders.js';

export interface StepsProps {
  readonly plan: Plan;
  readonly bucket: s3.IBucket;
  readonly catalog: Catalog;
  readonly orders?: Orders;
  readonly code: Code;
  readonly functions: Functions;
  readonly environment: Record<string, string>;
  /** Where the functions that read and write databases run. */
  readonly network?: { subnetIds: string[]; securityGroupIds: string[] };
}

/** Every step looks at its run's lock, its parents' results and its pointer, and records its own result. */
const BOOKKEEPING = { read: [PREFIX.locks, PREFIX.runs, PREFIX.pointers, PREFIX.days], write: [PREFIX.runs] };

const OPEN_FORMATS = [PREFIX.iceberg, PREFIX.paimon];

const SYNC_IDS: Record<SourceNeeds['network'], string> = {
  public: 'SyncFiles',
  database: 'SyncDatabases',
  orders: 'SyncOrders',
};

/** What Lambda needs to join a VPC. EC2 takes no resource for these. */
const VPC_ACTIONS = [
  'CreateNetworkInterface',
  'DescribeNetworkInterfaces',
  'DescribeSubnets',
  'DeleteNetworkInterface',
  'AssignPrivateIpAddresses',
  'UnassignPrivateIpAddresses',
].map((action) => `ec2:${action}`);

const nameOf = ({ name }: { name: string }): string => name;
const fixedKeysOf = ({ storage }: TableStep): string[] =>
  storage.format === 'text' ? [storage.fixedKey.slice(0, storage.fixedKey.indexOf('${'))] : [];

/** The functions behind the states, with a role for each kind of step. */
export class Steps extends Construct {
  /** Those that take locks, and so ask whether a holder's execution has ended. */
  readonly lockingRoles: iam.Role[] = [];
  private readonly byUse = new Map<string, lambda.Function>();

  constructor(
    scope: Construct,
    id: string,
    private readonly props: StepsProps,
  ) {
    super(scope, id);
    this.createControl();
    if (!drawnGraph(props.plan)) this.createDispatcher();
    for (const network of ['public', 'database', 'orders'] as const) this.createSync(network);
    this.createModels();
    this.createRegister();
    const exports = props.plan.steps.filter((step) => step.kind === 'sink');
    for (const [kind, alike] of groupBy(exports, ({ target }) => target.kind)) this.createExports(kind, alike);
  }

  get all(): lambda.Function[] {
    return [...new Set(this.byUse.values())];
  }

  functionFor(handler: HandlerName, step?: string): lambda.Function {
    const found = this.byUse.get(`${handler}/${step}`) ?? this.byUse.get(handler);
    if (!found) throw new Error(`No function runs ${handler} for ${step}.`);
    return found;
  }

  readonly functionArn: FunctionArn = (handler, step) => this.functionFor(handler, step).functionArn;

  /** Keeps a role that may write tables away from the sources' files and pointers. */
  protectSources(role: iam.IGrantable): void {
    const raw = this.props.plan.steps.filter(({ kind }) => kind === 'source').map(nameOf);
    const folders = [PREFIX.tables, PREFIX.pointers].flatMap((root) => foldersOf(this.props.plan, root, raw));
    denyChanges(this.props.bucket, role, folders);
  }

  private role(id: string, { read = [], write = [], remove }: Prefixes): iam.Role {
    const role = this.props.functions.createRole(this, `${id}Role`);
    grantPrefixes(this.props.bucket, role, {
      read: [...BOOKKEEPING.read, ...read],
      write: [...BOOKKEEPING.write, ...write],
      remove,
    });
    return role;
  }

  private add(
    id: string,
    uses: string[],
    spec: Partial<FunctionSpec> & Pick<FunctionSpec, 'handler' | 'description'>,
  ): lambda.Function {
    const { functions, environment } = this.props;
    const created = functions.create(this, id, { memoryMb: 512, timeout: Duration.minutes(10), environment, ...spec });
    for (const use of uses) this.byUse.set(use, created);
    return created;
  }

  /** The size of a function that moves or computes data. */
  private get large(): Pick<FunctionSpec, 'memoryMb' | 'timeout' | 'disk'> {
    const { memoryMb, timeoutSeconds, diskMb } = this.props.plan.aws;
    return { memoryMb, timeout: Duration.seconds(timeoutSeconds), disk: Size.mebibytes(diskMb) };
  }

  /** Keeping an Iceberg or Paimon table current may mean rewriting its earlier days. */
  private get sizeForOpenTables(): Partial<FunctionSpec> {
    return tablesOf(this.props.plan).some((table) => table.format || !isInCatalog(table)) ? this.large : {};
  }

  private createControl(): void {
    const { plan, catalog } = this.props;
    const expiring = tablesOf(plan).filter(({ keepDays }) => keepDays);
    const role = this.role('Control', {
      read: [PREFIX.tables, PREFIX.exports, ...OPEN_FORMATS],
      write: [PREFIX.locks, PREFIX.days, PREFIX.sweeps, PREFIX.pointers, ...OPEN_FORMATS],
      remove: [PREFIX.tables, PREFIX.days, PREFIX.sweeps, ...OPEN_FORMATS, ...expiring.flatMap(fixedKeysOf)],
    });
    catalog.grantRegister(role);
    this.lockingRoles.push(role);
    this.add('Start', ['start'], {
      handler: 'start',
      description: 'Settles the day and takes its lock',
      role,
      // To catch up, it judges every table on every day since the first.
      ...(plan.schedule.catchUp > 0 && this.large),
    });
    this.add('Failure', ['failure'], { handler: 'failure', description: 'Records a step whose retries ran out', role });
    this.add('Finish', ['finish'], {
      handler: 'finish',
      description: 'Sums up a run, removes old files and frees the day',
      role,
      ...this.sizeForOpenTables,
    });
    this.add('Backfill', ['backfill'], { handler: 'backfill', description: "Lists and sums up a backfill's days" });
  }

  private createDispatcher(): void {
    const role = this.role('Dispatch', {});
    // IAM has no resource type for this action. The task's token is what shows that the function may answer.
    allow(role, ['states:SendTaskSuccess'], ['*']);
    this.add('Dispatch', ['dispatch'], {
      handler: 'dispatch',
      description: 'Hands each free worker its next step',
      role,
      timeout: Duration.minutes(1),
    });
  }

  /** A function in a VPC has no internet, so databases and downloads need separate ones. */
  private createSync(network: SourceNeeds['network']): void {
    const { plan, orders, code } = this.props;
    const sources = plan.steps.filter(
      (step): step is SourceStep => step.kind === 'source' && step.needs.network === network,
    );
    if (sources.length === 0) return;
    const id = SYNC_IDS[network];
    const names = sources.map(nameOf);
    const own = foldersOf(this.props.plan, PREFIX.tables, names);
    const checked = sources
      .flatMap(({ checks }) => checks.flatMap((check) => (check.kind === 'query' ? check.query.reads : [])))
      .flatMap(({ table }) => (names.includes(table) ? [] : table));
    const role = this.role(id, {
      read: [...own, ...foldersOf(this.props.plan, PREFIX.tables, checked)],
      write: [...own, ...foldersOf(this.props.plan, PREFIX.pointers, names)],
      remove: own,
    });
    if (sources.some(({ needs }) => needs.localFiles.length > 0)) code.grantFiles(role);
    const objects = sources.flatMap(({ needs }) => needs.s3Objects);
    allow(role, ['s3:GetObject'], objects.map(s3ArnOf));
    allow(
      role,
      ['s3:ListBucket'],
      objects.map((path) => s3ArnOf(path.replace(/\/.*/s, ''))),
    );
    this.grantSecretsOf(role, sources);
    if (network === 'orders') orders?.grantScan(role);

    const description = `Syncs ${names.join(', ')}`.slice(0, 256);
    const sync = this.add(
      id,
      names.map((name) => `sync/${name}`),
      { handler: 'sync', description, role, ...this.large },
    );
    if (network === 'database') this.joinVpc(sync, role);
  }

  private grantSecretsOf(role: iam.Role, steps: Step[]): void {
    const all = steps.flatMap((step) => secretsNeededBy(step).map((secret) => ({ name: step.name, ...secret })));
    grantSecrets(
      role,
      all.flatMap(({ secret }) => secret ?? []),
    );
    for (const { name, env } of all.filter(({ secret }) => !secret)) {
      const wayOut = 'Add "secret: NAME" beside it, naming a Secrets Manager secret.';
      Annotations.of(this).addWarningV2(
        `daybook:secret-${name}-${env}`,
        `${name} will fail on AWS, where ${env} is not set. ${wayOut}`,
      );
    }
  }

  private joinVpc(created: lambda.Function, role: iam.Role): void {
    if (!this.props.network) return;
    (created.node.defaultChild as lambda.CfnFunction).vpcConfig = this.props.network;
    allow(role, VPC_ACTIONS, ['*']);
  }

  private createModels(): void {
    const { plan } = this.props;
    const role = this.role('Model', { read: [PREFIX.tables], write: [PREFIX.tables, PREFIX.pointers] });
    this.protectSources(role);

    const spec = { handler: 'model', role, ...this.large };
    this.add('Model', ['model'], { ...spec, description: "Builds, checks and publishes a model's day" });
    const sized = plan.steps.flatMap((step) => {
      if (step.kind !== 'model' || !(step.settings.memoryMb || step.settings.timeoutSeconds)) return [];
      const { memoryMb = plan.aws.memoryMb, timeoutSeconds = plan.aws.timeoutSeconds } = step.settings;
      return { name: step.name, memoryMb, timeoutSeconds };
    });
    // Models of one size share a function.
    for (const [size, models] of groupBy(sized, (model) => `${model.memoryMb}MB-${model.timeoutSeconds}s`)) {
      const [{ memoryMb, timeoutSeconds } = plan.aws] = models;
      this.add(
        `Model-${size}`,
        models.map(({ name }) => `model/${name}`),
        {
          ...spec,
          memoryMb,
          timeout: Duration.seconds(timeoutSeconds),
          description: `Builds ${models.map(nameOf).join(', ')}`.slice(0, 256),
        },
      );
    }
  }

  private createRegister(): void {
    const { plan, catalog } = this.props;
    const text = tablesOf(plan).filter(({ storage }) => storage.format === 'text');
    const role = this.role('Register', {
      read: [PREFIX.tables, ...OPEN_FORMATS],
      write: [...text.flatMap(fixedKeysOf), ...OPEN_FORMATS],
      remove: [...text.flatMap(fixedKeysOf), ...OPEN_FORMATS],
    });
    catalog.grantRegister(role);
    this.add('Register', ['register'], {
      handler: 'register',
      description: 'Points the Glue partition at the published files',
      role,
      ...this.sizeForOpenTables,
    });
  }

  private createExports(kind: ExportTarget['kind'], exports: SinkStep[]): void {
    const { read, write, remove } = exportPrefixes(exports);
    const tables = exports.map(({ model }) => model);
    const role = this.role(EXPORT_IDS[kind], {
      read: [...read, ...foldersOf(this.props.plan, PREFIX.tables, tables)],
      write,
      remove,
    });
    grantTargets(role, exports);
    this.grantSecretsOf(role, exports);
    if (kind === 'orders') this.props.orders?.grantPublish(role);
    this.lockingRoles.push(role);
    const names = exports.map(nameOf);
    const created = this.add(
      EXPORT_IDS[kind],
      names.map((name) => `sink/${name}`),
      {
        handler: 'sink',
        description: `Exports ${names.join(', ')}`.slice(0, 256),
        role,
        ...this.large,
      },
    );
    if (kind === 'database') this.joinVpc(created, role);
  }
}

import { Annotations, Aws, Duration, Size } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import type * as lambda from 'aws-cdk-lib/aws-lambda';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import { tablesOf } from '../core/project/graph.js';
import type { Plan, SourceStep, TableStep } from '../core/project/plan.js';
import type { SourceNeeds } from '../core/sources/contract.js';
import { PREFIX } from '../core/store/layout.js';
import type { FunctionArn, HandlerName } from '../statemachine/asl.js';
import type { Catalog } from './catalog.js';
import type { Code } from './code.js';
import type { FunctionSpec, Functions } from './functions.js';
import { allow, grantPrefixes, type Prefixes } from './grants.js';
import type { Orders } from './orders.js';

export interface StepsProps {
  readonly plan: Plan;
  readonly bucket: s3.IBucket;
  readonly catalog: Catalog;
  readonly orders: Orders;
  readonly code: Code;
  readonly functions: Functions;
  readonly environment: Record<string, string>;
  /** Where the function that reads MySQL runs. */
  readonly network?: { subnetIds: string[]; securityGroupIds: string[] };
}

/** Every step looks at its run's lock, its parents' results and its pointer, and records its own result. */
const BOOKKEEPING = { read: [PREFIX.locks, PREFIX.runs, PREFIX.pointers, PREFIX.days], write: [PREFIX.runs] };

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

const filesOf = ({ name }: { name: string }): string => `${PREFIX.tables}${name}/`;
const pointersOf = ({ name }: TableStep): string => `${PREFIX.pointers}${name}/`;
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
    for (const network of ['public', 'database', 'orders'] as const) this.createSync(network);
    this.createModels();
    this.createRegister();
    this.createSink();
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

  private createControl(): void {
    const { plan, catalog } = this.props;
    const expiring = tablesOf(plan).filter(({ keepDays }) => keepDays);
    const role = this.role('Control', {
      write: [PREFIX.locks, PREFIX.days, PREFIX.sweeps, PREFIX.pointers],
      remove: [PREFIX.tables, PREFIX.sweeps, ...expiring.flatMap(fixedKeysOf)],
    });
    if (expiring.length > 0) catalog.grantRegister(role);
    this.lockingRoles.push(role);
    this.add('Start', ['start'], { handler: 'start', description: 'Settles the day and takes its lock', role });
    this.add('Failure', ['failure'], { handler: 'failure', description: 'Records a step whose retries ran out', role });
    this.add('Finish', ['finish'], {
      handler: 'finish',
      description: 'Sums up a run, removes old files and frees the day',
      role,
    });
    this.add('Backfill', ['backfill'], { handler: 'backfill', description: "Lists and sums up a backfill's days" });
  }

  /** A function in a VPC has no internet, so databases and downloads need separate ones. */
  private createSync(network: SourceNeeds['network']): void {
    const { plan, orders, code } = this.props;
    const sources = plan.steps.filter(
      (step): step is SourceStep => step.kind === 'source' && step.needs.network === network,
    );
    if (sources.length === 0) return;
    const id = SYNC_IDS[network];
    const own = sources.map(filesOf);
    const checked = sources.flatMap(({ checks }) =>
      checks.flatMap((check) => (check.kind === 'query' ? check.query.reads : [])),
    );
    const role = this.role(id, {
      read: [...own, ...checked.map(({ table }) => filesOf({ name: table }))],
      write: [...own, ...sources.map(pointersOf)],
      remove: own,
    });
    for (const { name, needs } of sources) {
      code.grantFiles(role, needs.localFiles);
      // A policy takes only Latin-1, so any other letters of a key are granted by a wildcard.
      const arn = (path: string): string => `arn:${Aws.PARTITION}:s3:::${path.replace(/[^ -\xff]+/g, '*')}`;
      allow(role, ['s3:GetObject'], needs.s3Objects.map(arn));
      allow(
        role,
        ['s3:ListBucket'],
        needs.s3Objects.map((path) => arn(path.replace(/\/.*/s, ''))),
      );
      needs.secrets.forEach(({ env, secret }, index) => {
        if (!secret) {
          const wayOut = 'Add "secret: NAME" beside it, naming a Secrets Manager secret.';
          Annotations.of(this).addWarningV2(
            `daybook:secret-${name}-${index}`,
            `${name} will fail on AWS, where ${env} is not set. ${wayOut}`,
          );
        }
        const from = secret?.startsWith('arn:') ? Secret.fromSecretCompleteArn : Secret.fromSecretNameV2;
        if (secret) from(this, `Secret-${name}-${index}`, secret).grantRead(role);
      });
    }
    if (network === 'orders') orders.grantScan(role);

    const names = sources.map(({ name }) => name);
    const description = `Syncs ${names.join(', ')}`.slice(0, 256);
    const sync = this.add(
      id,
      names.map((name) => `sync/${name}`),
      { handler: 'sync', description, role, ...this.large },
    );
    if (network === 'database' && this.props.network) {
      (sync.node.defaultChild as lambda.CfnFunction).vpcConfig = this.props.network;
      allow(role, VPC_ACTIONS, ['*']);
    }
  }

  private createModels(): void {
    const { plan, bucket } = this.props;
    const role = this.role('Model', { read: [PREFIX.tables], write: [PREFIX.tables, PREFIX.pointers] });
    // Naming the few sources keeps the policy small, however many models there are.
    const raw = tablesOf(plan).filter(({ kind }) => kind === 'source');
    const resources = [...raw.map(filesOf), ...raw.map(pointersOf)].map((prefix) => bucket.arnForObjects(`${prefix}*`));
    role.addToPolicy(new iam.PolicyStatement({ effect: iam.Effect.DENY, actions: ['s3:PutObject'], resources }));

    const spec = { handler: 'model', role, ...this.large };
    this.add('Model', ['model'], { ...spec, description: "Builds, checks and publishes a model's day" });
    for (const step of plan.steps) {
      if (step.kind !== 'model' || !(step.settings.memoryMb || step.settings.timeoutSeconds)) continue;
      const { memoryMb = plan.aws.memoryMb, timeoutSeconds = plan.aws.timeoutSeconds } = step.settings;
      this.add(`Model-${step.name}`, [`model/${step.name}`], {
        ...spec,
        memoryMb,
        timeout: Duration.seconds(timeoutSeconds),
        description: `Builds ${step.name}`,
      });
    }
  }

  private createRegister(): void {
    const { plan, catalog } = this.props;
    const text = tablesOf(plan).filter(({ storage }) => storage.format === 'text');
    const role = this.props.functions.createRole(this, 'RegisterRole');
    grantPrefixes(this.props.bucket, role, {
      read: [...BOOKKEEPING.read, ...text.map(filesOf)],
      write: text.flatMap(fixedKeysOf),
    });
    catalog.grantRegister(role);
    this.add('Register', ['register'], {
      handler: 'register',
      description: 'Points the Glue partition at the published files',
      role,
    });
  }

  private createSink(): void {
    const sinks = this.props.plan.steps.filter((step) => step.kind === 'sink');
    if (sinks.length === 0) return;
    const role = this.role('Sink', {
      read: sinks.map(({ model }) => filesOf({ name: model })),
      write: sinks.map(({ name }) => `${PREFIX.locks}${name}`),
    });
    this.props.orders.grantPublish(role);
    this.lockingRoles.push(role);
    this.add('Sink', ['sink'], {
      handler: 'sink',
      description: 'Writes order totals to DynamoDB',
      role,
      ...this.large,
    });
  }
}

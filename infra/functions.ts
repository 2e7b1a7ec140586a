import { type Duration, RemovalPolicy, type Size } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import * as logs from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import type { Code } from './code.js';

export interface FunctionSpec {
  /** A file of functions/. */
  readonly handler: string;
  readonly description: string;
  readonly memoryMb: number;
  readonly timeout: Duration;
  /** @default 512 MB */
  readonly disk?: Size;
  readonly environment?: Record<string, string>;
  /** @default - a role of its own that may only write logs */
  readonly role?: iam.IRole;
}

/** Makes the stack's functions, which share their code and one log group. */
export class Functions extends Construct {
  readonly logGroup = new logs.LogGroup(this, 'Logs', {
    retention: logs.RetentionDays.THREE_MONTHS,
    removalPolicy: RemovalPolicy.DESTROY,
  });

  constructor(
    scope: Construct,
    id: string,
    private readonly code: Code,
    private readonly serviceName: string,
  ) {
    super(scope, id);
  }

  createRole(scope: Construct, id: string): iam.Role {
    const role = new iam.Role(scope, id, { assumedBy: new iam.ServicePrincipal('lambda.amazonaws.com') });
    this.logGroup.grantWrite(role);
    return role;
  }

  create(scope: Construct, id: string, spec: FunctionSpec): lambda.Function {
    return new lambda.Function(scope, id, {
      runtime: lambda.Runtime.NODEJS_24_X,
      architecture: lambda.Architecture.X86_64,
      code: this.code.lambdaCode,
      handler: `${spec.handler}.handler`,
      description: spec.description,
      memorySize: spec.memoryMb,
      timeout: spec.timeout,
      ephemeralStorageSize: spec.disk,
      role: spec.role ?? this.createRole(scope, `${id}Role`),
      logGroup: this.logGroup,
      environment: { POWERTOOLS_SERVICE_NAME: this.serviceName, ...spec.environment },
    });
  }
}

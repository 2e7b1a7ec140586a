import { Aws, Duration, Fn, RemovalPolicy, Size, Validations } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import * as apigw from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpUserPoolAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import * as cognito from 'aws-cdk-lib/aws-cognito';
import type * as lambda from 'aws-cdk-lib/aws-lambda';
import * as logs from 'aws-cdk-lib/aws-logs';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import type * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { listedAccess } from '../core/api/access.js';
import { type ApiEnvironment, LAMBDA_LIMITS } from '../core/api/deployment.js';
import type { FunctionEnvironment } from '../core/pipeline/deployment.js';
import { tablesOf } from '../core/plan/graph.js';
import type { Plan } from '../core/plan/plan.js';
import { PREFIX } from '../core/store/layout.js';
import { STATE_FILES } from '../core/table-formats/places.js';
import { isInCatalog } from '../core/warehouse/catalog.js';
import type { Functions } from './functions.js';
import { allow, executionsOf, foldersOf, grantPrefixes } from './grants.js';
import type { Orders } from './orders.js';

export interface DashboardProps {
  readonly plan: Plan;
  readonly bucket: s3.IBucket;
  readonly orders?: Orders;
  readonly functions: Functions;
  /** Works out a chart that no run has left ready. */
  readonly charts?: lambda.IFunction;
  readonly dailyMachine: sfn.StateMachine;
  readonly environment: FunctionEnvironment;
}

/** One HTTP API and one read-only function: the page for anyone, and `/api/` for the users of a Cognito pool. */
export class Dashboard extends Construct {
  readonly url: string;
  readonly userPool: cognito.UserPool;
  readonly client: cognito.UserPoolClient;

  constructor(scope: Construct, id: string, props: DashboardProps) {
    super(scope, id);
    const api = this.createApi(props.plan);
    this.url = `${api.apiEndpoint}/`;
    this.userPool = this.createUserPool();
    this.client = this.userPool.addClient('Page', {
      // The password flow is the administrator's, so it takes IAM credentials. Scripts get their tokens by it.
      authFlows: { userSrp: true, adminUserPassword: true },
      oAuth: {
        flows: { authorizationCodeGrant: true },
        scopes: [cognito.OAuthScope.OPENID],
        callbackUrls: [this.url],
        logoutUrls: [this.url],
      },
      preventUserExistenceErrors: true,
      // How long a wall screen stays signed in.
      refreshTokenValidity: Duration.days(30),
    });
    // A prefix must be unique in its region and may not hold words such as "aws", which the stack's UUID never does.
    const domainPrefix = `daybook-${Fn.select(2, Fn.split('/', Aws.STACK_ID))}`;
    const domain = this.userPool.addDomain('Domain', { cognitoDomain: { domainPrefix } });

    const handler = this.createFunction(props, {
      ...(props.charts && { DAYBOOK_CHARTS_FUNCTION: props.charts.functionName }),
      DAYBOOK_SIGN_IN_ORIGIN: domain.baseUrl(),
      DAYBOOK_CLIENT_ID: this.client.userPoolClientId,
    });
    const integration = new HttpLambdaIntegration('Function', handler);
    const authorizer = new HttpUserPoolAuthorizer('SignedIn', this.userPool, { userPoolClients: [this.client] });
    api.addRoutes({ path: '/api/{proxy+}', integration, authorizer });
    for (const path of ['/', '/{file}']) {
      for (const route of api.addRoutes({ path, methods: [apigw.HttpMethod.GET], integration })) {
        Validations.of(route).acknowledge({
          id: 'AwsSolutions-APIG4',
          reason: 'The page holds no data, and must load before it can send anyone to sign in.',
        });
      }
    }
  }

  private createApi({ name }: Plan): apigw.HttpApi {
    const api = new apigw.HttpApi(this, 'Api', {
      apiName: Aws.STACK_NAME,
      description: `The dashboard of ${name}`,
      createDefaultStage: false,
    });
    const accessLog = new logs.LogGroup(this, 'AccessLog', {
      retention: logs.RetentionDays.THREE_MONTHS,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    // Without the query, which may hold users' ids.
    const fields = ['requestId', 'requestTime', 'identity.sourceIp', 'authorizer.claims.sub', 'path', 'status'];
    api.addStage('Stage', {
      stageName: '$default',
      autoDeploy: true,
      // The page is public, so this bounds the bill and leaves the account's Lambda concurrency to the runs.
      throttle: { rateLimit: 25, burstLimit: 50 },
      accessLogSettings: {
        destination: new apigw.LogGroupLogDestination(accessLog),
        format: AccessLogFormat.custom(
          JSON.stringify(Object.fromEntries(fields.map((field) => [field, `$context.${field}`]))),
        ),
      },
    });
    return api;
  }

  private createUserPool(): cognito.UserPool {
    return new cognito.UserPool(this, 'Users', {
      selfSignUpEnabled: false,
      signInAliases: { email: true },
      signInCaseSensitive: false,
      accountRecovery: cognito.AccountRecovery.EMAIL_ONLY,
      passwordPolicy: {
        minLength: 12,
        requireLowercase: true,
        requireUppercase: true,
        requireDigits: true,
        requireSymbols: true,
      },
      featurePlan: cognito.FeaturePlan.LITE,
      removalPolicy: RemovalPolicy.DESTROY,
    });
  }

  private createFunction(props: DashboardProps, signIn: ApiEnvironment): lambda.Function {
    const { plan, bucket, orders, functions, dailyMachine, environment } = props;
    const handler = functions.create(this, 'Function', {
      handler: 'api',
      description: 'Serves the dashboard and its API',
      memoryMb: 3008,
      // API Gateway gives up at 30 s.
      timeout: Duration.seconds(29),
      disk: Size.mebibytes(LAMBDA_LIMITS.diskMb),
      environment: { ...environment, ...signIn },
    });
    const tables = foldersOf(plan, PREFIX.tables, [...listedAccess(plan).files]);
    const open = tablesOf(plan).some((table) => table.format || !isInCatalog(table)) ? STATE_FILES : [];
    grantPrefixes(bucket, handler, {
      read: [PREFIX.pointers, PREFIX.runs, PREFIX.days, PREFIX.charts, PREFIX.exports, ...open, ...tables],
    });
    allow(handler, ['lambda:InvokeFunction'], props.charts ? [props.charts.functionArn] : []);
    orders?.grantBoard(handler);
    allow(handler, ['states:DescribeExecution'], [executionsOf(dailyMachine)]);
    return handler;
  }
}

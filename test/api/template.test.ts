import { Template } from 'aws-cdk-lib/assertions';
import { expect, test } from 'vitest';
import { OPENAPI_PATH } from '../../core/api/openapi.js';
import { ROUTES } from '../../core/api/routes.js';
import { addProjectStack, createApp } from '../../infra/stack.js';
import { ADS, DWD } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const template = Template.fromStack(addProjectStack(createApp(scratchFolder()), 'Daybook-sample', 'project'));
const resources = (type) => Object.entries(template.findResources(type));

test("every data route has the pool's authorizer, and only the page has none", () => {
  const [[authorizer, { Properties }]] = resources('AWS::ApiGatewayV2::Authorizer');
  expect(Properties.JwtConfiguration.Audience).toEqual([{ Ref: resources('AWS::Cognito::UserPoolClient')[0][0] }]);
  const routes = resources('AWS::ApiGatewayV2::Route').map(([, { Properties: route }]) => [
    route.RouteKey,
    [route.AuthorizationType, route.AuthorizerId],
  ]);
  expect(Object.fromEntries(routes)).toEqual({
    'ANY /api/{proxy+}': ['JWT', { Ref: authorizer }],
    'GET /': ['NONE', undefined],
    'GET /{file}': ['NONE', undefined],
  });
  for (const path of [OPENAPI_PATH, ...ROUTES.map((route) => route.path)]) expect(path).toMatch(/^\/api\/./);
  template.resourceCountIs('AWS::Lambda::Url', 0);
});

test('nobody can register, and the page signs in by code with no secret', () => {
  template.hasResourceProperties('AWS::Cognito::UserPool', {
    AdminCreateUserConfig: { AllowAdminCreateUserOnly: true },
  });
  const [[, { Properties }]] = resources('AWS::Cognito::UserPoolClient');
  expect([Properties.AllowedOAuthFlows, Properties.GenerateSecret]).toEqual([['code'], undefined]);
});

test("the function only reads, and of the tables' files only those that it shows", () => {
  const [, policy] = resources('AWS::IAM::Policy').find(([id]) => id.includes('DashboardFunction'));
  const statements = policy.Properties.PolicyDocument.Statement;
  expect(statements.flatMap(({ Action }) => Action).sort()).toEqual([
    'dynamodb:BatchGetItem',
    'dynamodb:Query',
    'lambda:InvokeFunction',
    'logs:CreateLogStream',
    'logs:PutLogEvents',
    's3:GetObject',
    's3:ListBucket',
    'states:DescribeExecution',
  ]);
  const prefixes = statements
    .find(({ Action }) => Action === 's3:GetObject')
    .Resource.map((arn) => arn['Fn::Join'][1].at(-1));
  expect(prefixes.sort()).toEqual([
    '/charts/*',
    '/days/*',
    '/exports/*',
    '/pointers/*',
    '/runs/*',
    `/tables/${ADS}/*`,
    `/tables/${DWD}/*`,
  ]);
});

// What the emulator cannot show of the exports' functions: the VPC, and that each role has no more than its own targets.
import { Validations } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, test } from 'vitest';
import { addProjectStack, createApp } from '../../infra/stack.js';
import { scratchFolder } from '../support/scratch.js';
import { Shop } from './helpers.js';

function resourcesOf(exports, settings = {}) {
  const { dir } = Shop.with(exports, { 'own.ts': 'export default () => {};' }, { name: 'shop', ...settings });
  const app = createApp(scratchFolder());
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  return Template.fromStack(addProjectStack(app, 'Daybook-shop', dir)).toJSON().Resources;
}

const report = (at) => ({ table: 'sales', to: `postgres://w@127.0.0.1/bi/t${at}`, password: { secret: 'shop/bi' } });
const EXPORTS = {
  report: report(0),
  partner: { table: 'sales', to: 's3://partner/in/${bizdate}.csv' },
  lookup: { table: 'sales', to: 'dynamodb://ShopTotals', key: ['shop'] },
  own: { table: 'sales', module: 'own.ts', parameters: { token: { secret: 'shop/search' } } },
};
const AWS = { aws: { vpc: { subnets: ['subnet-0123abcd'], securityGroups: ['sg-0123abcd'] } } };
const resources = resourcesOf(EXPORTS, AWS);

/** The ids of the resources of a type that mention some text, without their prefix and hash. */
const mentioning = (type, text) =>
  Object.entries(resources)
    .filter(([, resource]) => resource.Type === type && JSON.stringify(resource.Properties).includes(text))
    .map(([id]) => id.replace(/^DaybookSteps|(RoleDefaultPolicy)?[0-9A-F]{8}$/g, ''));

test('only the function that writes databases joins the VPC', () => {
  expect(mentioning('AWS::Lambda::Function', 'subnet-0123abcd')).toEqual(['ExportDatabases']);
});

test.each([
  ['secret:shop/bi-', 'ExportDatabases'],
  ['secret:shop/search-', 'ExportModules'],
  [':partner/in/*.csv', 'ExportFiles'],
  [':table/ShopTotals', 'ExportDynamoDb'],
])('%s is granted to %s alone', (resource, role) => {
  expect(mentioning('AWS::IAM::Policy', resource)).toEqual([role]);
});

test('twenty more exports add no function for themselves', () => {
  const more = Object.fromEntries(Array.from({ length: 20 }, (_, at) => [`report_${at}`, report(at + 1)]));
  const ids = (all) => Object.keys(all).filter((id) => id.includes('Export'));
  expect(ids(resourcesOf({ ...EXPORTS, ...more }, AWS))).toEqual(ids(resources));
});

import { Stack } from 'aws-cdk-lib';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { folderPrefixes, grantSecrets } from '../../infra/grants.js';

test('tables that share a start take one prefix, and a name that begins another ends in a slash', () => {
  expect(folderPrefixes(['ods_a', 'ods_b', 'dim'], ['ods_a', 'ods_b', 'dim', 'dim_day', 'orders'])).toEqual([
    'ods_',
    'dim/',
  ]);
});

test('the prefixes cover every wanted table and no other', () => {
  const name = fc.string({ unit: fc.constantFrom('a', 'b', '_', '.'), minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(fc.uniqueArray(name, { maxLength: 30 }), fc.nat(30), (all, count) => {
      const prefixes = folderPrefixes(all.slice(0, count), all);
      expect(all.filter((table) => prefixes.some((prefix) => `${table}/file`.startsWith(prefix)))).toEqual(
        all.slice(0, count),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a name that no secret can have does not reach a policy', () => {
  const role = new Role(new Stack(), 'Role', { assumedBy: new AccountRootPrincipal() });
  expect(() => grantSecrets(role, ['rds!db-1', '商店/db'])).toThrow('"商店/db" cannot be a secret');
});

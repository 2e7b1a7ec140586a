import { describe } from 'vitest';
import { hasMySql, startMySql } from '../support/mariadb.js';
import { describeMySqlExports } from './mysql-dialect.js';

describe.skipIf(!hasMySql)('MySQL, where "node scripts/tools.mjs mysql" could install it', () => {
  describeMySqlExports(startMySql);
});

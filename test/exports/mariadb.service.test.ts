import { startMariaDb } from '../support/mariadb.js';
import { describeMySqlExports } from './mysql-dialect.js';

describeMySqlExports(startMariaDb);

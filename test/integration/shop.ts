// A shop's systems for the integration suites: a web server with its logs, and a MariaDB with its users.
import { gzipSync } from 'node:zlib';
import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { addDays, daysBetween } from '../../core/base/days.js';
import { configWith, DAY, edgeFile, TestProject } from '../support/cli.js';
import { startHttpServer } from '../support/http-server.js';
import { startMariaDb } from '../support/mariadb.js';

/** The one day near the edge day that has no log. */
export const BAD_DAY = '20250221';
export const AWKWARD_USER = { uid: 'u01', gender: 'a|b', age_range: 'two\r\nlines \\N', zodiac: null };

export async function startShop(emulator) {
  const days = daysBetween(addDays(DAY, -5), addDays(DAY, 1)).filter((day) => day !== BAD_DAY);
  const web = await startHttpServer(
    Object.fromEntries(days.map((day) => [`/${day}.txt.gz`, gzipSync(edgeFile('user_log.txt'))])),
  );
  const database = await startMariaDb();
  await database.sql(
    'CREATE TABLE ods_user_info_d (uid VARCHAR(20) PRIMARY KEY, gender TEXT, age_range TEXT, zodiac TEXT)',
  );
  await database.sql('INSERT INTO ods_user_info_d VALUES ?', [[Object.values(AWKWARD_USER), ['007', '男', '\\N', '']]]);
  const { password } = database;
  await new SecretsManagerClient(emulator.clientSettings).send(
    new CreateSecretCommand({ Name: 'shop/mysql', SecretString: password }),
  );

  const users = `${database.address('ods_user_info_d')}\n    password: { env: SHOP_PASSWORD, secret: shop/mysql }`;
  const { dir } = TestProject.sample({ 'daybook.yaml': configWith({ log: `${web.url}/\${bizdate}.txt.gz`, users }) });
  return {
    password,
    database,
    local: new TestProject(dir, [], { SHOP_PASSWORD: password }),
    aws: new TestProject(dir, ['--target', 'aws'], emulator.env),
    stop: () => Promise.all([web.stop(), database.stop()]),
  };
}

import { afterAll } from 'vitest';
import { makeCertificate } from '../support/certificate.js';
import { startMariaDb } from '../support/mariadb.js';
import { scratchFolder } from '../support/scratch.js';
import { testReading } from './mysql-cases.js';

const { key, cert } = makeCertificate(scratchFolder());
const db = await startMariaDb([`--ssl-key=${key}`, `--ssl-cert=${cert}`, '--default-time-zone=+03:00']);
afterAll(db.stop);

await testReading(db, cert, { keepsRepeatedHour: true });

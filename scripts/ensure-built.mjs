// Lets `npm start` and `npm test` work in a fresh clone. Installing builds too, through the `prepare` script.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (existsSync('node_modules/.package-lock.json')) await import('./build.mjs');
else execSync('npm ci --include=dev --loglevel=error', { stdio: 'inherit' });

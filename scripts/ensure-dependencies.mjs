// Lets `npm start` and `npm test` work in a fresh clone: installs the packages when they are missing or stale.
import { execSync } from 'node:child_process';
import fs from 'node:fs';

const packagesOf = (lockFile) =>
  fs.existsSync(lockFile) ? JSON.parse(fs.readFileSync(lockFile, 'utf8')).packages : {};

const installed = packagesOf('node_modules/.package-lock.json');
const stale = Object.entries(packagesOf('package-lock.json')).some(
  ([folder, { version, optional }]) => folder !== '' && !optional && installed[folder]?.version !== version,
);
if (stale) execSync('npm ci --include=dev', { stdio: 'inherit' });

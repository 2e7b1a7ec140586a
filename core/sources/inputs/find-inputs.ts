import { resolve } from 'node:path';
import { fillBizdate } from '../../days.js';
import { DataError } from '../../errors.js';
import type { SourceConfig } from '../config.js';
import type { SourceAccess } from '../contract.js';
import { globOf } from './glob.js';
import { httpInput } from './http-input.js';
import type { Input } from './input.js';
import { findLocalFiles, localInput, localPattern } from './local-input.js';

async function findAssets(pattern: string, assets: Record<string, string>): Promise<Input[]> {
  const { s3Input } = await import('./s3-input.js');
  const glob = globOf(pattern) ?? globOf(`${pattern}/`);
  const isNamed = (file: string): boolean =>
    file === pattern ||
    (glob !== undefined && file.startsWith(glob.base) && glob.matches(file.slice(glob.base.length)));
  const found = Object.entries(assets).filter(([file]) => isNamed(file));
  if (found.length === 0) throw new DataError('did not exist when the project was deployed.', { file: pattern });
  return found.map(([file, address]) => s3Input(address, file));
}

async function find(address: string, config: SourceConfig, { files, secrets }: SourceAccess): Promise<Input[]> {
  if (/^https?:\/\//i.test(address)) return [httpInput(address, config, secrets)];
  if (address.startsWith('s3://')) {
    const { findObjects, s3Input } = await import('./s3-input.js');
    return (await findObjects(address)).map((object) => s3Input(object));
  }
  const pattern = localPattern(address);
  if ('assets' in files) return findAssets(pattern, files.assets);
  const found = await findLocalFiles(files.projectDir, pattern);
  // Opening a path that names no file says what is wrong with it.
  if (found.length === 0 && !globOf(pattern)) found.push(pattern);
  return found.map((file) => localInput(resolve(files.projectDir, file), file));
}

/** The files of a source on a day, in the order of their names. There is at least one. */
export async function findInputs(config: SourceConfig, access: SourceAccess): Promise<Input[]> {
  const address = fillBizdate(config.from, access.bizdate);
  const inputs = await find(address, config, access);
  if (inputs.length === 0) throw new DataError('matches no file.', { file: address });
  return inputs.sort((a, b) => (a.name < b.name ? -1 : 1));
}

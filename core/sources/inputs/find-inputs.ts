// Finds the files that a source's address names on a day, on the disk, in S3 or over HTTP. For example,
// `logs/${bizdate}/*.gz` gives logs/20250301/a.gz and logs/20250301/b.gz.
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fillBizdate } from '../../base/days.js';
import { DataError, NoSuchInput } from '../../base/errors.js';
import type { SourceAccess } from '../contract.js';
import type { SourcePlan } from '../source-plan.js';
import { foldersOf } from './folders.js';
import { globOf } from './glob.js';
import { httpInput } from './http-input.js';
import type { Input } from './input.js';
import { findLocalFiles, localInput, localPattern } from './local-input.js';

/** The names of the files that a pattern matches, each with the way to open it. */
type Lister = (pattern: string) => Promise<Input[]>;

async function listerFor(address: string, { files }: SourceAccess): Promise<Lister> {
  if (!address.startsWith('s3://') && 'projectDir' in files) {
    return async (pattern) =>
      (await findLocalFiles(files.projectDir, pattern)).map((file) =>
        localInput(resolve(files.projectDir, file), file),
      );
  }
  const { findObjects, s3Input } = await import('./s3-input.js');
  if (address.startsWith('s3://') || !('assets' in files)) {
    return async (pattern) => (await findObjects(pattern)).map((object) => s3Input(object));
  }
  return async (pattern) => {
    const glob = globOf(pattern);
    const isNamed = (file: string): boolean =>
      file === pattern ||
      (glob !== undefined && file.startsWith(glob.base) && glob.matches(file.slice(glob.base.length)));
    return Object.entries(files.assets).flatMap(([file, object]) => (isNamed(file) ? [s3Input(object, file)] : []));
  };
}

/**
 * The files of a folder, and of the partition folders in it. A declared table takes every folder below, since Hive
 * puts the results of a UNION into folders of their own.
 */
async function filesOfFolder(folder: string, list: Lister, { rowFormat }: SourcePlan): Promise<Input[]> {
  const depth = folder.split('/').length - 1;
  return (await list(`${folder}**`)).filter(({ name }) => {
    const below = name.split('/').slice(depth, -1);
    return !name.endsWith('_$folder$') && (rowFormat !== undefined || below.every((each) => each.includes('=')));
  });
}

async function find(address: string, source: SourcePlan, access: SourceAccess): Promise<Input[]> {
  const { files } = access;
  const isS3 = address.startsWith('s3://');
  const pattern = isS3 ? address.replace(/^s3:\/\/[^/]*$/, '$&/') : localPattern(address);
  const list = await listerFor(address, access);
  const placed = (inputs: Input[], base: string): Input[] =>
    inputs.map((input) => ({ ...input, folders: foldersOf(input.name, base) }));
  const folder = pattern.replace(/\/?$/, '/');
  const inFolder = async (): Promise<Input[]> => placed(await filesOfFolder(folder, list, source), folder);
  const base = globOf(pattern.replace(/\/$/, ''))?.base;

  if (pattern === folder) return placed(await filesOfFolder(folder, list, source), base ?? folder);
  if (isS3) {
    // A LOCATION is written without its closing slash. The right to read one object need not allow a listing.
    const objects = source.rowFormat && base === undefined ? await inFolder().catch(unlessRefused) : [];
    return objects.length > 0 ? objects : placed(await list(pattern), base ?? pattern);
  }
  const path = 'projectDir' in files ? resolve(files.projectDir, pattern) : undefined;
  if (path && (await stat(path).catch(() => undefined))?.isDirectory()) return inFolder();
  const found = placed(await list(pattern), base ?? pattern);
  if (found.length > 0) return found;
  // A plain path is given back even if no file is there, since opening it gives the best error message.
  if (path) return base === undefined ? [localInput(path, pattern)] : [];
  const deployed = base === undefined ? await inFolder() : [];
  if (deployed.length === 0) throw new DataError('did not exist when the project was deployed.', { file: pattern });
  return deployed;
}

function unlessRefused(error: unknown): Input[] {
  if (error instanceof DataError) return [];
  throw error;
}

/** The files of a source on a day, in the order of their names. There is at least one. */
export async function findInputs(source: SourcePlan, access: SourceAccess): Promise<Input[]> {
  const { config, rowFormat, dayColumn } = source;
  const address = fillBizdate(config.from, access.bizdate);
  if (/^https?:\/\//i.test(address)) return [httpInput(address, config, access.secrets)];
  // A declared table's own folder has a folder for each day.
  const isOfAnotherDay = ({ folders = [] }: Input): boolean =>
    folders.some(
      ({ name, value, found }) =>
        found && name.toLowerCase() === dayColumn && value?.replace(/\D/g, '') !== access.bizdate,
    );
  const inputs = (await find(address, source, access)).filter((input) => !rowFormat || !isOfAnotherDay(input));
  if (inputs.length === 0) throw new NoSuchInput('matches no file.', { file: address });
  return inputs.sort((a, b) => (a.name < b.name ? -1 : 1));
}

import { DataError, messageOf, UsageError } from './errors.js';

/** A user's TypeScript file with its imports, as one piece of JavaScript that travels inside the plan. */
export interface UserModule {
  file: string;
  code: string;
}

const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(process.execPath);";

export async function bundleModule(projectDir: string, file: string): Promise<UserModule> {
  const { build } = await import('esbuild');
  try {
    const { outputFiles } = await build({
      absWorkingDir: projectDir,
      entryPoints: [file],
      bundle: true,
      write: false,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      logLevel: 'silent',
      banner: { js: REQUIRE },
    });
    return { file, code: outputFiles.map(({ text }) => text).join('') };
  } catch (error) {
    const [first] = (error as Partial<import('esbuild').BuildFailure>).errors ?? [];
    if (!first) throw error;
    const at = first.location;
    throw new UsageError(first.text, at ? { file: at.file, line: at.line, column: at.column + 1 } : { file });
  }
}

export async function importModule({ file, code }: UserModule): Promise<Record<string, unknown>> {
  try {
    return await import(/* @vite-ignore */ `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`);
  } catch (error) {
    throw new UsageError(`cannot be loaded: ${messageOf(error)}`, { file });
  }
}

/** The function that a source's or an export's module exports as its default. */
export async function importDefault(module: UserModule): Promise<CallableFunction> {
  const exported = await importModule(module).catch((error: unknown) =>
    Promise.reject(new DataError(messageOf(error))),
  );
  if (typeof exported.default === 'function') return exported.default;
  throw new DataError('must export a function as its default.', { file: module.file });
}

/**
 * Wraps what a user's module threw, with the values of secret parameters removed. The error is retried, unless the
 * module marked it as `permanent`.
 */
export function moduleFailure(
  { file }: UserModule,
  error: unknown,
  settings: Record<string, unknown> | undefined,
  parameters: Record<string, string>,
): Error {
  let reason = `failed: ${messageOf(error)}`;
  for (const [name, value] of Object.entries(parameters)) {
    if (value && typeof settings?.[name] !== 'string') reason = reason.replaceAll(value, '…');
  }
  const permanent = (error as { permanent?: unknown } | undefined)?.permanent === true;
  return permanent ? new DataError(reason, { file }) : new Error(`${file}  ${reason}`);
}

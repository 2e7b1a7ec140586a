import { messageOf, UsageError } from './errors.js';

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

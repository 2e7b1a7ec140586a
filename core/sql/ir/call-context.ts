// What an expression learns from where it is built: which Spark function it serves, and whether fast forms are wanted.

const context: { caller?: string; takesShortcuts: boolean } = { takesShortcuts: true };

/** Runs `build`, and records on each TypeScript call that it makes that the call serves the Spark function `caller`. */
export function onBehalfOf<T>(caller: string, build: () => T): T {
  const before = context.caller;
  context.caller = caller;
  try {
    return build();
  } finally {
    context.caller = before;
  }
}

export const currentCaller = (): string | undefined => context.caller;
export const takesShortcuts = (): boolean => context.takesShortcuts;

/** Runs `compile` with the fast forms switched off. The fuzzer compares its answers with those of the fast forms. */
export async function withoutShortcuts<T>(compile: () => Promise<T>): Promise<T> {
  context.takesShortcuts = false;
  try {
    return await compile();
  } finally {
    context.takesShortcuts = true;
  }
}

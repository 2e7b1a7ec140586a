// What an expression learns from where it is built: which Spark function it serves, and whether fast forms are wanted.

const context: { caller?: string; takesShortcuts: boolean } = { takesShortcuts: true };

/** Builds the expression for the Spark function of this name. */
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

/** Compiles with the exact form of every function, against which the fuzzer holds the fast forms. */
export async function withoutShortcuts<T>(compile: () => Promise<T>): Promise<T> {
  context.takesShortcuts = false;
  try {
    return await compile();
  } finally {
    context.takesShortcuts = true;
  }
}

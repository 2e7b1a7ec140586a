import { showProgress } from './output/terminal.js';

/** What a command wants done, or said, if it is stopped. */
export const onStop = new Set<() => void>();

/**
 * Every write is atomic and every lock ends with its process, so Ctrl-C needs no unwinding. The process ends by the
 * signal itself: process.exit() would wait for a query that DuckDB is still running.
 */
export function stopOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      // A command that listens for the signal ends in its own way.
      if (process.listenerCount(signal) > 0) return;
      showProgress('');
      for (const action of onStop) action();
      process.kill(process.pid, signal);
    });
  }
}

import { describePlace, UsageError } from './errors.js';
import { groupBy } from './lists.js';

/** Thrown where a mistake that has been reported already leaves nothing to go on with. It is not reported again. */
export class Consequence extends Error {}

/** What is left of a reason without its names and numbers. Mistakes that share it have one cause. */
const causeOf = ({ reason }: UsageError): string => reason.replace(/"[^"]*"|\$\S+|\d+/g, '').slice(0, 24);

/** Gathers a project's mistakes, so that one command reports them all. */
export class Mistakes {
  private readonly found = new Map<string, UsageError>();

  get isEmpty(): boolean {
    return this.found.size === 0;
  }

  add(error: unknown): void {
    if (error instanceof UsageError) this.found.set(error.message, error);
    else if (!(error instanceof Consequence)) throw error;
  }

  /** Gives the result of `work`. If that throws a mistake, it records it and gives undefined. */
  guard<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.add(error);
      return undefined;
    }
  }

  /** Throws them as one error, the commonest cause first. `hints` follow them. */
  raise(hints: string[] = []): void {
    const all = [...this.found.values()];
    const causes = [...groupBy(all, causeOf).values()].sort((a, b) => b.length - a.length);
    const first = causes[0]?.[0];
    if (!first) return;
    const lines = causes.map((alike) =>
      [...groupBy(alike, ({ reason }) => reason).values()].flatMap(([one, ...others]) => [
        one === first ? first.reason : one?.message,
        ...others.flatMap(({ place }) => (place ? `${describePlace(place)}  the same` : [])),
      ]),
    );
    const files = new Set(all.map(({ place }) => place?.file)).size;
    const total = all.length > 1 ? [`\n${all.length} mistakes in ${files} ${files === 1 ? 'file' : 'files'}.`] : [];
    throw new UsageError(
      [lines.map((group) => group.join('\n')).join('\n\n'), ...hints, ...total].join('\n'),
      first.place,
    );
  }
}

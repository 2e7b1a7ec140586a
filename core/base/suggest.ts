import { distance } from 'fastest-levenshtein';

/** ` Did you mean "device"?`, or nothing when no candidate is close. Append it to a finished sentence. */
export function suggest(typed: string, candidates: Iterable<string>): string {
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(typed.toLowerCase(), candidate.toLowerCase());
    if (edits < limit) [best, limit] = [candidate, edits];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}

// What is shown lives in the address, after the #, so that any view can be bookmarked and Back works.
import { useEffect, useState } from 'preact/hooks';
import type { Answers } from '../../core/api/shapes.js';

export interface Place {
  view: string;
  dt?: string;
  /** The last day of the pipeline's grid. */
  to?: string;
  table?: string;
  column?: string;
  tab?: string;
  /** What the pipeline's tables are searched for. */
  q?: string;
  /** How many steps around the chosen table the graph shows. */
  reach?: string;
}

export interface ViewProps {
  project: Answers['project'];
  place: Place;
}

export function queryText(values: Record<string, string | number | undefined>): string {
  const given = Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

export function linkTo({ view, ...rest }: Place): string {
  return `#/${view}${queryText(rest)}`;
}

function currentPlace(): Place {
  const [view = '', query] = location.hash.slice(2).split('?');
  return { ...Object.fromEntries(new URLSearchParams(query)), view };
}

export function usePlace(): Place {
  const [place, setPlace] = useState(currentPlace);
  useEffect(() => {
    const follow = (): void => setPlace(currentPlace());
    addEventListener('hashchange', follow);
    // An effect runs after the first paint, and the address may have changed by then.
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return place;
}

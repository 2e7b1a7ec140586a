import { useEffect } from 'preact/hooks';
import type { Answers } from '../../core/api/shapes.js';
import { linkTo, type Place } from '../data/place.js';
import { useApi } from '../data/use-live.js';
import { Loaded, Panel } from '../parts/panel.js';
import { Graph } from './graph.js';

export function LineagePanel({ subject, place }: { subject: string; place: Place }) {
  const lineage = useApi<Answers['lineage']>(`lineage/${encodeURIComponent(subject)}`, {}, 15, { keep: true });
  const loaded = lineage.data?.subject;
  const isRoot =
    lineage.data?.nodes.some(({ id, kind }) => id === loaded && kind === 'model') &&
    !lineage.data.rows.some(({ to }) => to === loaded);
  // It opens under the list of columns, which may be out of sight.
  useEffect(() => {
    document.querySelector('.lineage')?.scrollIntoView({ block: 'nearest' });
  }, [loaded]);
  return (
    <Panel
      class="lineage"
      title={`Lineage of ${subject}`}
      note={
        isRoot
          ? 'It is made from no column, as a count of rows or a constant is'
          : 'What it is made from, and what it feeds'
      }
    >
      <Loaded from={lineage}>
        {({ nodes, rows, subject: shown }) => (
          <Graph
            label="Column lineage"
            chosen={shown}
            edges={rows}
            nodes={nodes.map(({ id, table, column, kind, definedBy }) => ({
              id,
              href: linkTo({ ...place, table, column }),
              content: (
                <>
                  <b>
                    {column} {kind === 'source' && <small>from {definedBy}</small>}
                  </b>
                  <small>{table}</small>
                </>
              ),
            }))}
          />
        )}
      </Loaded>
    </Panel>
  );
}

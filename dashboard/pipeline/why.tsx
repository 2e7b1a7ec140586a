// Why a table's day is not as it should be, and what fixes it.
import { formatDay } from '../data/format.js';
import { linkTo, type Place } from '../data/place.js';
import { Notice } from '../parts/panel.js';
import { type Cell, type Cells, causesOf } from './tables.js';

export function Why({ cell, cells, place }: { cell: Cell; cells: Cells; place: Place }) {
  const { state, reason, warning, dt } = cell;
  if (!reason && !warning) return null;
  if (state !== 'stale') {
    return (
      <Notice tone="warn">
        <pre>{`${state}: ${reason ?? warning}`}</pre>
      </Notice>
    );
  }
  const causes = causesOf(cell, cells);
  const first = causes.at(-1)?.dt ?? dt;
  return (
    <Notice tone="warn">
      <b>Why {formatDay(dt)} is stale</b>
      <ol class="causes">
        {causes.map((cause) => (
          <li key={`${cause.table} ${cause.dt}`}>
            <a href={linkTo({ ...place, table: cause.table, dt: cause.dt, column: undefined })}>{cause.table}</a>
            {cause.dt !== dt && ` on ${formatDay(cause.dt, 'day')}`}: {cause.reason}
          </li>
        ))}
      </ol>
      <code>daybook {first === dt ? `run --date ${dt}` : `backfill --from ${first} --to ${dt}`} --missing</code>{' '}
      rebuilds it.
    </Notice>
  );
}

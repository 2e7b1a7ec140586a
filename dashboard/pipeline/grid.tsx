import { useEffect, useRef } from 'preact/hooks';
import type { Answers } from '../../core/api/shapes.js';
import { formatDay, plural } from '../data/format.js';
import { linkTo, type Place } from '../data/place.js';
import { Panel, Scroller, StepLink } from '../parts/panel.js';
import { lookOf, State } from './state.js';

type Days = Answers['days'];

function Cell({ cell, place, chosen }: { cell: Days['rows'][number]; place: Place; chosen: boolean }) {
  const { table, dt, state, rows, reason, warning, provisional } = cell;
  const look = state !== 'published' ? state : provisional ? 'provisional' : warning ? 'warning' : state;
  const { tone, mark } = lookOf(look);
  const facts = [
    table,
    formatDay(dt),
    provisional ? look : state,
    rows !== undefined && plural(rows, 'row'),
    reason,
    warning,
  ]
    .filter(Boolean)
    .join(' · ');
  // The day's heading is the keyboard's way in, which spares a hundred stops.
  return (
    <td class={chosen ? 'chosen' : undefined}>
      <a
        class={`cell ${tone}`}
        href={linkTo({ ...place, dt, table, column: undefined })}
        title={facts}
        aria-label={facts}
        tabIndex={-1}
      >
        {mark}
      </a>
    </td>
  );
}

export function DayGrid({ grid, place, dt }: { grid: Days; place: Place; dt?: string }) {
  const { rows, days, earlier, later } = grid;
  const pageLink = (to?: string): string | undefined => to && linkTo({ ...place, to, dt: undefined });
  const element = useRef<HTMLTableElement>(null);
  // Where the days do not all fit, the newest are the ones to see.
  useEffect(() => {
    element.current?.parentElement?.scrollTo({ left: element.current.offsetWidth });
  }, [days.at(-1)]);
  const tools = (
    <div class="controls">
      <StepLink href={pageLink(earlier)} label="Earlier days">
        ‹
      </StepLink>
      <StepLink href={pageLink(later)} label="Later days">
        ›
      </StepLink>
    </div>
  );
  return (
    <Panel title="Days" note={`${formatDay(days[0] ?? '')} to ${formatDay(days.at(-1) ?? '')}`} tools={tools}>
      <Scroller label="Tables by days">
        <table class="grid" ref={element}>
          <thead>
            <tr>
              <th scope="col">Table</th>
              {days.map((day) => (
                <th key={day} scope="col" class={day === dt ? 'chosen' : undefined}>
                  <a href={linkTo({ ...place, dt: day })} aria-label={formatDay(day)} aria-current={day === dt}>
                    {Number(day.slice(6))}
                  </a>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {[...new Set(rows.map(({ table }) => table))].map((table) => (
              <tr key={table}>
                <th scope="row">{table}</th>
                {rows
                  .filter((cell) => cell.table === table)
                  .map((cell) => (
                    <Cell key={cell.dt} cell={cell} place={place} chosen={cell.dt === dt} />
                  ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <p class="legend">
        {['published', 'stale', 'failed', 'missing', 'warning', 'provisional', 'expired'].map((state) => (
          <State key={state} state={state} />
        ))}
      </p>
    </Panel>
  );
}

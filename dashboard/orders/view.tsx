import type { Answers } from '../../core/api/shapes.js';
import { formatCount, formatMoney, formatTime } from '../data/format.js';
import type { ViewProps } from '../data/place.js';
import { type Live, useApi, useLive } from '../data/use-live.js';
import { Card, Empty, Loaded, Panel, Staleness } from '../parts/panel.js';
import { Meter, Table } from '../parts/table.js';
import { WindowsChart } from './chart.js';
import { loadWindows, sumOf, WINDOW_MS, type Windows } from './windows.js';

function asOfText({ data, error }: Live<{ asOf?: string }>, timezone: string): string {
  if (!data) return error ?? 'Loading…';
  return data.asOf
    ? `As of ${formatTime(data.asOf, 'moment', timezone)} ${timezone}`
    : 'Not summed until the first run';
}

function spanText({ data, error }: Live<Windows>, timezone: string): string {
  const [first, last] = [data?.points[0], data?.points.at(-1)];
  if (!first || !last) return data ? 'No orders yet' : (error ?? 'Loading…');
  if (data?.current) return `Since ${formatTime(first.begin, 'second', timezone)}`;
  return `In the hour to ${formatTime(last.begin + WINDOW_MS, 'moment', timezone)}`;
}

function Leaderboard({ rows, asOf }: Answers['top']) {
  const most = rows[0]?.totalPrice;
  if (most === undefined)
    return <Empty>{asOf ? 'Nobody had ordered by the last run.' : 'Each run ranks the spenders.'}</Empty>;
  return (
    <Table
      class="ranking"
      rows={rows}
      fields={[
        { title: '#', cell: (_, index) => index + 1, class: 'rank' },
        {
          title: 'User',
          cell: (row) => <Meter label={row.UserId} share={most > 0 ? row.totalPrice / most : 0} />,
          class: 'wide',
        },
        { title: 'Orders', cell: (row) => formatCount(row.count), class: 'number minor' },
        { title: 'Amount', cell: (row) => formatMoney(row.totalPrice), class: 'number' },
      ]}
    />
  );
}

export function OrdersView({ project: { timezone } }: ViewProps) {
  const total = useApi<Answers['total']>('orders/total', {}, 10);
  const top = useApi<Answers['top']>('orders/top', { limit: 10 }, 10);
  const windows = useLive('windows', loadWindows, 2);
  const [all] = total.data?.rows ?? [];
  const recent = windows.data && sumOf(windows.data.points);
  const [asOf, span] = [asOfText(total, timezone), spanText(windows, timezone)];

  return (
    <>
      <div class="heading">
        <h1>Orders</h1>
        {windows.at && (
          <span class={`badge ${windows.error ? 'stale' : 'live'}`}>
            {windows.error ? 'Stale' : `Live · ${formatTime(windows.at, 'second', timezone)} ${timezone}`}
          </span>
        )}
      </div>
      <Staleness of={[windows, total, top]} timezone={timezone} />
      <div class="cards">
        <Card title="Total orders" value={formatCount(all?.count)} note={asOf} />
        <Card title="Total amount" value={formatMoney(all?.totalPrice)} note={asOf} />
        <Card title="Latest orders" value={formatCount(recent?.count)} note={span} />
        <Card title="Latest amount" value={formatMoney(recent?.totalPrice)} note={span} />
      </div>
      <div class="split fill">
        <Panel
          title="Every 30 seconds"
          note={
            windows.data?.current === false
              ? `${span}. There has been no order in the past hour.`
              : 'By the time of each order'
          }
        >
          <Loaded from={windows}>
            {({ points }) =>
              points.length > 0 ? (
                <WindowsChart points={points} timezone={timezone} />
              ) : (
                <Empty>
                  No orders yet. <code>daybook orders generate --rate 5</code> writes made-up ones.
                </Empty>
              )
            }
          </Loaded>
        </Panel>
        <Panel title="Top spenders" note={top.data?.asOf && asOfText(top, timezone)}>
          <Loaded from={top}>{(data) => <Leaderboard {...data} />}</Loaded>
        </Panel>
      </div>
    </>
  );
}

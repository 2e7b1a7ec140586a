import type { Answers, Dimension } from '../../core/api/shapes.js';
import { formatCount, formatShare } from '../data/format.js';
import type { Live } from '../data/use-live.js';
import { Empty, Loaded, Panel } from '../parts/panel.js';
import { Meter, Table } from '../parts/table.js';

export type Shares = Answers['shares'];
type Share = Shares['rows'][number];

const NAMES: Partial<Record<Dimension, Map<string, string>>> = {
  device: new Map(
    Object.entries({
      android: 'Android',
      iphone: 'iPhone',
      ipad: 'iPad',
      macintosh: 'Mac',
      windows_pc: 'Windows PC',
      windows_phone: 'Windows Phone',
      unknown: 'Other',
    }),
  ),
  identity: new Map(Object.entries({ user: 'People', crawler: 'Crawlers', feed: 'Feed readers', unknown: 'Other' })),
  referer: new Map([['', '(direct)']]),
};

function nameOf({ dimension, value }: Share): string {
  return value === null ? '(not known)' : (NAMES[dimension]?.get(value) ?? (value || '(empty)'));
}

export const sharesOf = (shares: Shares | undefined, wanted: Dimension): Share[] =>
  shares?.rows.filter(({ dimension }) => dimension === wanted) ?? [];

export const viewsOf = (rows: Share[]): number => rows.reduce((sum, { views }) => sum + views, 0);

/** By the first number in its name. "Under 20" comes before "20-30", and a range with no number comes last. */
function ageOrder({ value }: Share): number {
  const [first, second] = value?.match(/\d+/g) ?? [];
  return Number(first ?? Number.MAX_SAFE_INTEGER) + (second ? 0.5 : 0);
}

function ShareTable({ rows, title }: { rows: Share[]; title: string }) {
  const most = Math.max(...rows.map(({ views }) => views));
  return (
    <Table
      class="ranking"
      rows={rows}
      fields={[
        {
          title,
          cell: (row) => <Meter label={nameOf(row)} share={row.views / most} faint={!row.value} />,
          class: 'wide',
        },
        { title: 'Views', cell: ({ views }) => formatCount(views), class: 'number' },
        { title: 'Visitors', cell: ({ visitors }) => formatCount(visitors), class: 'number minor' },
      ]}
    />
  );
}

/** Two groups' shares of the page views, from either end of a bar. The rest lies between them. */
function Balance({ rows, ends }: { rows: Share[]; ends: (Share | undefined)[] }) {
  const [all, [left, right]] = [viewsOf(rows), ends];
  const widths = [left?.views ?? 0, all - (left?.views ?? 0) - (right?.views ?? 0), right?.views ?? 0];
  return (
    <div class="balance">
      <div class="parts">
        {widths.map((width, at) => (
          <i key={at} style={{ flexGrow: width }} />
        ))}
      </div>
      <p>
        {ends.map((end, at) => (
          <span key={at}>
            <b>{end && formatShare(end.views / all)}</b> {end && nameOf(end)}
          </span>
        ))}
      </p>
    </div>
  );
}

export function SharePanel(props: {
  title: string;
  column: string;
  note?: string;
  dimension: Dimension;
  from: Live<Shares>;
}) {
  const { title, column, note, dimension, from } = props;
  return (
    <Panel title={title} note={note}>
      <Loaded from={from}>
        {(shares) => {
          const rows = sharesOf(shares, dimension);
          if (rows.length === 0) return <Empty>{shares.unavailable[dimension] ?? 'Nobody came on this day.'}</Empty>;
          rows.sort((a, b) => Number(a.value === null) - Number(b.value === null));
          if (dimension === 'age_range') rows.sort((a, b) => ageOrder(a) - ageOrder(b));
          return (
            <>
              {dimension === 'identity' && (
                <Balance
                  rows={rows}
                  ends={['user', 'crawler'].map((kind) => rows.find(({ value }) => value === kind))}
                />
              )}
              {dimension === 'gender' && <Balance rows={rows} ends={rows.filter(({ value }) => value).slice(0, 2)} />}
              <ShareTable rows={rows} title={column} />
            </>
          );
        }}
      </Loaded>
    </Panel>
  );
}

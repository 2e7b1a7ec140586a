import type { Answers } from '../../core/api/shapes.js';
import { ABSENT, formatCount, formatDay, formatShare } from '../data/format.js';
import { linkTo, type ViewProps } from '../data/place.js';
import { type Live, useApi } from '../data/use-live.js';
import { Chart } from '../parts/chart.js';
import { Card, Empty, Loaded, Panel, Staleness, StepLink } from '../parts/panel.js';
import { SharePanel, type Shares, sharesOf, viewsOf } from './shares.js';

type Trend = Answers['trend'];

const REFRESH_SECONDS = 30;

const dayLink = (dt: string | undefined): string | undefined => dt && linkTo({ view: 'audience', dt });
const chooseDay = (dt: string): void => location.assign(linkTo({ view: 'audience', dt }));

function DayPicker({ days, dt }: { days: string[]; dt: string }) {
  return (
    <div class="controls">
      <StepLink href={dayLink(days.findLast((day) => day < dt))} label="Earlier day">
        ‹
      </StepLink>
      <select aria-label="Day" value={dt} onChange={({ currentTarget }) => chooseDay(currentTarget.value)}>
        {[...new Set([...days, dt])]
          .sort()
          .reverse()
          .map((day) => (
            <option key={day} value={day}>
              {formatDay(day)}
            </option>
          ))}
      </select>
      <StepLink href={dayLink(days.find((day) => day > dt))} label="Later day">
        ›
      </StepLink>
    </div>
  );
}

function changeText({ rows }: Trend, dt: string, figure: 'views' | 'visitors'): string {
  const at = rows.findIndex((row) => row.dt === dt);
  const [before, now] = [rows[at - 1]?.[figure], rows[at]?.[figure]];
  if (!before || now == null) return 'No day before to compare with';
  if (now === before) return 'As on the day before';
  return `${now > before ? '▲' : '▼'} ${formatShare(Math.abs(now / before - 1))} on the day before`;
}

function Day({ trend, dt, timezone }: { trend: Live<Trend> & { data: Trend }; dt: string; timezone: string }) {
  const visitors = useApi<Shares>('audience/visitors', { dt }, REFRESH_SECONDS);
  const traffic = useApi<Shares>('audience/traffic', { dt }, REFRESH_SECONDS);
  const [all] = sharesOf(visitors.data, 'all');
  const identities = sharesOf(traffic.data, 'identity');
  const crawled = viewsOf(identities.filter(({ value }) => value === 'crawler'));
  const { rows } = trend.data;
  const noteOf = (text: string): string =>
    all ? text : visitors.data || visitors.error ? 'Not available' : 'Loading…';

  return (
    <>
      <Staleness of={[trend, visitors, traffic]} timezone={timezone} />
      <div class="cards">
        <Card title="Page views" value={formatCount(all?.views)} note={noteOf(changeText(trend.data, dt, 'views'))} />
        <Card
          title="Visitors"
          value={formatCount(all?.visitors)}
          note={noteOf(changeText(trend.data, dt, 'visitors'))}
        />
        <Card
          title="Views per visitor"
          value={all?.visitors ? formatCount(Math.round((all.views / all.visitors) * 10) / 10) : ABSENT}
          note={noteOf('A visitor is a user id')}
        />
        <Card title="Crawlers" value={formatShare(crawled / viewsOf(identities))} note="Of all requests" />
      </div>
      <div class="split">
        <Panel title="Day by day" note="Choose a bar to see its day">
          <Chart
            label="Page views and visitors on each day"
            points={rows}
            axis={{ name: 'Day', title: (row) => formatDay(row.dt), tick: (row) => formatDay(row.dt, 'day') }}
            bars={{ name: 'Page views', value: ({ views }) => views, text: ({ views }) => formatCount(views) }}
            line={{ name: 'Visitors', value: (row) => row.visitors, text: (row) => formatCount(row.visitors) }}
            chosen={rows.find((row) => row.dt === dt)}
            onChoose={(row) => chooseDay(row.dt)}
          />
        </Panel>
        <SharePanel
          title="People and crawlers"
          column="Kind"
          note="By what the browser calls itself"
          dimension="identity"
          from={traffic}
        />
      </div>
      <div class="thirds">
        <SharePanel title="Devices" column="Device" dimension="device" from={traffic} />
        <SharePanel title="Age ranges" column="Age" dimension="age_range" from={visitors} />
        <SharePanel title="Genders" column="Gender" dimension="gender" from={visitors} />
        <SharePanel title="Top pages" column="Page" dimension="page" from={traffic} />
        <SharePanel title="Top referers" column="Site" dimension="referer" from={traffic} />
        <SharePanel title="Zodiac signs" column="Sign" dimension="zodiac" from={visitors} />
      </div>
    </>
  );
}

export function AudienceView({ project, place }: ViewProps) {
  const trend = useApi<Trend>('audience/trend', { dt: place.dt }, REFRESH_SECONDS, { keep: true });
  const dt = place.dt ?? trend.data?.days.at(-1);
  return (
    <>
      <div class="heading">
        <h1>Audience</h1>
        {trend.data && dt && <DayPicker days={trend.data.days} dt={dt} />}
      </div>
      <Loaded from={trend}>
        {(data) =>
          dt && !data.unavailable ? (
            <Day trend={{ ...trend, data }} dt={dt} timezone={project.timezone} />
          ) : (
            <Panel title="No audience to show">
              <Empty>
                {data.unavailable ?? (
                  <>
                    No day is published yet. <code>daybook run</code> runs yesterday.
                  </>
                )}
              </Empty>
            </Panel>
          )
        }
      </Loaded>
    </>
  );
}

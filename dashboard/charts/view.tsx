// A file of dashboards/ as a page.
import type { Answers } from '../../core/api/shapes.js';
import { formatDay } from '../data/format.js';
import { linkTo, type Place, type ViewProps } from '../data/place.js';
import { useApi } from '../data/use-live.js';
import { Empty, Loaded, Panel, StepLink } from '../parts/panel.js';
import { ChartFrame, REFRESH_SECONDS } from './frame.js';

function DayPicker({ days, dt, place }: { days: string[]; dt: string; place: Place }) {
  const linkOf = (day: string | undefined): string | undefined => day && linkTo({ view: place.view, dt: day });
  return (
    <div class="controls">
      <StepLink href={linkOf(days.findLast((day) => day < dt))} label="Earlier day">
        ‹
      </StepLink>
      <select
        aria-label="Day"
        value={dt}
        onChange={({ currentTarget }) => location.assign(linkOf(currentTarget.value) ?? '')}
      >
        {[...new Set([...days, dt])]
          .sort()
          .reverse()
          .map((day) => (
            <option key={day} value={day}>
              {formatDay(day)}
            </option>
          ))}
      </select>
      <StepLink href={linkOf(days.find((day) => day > dt))} label="Later day">
        ›
      </StepLink>
    </div>
  );
}

export function ChartsView({ project, place, name, title }: ViewProps & { name: string; title: string }) {
  const page = useApi<Answers['page']>(`charts/${encodeURIComponent(name)}`, {}, REFRESH_SECONDS);
  const dt = place.dt?.replace(/^(\d{4})-(\d\d)-(\d\d)$/, '$1$2$3') || page.data?.dt;
  return (
    <>
      <div class="heading">
        <h1>{title}</h1>
        {page.data && dt && <DayPicker days={page.data.days} dt={dt} place={place} />}
      </div>
      <Loaded from={page}>
        {({ rows, readsTables }) =>
          dt || !readsTables ? (
            <div class="frames">
              {rows.map((look) => (
                <ChartFrame key={look.name} page={name} look={look} dt={dt} timezone={project.timezone} />
              ))}
            </div>
          ) : (
            <Panel title="Nothing to show">
              <Empty>
                No day is published yet. <code>daybook run</code> runs yesterday.
              </Empty>
            </Panel>
          )
        }
      </Loaded>
    </>
  );
}

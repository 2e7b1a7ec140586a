import type { ComponentChildren } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Answers } from '../core/api/shapes.js';
import { ChartsView } from './charts/view.js';
import { linkTo, usePlace, type ViewProps } from './data/place.js';
import { isSignedIn, signOut } from './data/sign-in.js';
import { get, refreshAll, useApi, useLive } from './data/use-live.js';
import { OrdersView } from './orders/view.js';
import { Loaded, Notice } from './parts/panel.js';
import { ThemeButton } from './parts/theme.js';
import { PipelineView } from './pipeline/view.js';

interface Tab {
  /** Its address, after `#/`. */
  view: string;
  title: string;
  show(props: ViewProps): ComponentChildren;
}

/** The first is the one that opens. That is the order board only in a project that sums its orders. */
function tabsOf(project: Answers['project'] | undefined): Tab[] {
  if (!project) return [];
  const orders: Tab = { view: 'orders', title: 'Orders', show: (props) => <OrdersView {...props} /> };
  const pipeline: Tab = { view: 'pipeline', title: 'Pipeline', show: (props) => <PipelineView {...props} /> };
  const pages = project.pages.map(
    ({ name, title }): Tab => ({
      // A file may well be called orders.yaml.
      view: `${name === orders.view || name === pipeline.view ? 'charts/' : ''}${encodeURIComponent(name)}`,
      title,
      show: (props) => <ChartsView key={name} {...props} name={name} title={title} />,
    }),
  );
  if (!project.orders) return [...pages, pipeline];
  const sumsOrders = project.rows.some(({ inputs }) => inputs.includes('order_source'));
  return sumsOrders ? [orders, ...pages, pipeline] : [...pages, pipeline, orders];
}

/** `daybook serve` says when the project's files have changed, so that an edit shows at once. */
function useEdits(watches: boolean): void {
  const { data } = useLive('revision', () => get<Answers['revision']>('revision'), 1, { wait: !watches });
  const revision = data?.rows[0]?.revision;
  const seen = useRef(revision);
  useEffect(() => {
    if (seen.current !== undefined) refreshAll();
    seen.current = revision;
  }, [revision]);
}

export function App() {
  const place = usePlace();
  const project = useApi<Answers['project']>('project', {}, 15);
  useEdits(!isSignedIn());
  const tabs = tabsOf(project.data);
  const shown = tabs.find(({ view }) => view === place.view) ?? tabs[0];
  const title = shown?.title;
  const projectName = project.data?.name;
  useEffect(() => {
    document.title = [title, projectName, 'Daybook'].filter(Boolean).join(' · ');
  }, [title, projectName]);

  return (
    <>
      <header class="bar">
        <span class="brand">
          <img src="icon.svg" alt="" width="26" height="26" />
          Daybook <span class="project">{projectName}</span>
        </span>
        <nav aria-label="Views">
          {tabs.map(({ view, title }) => (
            <a
              key={view}
              href={linkTo({ view, dt: place.dt })}
              aria-current={view === shown?.view ? 'page' : undefined}
            >
              {title}
            </a>
          ))}
        </nav>
        <span class="tools">
          <ThemeButton />
          {isSignedIn() && (
            <button type="button" onClick={signOut}>
              Sign out
            </button>
          )}
        </span>
      </header>
      <main>
        {project.data?.problem && (
          <Notice tone="warn">
            The project does not compile, so this is its last sound form.
            <pre>{project.data.problem}</pre>
          </Notice>
        )}
        {project.data && shown ? (
          shown.show({ project: project.data, place: { ...place, view: shown.view } })
        ) : (
          <>
            <h1>Daybook</h1>
            <Loaded from={project}>{() => null}</Loaded>
          </>
        )}
      </main>
    </>
  );
}

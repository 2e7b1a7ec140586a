import { useEffect } from 'preact/hooks';
import type { Answers } from '../core/api/shapes.js';
import { AudienceView } from './audience/view.js';
import { usePlace } from './data/place.js';
import { isSignedIn, signOut } from './data/sign-in.js';
import { useApi } from './data/use-live.js';
import { OrdersView } from './orders/view.js';
import { Loaded, Notice } from './parts/panel.js';
import { ThemeButton } from './parts/theme.js';
import { PipelineView } from './pipeline/view.js';

const VIEWS = [
  { name: 'orders', title: 'Orders', View: OrdersView },
  { name: 'audience', title: 'Audience', View: AudienceView },
  { name: 'pipeline', title: 'Pipeline', View: PipelineView },
] as const;

export function App() {
  const place = usePlace();
  const project = useApi<Answers['project']>('project', {}, 15);
  const { name: shown, title, View } = VIEWS.find(({ name }) => name === place.view) ?? VIEWS[0];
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
          {VIEWS.map(({ name, title }) => (
            <a key={name} href={`#/${name}`} aria-current={name === shown ? 'page' : undefined}>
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
      <main class={shown}>
        {project.data?.problem && (
          <Notice tone="warn">
            The project does not compile, so this is its last sound form.
            <pre>{project.data.problem}</pre>
          </Notice>
        )}
        {project.data ? (
          <View project={project.data} place={place} />
        ) : (
          <>
            <h1>{title}</h1>
            <Loaded from={project}>{() => null}</Loaded>
          </>
        )}
      </main>
    </>
  );
}

import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';
import { formatTime } from '../data/format.js';
import type { Live } from '../data/use-live.js';

type Children = { children?: ComponentChildren };

export function Panel(
  props: Children & { title: string; note?: ComponentChildren; tools?: ComponentChildren; class?: string },
) {
  const id = useId();
  return (
    <section class={`panel ${props.class ?? ''}`} aria-labelledby={id}>
      <header>
        <div>
          <h2 id={id}>{props.title}</h2>
          {props.note && <p class="note">{props.note}</p>}
        </div>
        {props.tools}
      </header>
      {props.children}
    </section>
  );
}

export function Figure({ value, note }: { value: string; note?: string }) {
  return (
    <div>
      <p class="figure" style={{ '--length': value.length }}>
        {value}
      </p>
      <p class="note">{note}</p>
    </div>
  );
}

export function Card({ title, value, note }: { title: string; value: string; note?: string }) {
  return (
    <section class="panel card" aria-label={title}>
      <h2>{title}</h2>
      <Figure value={value} note={note} />
    </section>
  );
}

export function Notice({ tone, children }: Children & { tone: 'warn' | 'bad' }) {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

export function Empty({ children }: Children) {
  return (
    <div class="empty">
      <p>{children}</p>
    </div>
  );
}

/** Shows what has loaded, or that it is loading, or why it has not. */
export function Loaded<T>({ from, children }: { from: Live<T>; children: (data: T) => ComponentChildren }) {
  if (from.data !== undefined) return <>{children(from.data)}</>;
  if (from.error) return <Notice tone="bad">{from.error}</Notice>;
  return (
    <div class="empty loading" role="status">
      Loading…
    </div>
  );
}

/** Warns that what is on the screen is no longer being refreshed. */
export function Staleness({ of, timezone }: { of: Live<unknown>[]; timezone: string }) {
  const { at, error } = of.find((live) => live.error && live.at) ?? {};
  if (!at) return null;
  return (
    <Notice tone="warn">
      Not updated since {formatTime(at, 'second', timezone)}. {error} Trying again.
    </Notice>
  );
}

/** What is wider or taller than its panel must be reachable by keyboard. */
export function Scroller({ label, children }: Children & { label: string }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys scroll it
    <section class="scroller" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}

/** A link to a neighbouring day or page, which is greyed where there is none. */
export function StepLink({ href, label, children }: Children & { href?: string; label: string }) {
  if (!href) {
    return (
      <button type="button" disabled aria-label={label}>
        {children}
      </button>
    );
  }
  return (
    <a class="button" href={href} aria-label={label}>
      {children}
    </a>
  );
}

export function Tabs(props: {
  label: string;
  choices: [key: string, title: string][];
  chosen: string;
  href(key: string): string;
}) {
  return (
    <nav class="tabs" aria-label={props.label}>
      {props.choices.map(([key, title]) => (
        <a key={key} href={props.href(key)} aria-current={key === props.chosen}>
          {title}
        </a>
      ))}
    </nav>
  );
}

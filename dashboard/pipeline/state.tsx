// A state is never told by colour alone: it has a mark too.

const LOOKS: Record<string, [tone: string, mark: string]> = {
  published: ['good', '✓'],
  succeeded: ['good', '✓'],
  kept: ['good', '✓'],
  current: ['good', '✓'],
  passed: ['good', '✓'],
  running: ['warn', '…'],
  stale: ['warn', '~'],
  provisional: ['warn', '?'],
  expired: ['idle', '–'],
  growing: ['warn', '↗'],
  warning: ['warn', '!'],
  'rolled back': ['warn', '↶'],
  failed: ['bad', '✗'],
};

export function lookOf(state: string): { tone: string; mark: string } {
  const [tone, mark] = LOOKS[state] ?? ['idle', '·'];
  return { tone, mark };
}

export function State({ state, text = state }: { state: string; text?: string }) {
  const { tone, mark } = lookOf(state);
  return (
    <span class={`state ${tone}`}>
      <i aria-hidden="true">{mark}</i>
      {text}
    </span>
  );
}

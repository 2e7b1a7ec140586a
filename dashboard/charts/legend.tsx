import type { Paint } from '../parts/canvas.js';

/** The style sheet has `--series-0` and so on. */
const NAMED_COLORS = 8;

/** Past the named colours, hues a golden angle apart, so that neighbours differ however many there are. */
export function seriesColor(at: number, paint?: Paint): string {
  if (at >= NAMED_COLORS) return `hsl(${Math.round(at * 137.5) % 360}, 55%, ${at % 2 ? 45 : 58}%)`;
  return paint ? paint.color(`series-${at}`) : `var(--series-${at})`;
}

export function Swatch({ at }: { at: number }) {
  return <i class="swatch" style={{ background: seriesColor(at) }} />;
}

/** Choosing a series shows it alone, and choosing it again shows all. */
export function Legend(props: { names: string[]; chosen?: string; onChoose(name: string | undefined): void }) {
  const { names, chosen, onChoose } = props;
  return (
    <div class="keys">
      {names.map((name, at) => (
        <button
          key={at}
          type="button"
          title={name}
          aria-pressed={name === chosen}
          onClick={() => onChoose(name === chosen ? undefined : name)}
        >
          <Swatch at={at} />
          <span>{name}</span>
        </button>
      ))}
    </div>
  );
}

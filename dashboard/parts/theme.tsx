import { useEffect, useState } from 'preact/hooks';

const system = matchMedia('(prefers-color-scheme: dark)');
const root = document.documentElement;
const CHANGED = 'themechange';

function apply(): void {
  root.dataset.theme = localStorage.getItem('theme') ?? (system.matches ? 'dark' : 'light');
  dispatchEvent(new Event(CHANGED));
}

system.addEventListener('change', apply);
apply();

export function useTheme(): string | undefined {
  const [theme, setTheme] = useState(root.dataset.theme);
  useEffect(() => {
    const follow = (): void => setTheme(root.dataset.theme);
    addEventListener(CHANGED, follow);
    follow();
    return () => removeEventListener(CHANGED, follow);
  }, []);
  return theme;
}

export function ThemeButton() {
  const other = useTheme() === 'dark' ? 'light' : 'dark';
  const choose = (): void => {
    // Choosing what the system has returns to following the system.
    if (system.matches === (other === 'dark')) localStorage.removeItem('theme');
    else localStorage.setItem('theme', other);
    apply();
  };
  return (
    <button
      type="button"
      onClick={choose}
      aria-label={`Switch to the ${other} theme`}
      title={`Switch to the ${other} theme`}
    >
      <svg viewBox="0 0 16 16" width="1.1em" height="1.1em" aria-hidden="true">
        <circle cx="8" cy="8" r="6.5" fill="none" stroke="currentColor" stroke-width="1.5" />
        <path d="M8 1.5a6.5 6.5 0 0 1 0 13z" fill="currentColor" />
      </svg>
    </button>
  );
}

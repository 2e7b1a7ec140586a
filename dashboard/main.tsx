import { render } from 'preact';
import { App } from './app.js';
import { signIn } from './data/sign-in.js';
import { Notice } from './parts/panel.js';

const root = document.getElementById('app') as HTMLElement;
try {
  await signIn();
  render(<App />, root);
} catch (error) {
  render(
    <main>
      <h1>Daybook</h1>
      <Notice tone="bad">
        {(error as Error).message} <a href=".">Try again</a>
      </Notice>
    </main>,
    root,
  );
}

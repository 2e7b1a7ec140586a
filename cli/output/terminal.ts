// Colour and a line of progress, each only where a person is watching.
import { styleText } from 'node:util';

type Colour = 'green' | 'red' | 'yellow' | 'dim';

export function paint(colour: Colour, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb' ? styleText(colour, text) : text;
}

/** Shows a line on stderr that the next one replaces. Empty text clears it. */
export function showProgress(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY && process.env.TERM !== 'dumb') stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}`);
}

export function warn(text: string): void {
  showProgress('');
  console.error(`${paint('yellow', 'warning', process.stderr)}  ${text}`);
}

export function plural(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

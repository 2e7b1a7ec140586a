// Shared by the helpers that start real services for tests.
import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program and waits until `ready` resolves to something truthy. Throws with its output if it never does. */
export async function startService(
  command: string,
  args: string[],
  { env = {}, ready, ...options }: SpawnOptions & { ready(): Promise<unknown> },
) {
  const child = spawn(command, args, {
    ...options,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  let running = true;
  const keep = (text: string) => {
    output = (output + text).slice(-200_000);
  };
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);
  const ended = new Promise((resolve) =>
    child.on('exit', resolve).on('error', (error) => resolve(keep(error.message))),
  );
  ended.then(() => {
    running = false;
  });
  const stop = async () => {
    child.kill();
    const force = setTimeout(() => child.kill('SIGKILL'), 10_000);
    await ended;
    clearTimeout(force);
  };
  for (const deadline = Date.now() + 90_000; running && Date.now() < deadline; await sleep(100)) {
    if (await ready().catch(() => false)) return { stop, output: () => output };
  }
  await stop();
  throw new Error(`${command} did not start. "npm run test:services" installs what it needs.\n${output}`);
}

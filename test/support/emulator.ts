// An AWS emulator on loopback: LocalStack where Docker answers, and MiniStack otherwise.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { get as getSecurely } from 'node:https';
import { join, resolve } from 'node:path';
import { scratchFolder } from './scratch.js';
import { freePort, startService } from './services.js';

const endpointAt = (url) => ({ AWS_ENDPOINT_URL: url, AWS_ENDPOINT_URL_S3: url });

/** With `iam`, roles are enforced, which only MiniStack does here. It then needs TLS, as the buckets refuse plain HTTP. */
export async function startEmulator({ iam = false, miniStack = iam } = {}) {
  const docker = !miniStack && spawnSync('docker', ['info'], { stdio: 'ignore', timeout: 10_000 }).status === 0;
  return docker ? startLocalStack() : startMiniStack(iam);
}

async function startLocalStack() {
  const { LocalstackContainer } = await import('@testcontainers/localstack');
  // The last release line that starts without an account. It runs each Lambda in a container of its own.
  const container = await new LocalstackContainer('localstack/localstack:4.14')
    .withEnvironment({ DISABLE_EVENTS: '1' })
    .withBindMounts([{ source: '/var/run/docker.sock', target: '/var/run/docker.sock' }])
    .start();
  const url = container.getConnectionUri().replace('localhost', '127.0.0.1');
  return {
    url,
    env: endpointAt(url),
    clientSettings: { endpoint: url },
    stop: () => container.stop(),
    output: () => '',
  };
}

function certificateIn(folder) {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1,DNS:localhost';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  return { key, cert };
}

async function startMiniStack(iam) {
  const [folder, port] = [scratchFolder(), await freePort()];
  const url = `${iam ? 'https' : 'http'}://127.0.0.1:${port}`;
  const tls = iam ? certificateIn(folder) : undefined;
  const ca = tls && readFileSync(tls.cert);
  const env = { ...endpointAt(url), ...(tls && { NODE_EXTRA_CA_CERTS: tls.cert, AWS_CA_BUNDLE: tls.cert }) };
  const service = await startService(resolve('.tools/emulator/bin/ministack'), [], {
    cwd: folder,
    env: {
      ...env,
      ...(tls && { AUTH: 'true', USE_SSL: '1', MINISTACK_SSL_CERT: tls.cert, MINISTACK_SSL_KEY: tls.key }),
      GATEWAY_PORT: `${port}`,
      BIND_HOST: '127.0.0.1',
      MINISTACK_HOST: '127.0.0.1',
      IOT_MTLS_ENABLED: '0',
      SFTP_ENABLED: '0',
      TMPDIR: folder,
      // The functions must find everything in their own package.
      NODE_PATH: '',
    },
    ready: () =>
      new Promise((done, fail) => {
        (iam ? getSecurely : get)(`${url}/_ministack/health`, { ca }, (response) =>
          done(response.resume().statusCode === 200),
        ).on('error', fail);
      }),
  });
  return { url, env, clientSettings: { endpoint: url, requestHandler: { httpsAgent: { ca } } }, ...service };
}

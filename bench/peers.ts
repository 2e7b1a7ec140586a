// How Spark and Sail are started.
import { delimiter, join, resolve } from 'node:path';

export type Peer = 'spark' | 'sail';

const SPARK_SETTINGS = ['spark.driver.memory=4g', 'spark.ui.enabled=false', 'spark.sql.shuffle.partitions=8'];

/** The command line and the environment that run a script of this folder on a peer. */
export function peerCommand(peer: Peer, script: string, job: string): [command: string[], env: Record<string, string>] {
  const bin = resolve('.tools', peer, 'bin');
  const program =
    peer === 'sail'
      ? [join(bin, 'python')]
      : [join(bin, 'spark-submit'), ...SPARK_SETTINGS.flatMap((setting) => ['--conf', setting])];
  const env = {
    PATH: [bin, process.env.PATH].join(delimiter),
    PYTHONDONTWRITEBYTECODE: '1',
    SAIL_TELEMETRY__EXPORT_TRACES: 'false',
    SAIL_TELEMETRY__EXPORT_METRICS: 'false',
    SAIL_TELEMETRY__EXPORT_LOGS: 'false',
  };
  return [[...program, resolve('bench', script), peer, job], env];
}

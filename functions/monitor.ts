import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { METRIC_NAMESPACE } from '../core/pipeline/deployment.js';
import type { Monitor } from '../core/pipeline/services.js';

const logger = new Logger();
const metrics = new Metrics({ namespace: METRIC_NAMESPACE });

/** Figures for each table go to the log, where they are free to keep: CloudWatch bills each metric by the month. */
export function cloudWatchMonitor(requestId: string): Monitor {
  return {
    scheduleFired() {
      metrics.singleMetric().addMetric('ScheduledRuns', MetricUnit.Count, 1);
    },
    stepEnded(bizdate, { step, status, rows, seconds, engine, malformed, reason, warnings }) {
      // A reason's later lines may quote rows.
      const facts = {
        requestId,
        bizdate,
        step,
        status,
        rows,
        seconds,
        engine,
        malformed: malformed?.count,
        reason: reason?.split('\n')[0],
        warnings,
      };
      logger[status === 'failed' ? 'error' : 'info']('step ended', facts);
    },
    runEnded({ run, state, startedAt, steps }) {
      const seconds = (Date.now() - Date.parse(startedAt)) / 1000;
      logger.info('run ended', { requestId, bizdate: run.bizdate, execution: run.execution, state, seconds });
      metrics.addMetric('RunSeconds', MetricUnit.Seconds, seconds);
      metrics.addMetric('FailedSteps', MetricUnit.Count, steps.filter(({ status }) => status === 'failed').length);
      metrics.publishStoredMetrics();
    },
  };
}

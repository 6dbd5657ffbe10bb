import { Counter, Histogram } from 'prom-client';
import type { WorkFigures } from '#contracts';
import { registry } from './metrics.js';
import { openSpan, within, type OpenSpan } from './tracing.js';

const REPLY_SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30];
const JOB_SECONDS = [0.05, 0.25, 1, 5, 30, 120, 600, 3600];
const LATEST_KEPT = 200;

/** Outcomes that are Almanac's fault, not a caller's or a source's. */
const FAULT = /^(5\d\d|internal|unavailable|timeout|stage_crashed|stage_timeout)$/;

interface Instruments {
  /** The label that holds a work's name. */
  label: string;
  durations: Histogram;
  outcomes: Counter;
}

function instruments(noun: string, label: string, buckets: number[]): Instruments {
  const [name, registers] = [`almanac_${noun}`, [registry]];
  return {
    label,
    durations: new Histogram({
      name: `${name}_duration_seconds`,
      help: `How long a ${noun} took.`,
      labelNames: [label],
      buckets,
      registers,
    }),
    outcomes: new Counter({
      name: `${name}s_total`,
      help: `Finished ${noun}s, by outcome.`,
      labelNames: [label, 'outcome', 'fault'],
      registers,
    }),
  };
}

const KINDS = {
  request: instruments('request', 'route', REPLY_SECONDS),
  call: instruments('call', 'subject', REPLY_SECONDS),
  job: instruments('job', 'queue', JOB_SECONDS),
};

const totals = { handled: 0, errors: 0 };
const latestMs: number[] = [];

/** An HTTP request, a bus call or a job, from its start to its end: timed, counted and traced. */
export class Work {
  private readonly startedAt = performance.now();
  private readonly span?: OpenSpan;

  /** The name is a route, a subject or a queue: one of a fixed set, and never a caller's text. */
  constructor(
    private readonly kind: keyof typeof KINDS,
    private readonly name: string,
    parent?: string,
  ) {
    // A call that no request or job led to is a timer's, and would bury the traces that matter.
    if (kind === 'call' && parent === undefined) return;
    this.span = openSpan({ name, role: kind === 'job' ? 'consumer' : 'server', parent });
  }

  /** The calls and jobs that `step` leads to join this work's trace. */
  run<Result>(step: () => Result): Result {
    return within(this.span, step);
  }

  /** The outcome is an HTTP status, `ok` or an error's code. */
  end(outcome: string, requestId: string): void {
    const ms = performance.now() - this.startedAt;
    const isFault = FAULT.test(outcome);
    const { label, durations, outcomes } = KINDS[this.kind];
    durations.observe({ [label]: this.name }, ms / 1000);
    outcomes.inc({ [label]: this.name, outcome, fault: String(isFault) });
    latestMs[totals.handled++ % LATEST_KEPT] = ms;
    if (isFault) totals.errors++;
    this.span?.end({ 'almanac.outcome': outcome, 'almanac.request_id': requestId }, isFault);
  }
}

export function workFigures(): WorkFigures {
  const sorted = latestMs.toSorted((a, b) => a - b);
  const percentile = (share: number): number | null => {
    const ms = sorted[Math.ceil(sorted.length * share) - 1];
    return ms === undefined ? null : Math.round(ms * 10) / 10;
  };
  return { ...totals, p50_ms: percentile(0.5), p95_ms: percentile(0.95) };
}

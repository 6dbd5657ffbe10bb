import autocannon from 'autocannon';
import { ManagedProcess, nodeProcess } from '#local-servers';
import { freePort, startStack, testEnvironment } from '#testing';
import { median, type Benchmark, type BenchReport } from '../benchmark.js';
import { adminOf } from '../library.js';
import { prose } from '../prose.js';

const CONNECTIONS = 32;
const TARGET_RATIO = 0.6;
const ARTICLES = ['digests/2026-01-01', 'essays/first', 'essays/second', 'essays/third'];
const PATHS = ['/api/latest', '/api/essays/first'];

async function requestsPerSecond(url: string, duration: number, body: string): Promise<number> {
  const result = await autocannon({ url, connections: CONNECTIONS, duration });
  const isSame = (await (await fetch(url)).text()) === body;
  if (result.non2xx + result.errors > 0 || !isSame) throw new Error(`${url} gave wrong replies.`);
  return result['2xx'] / result.duration;
}

async function compare(url: string, rounds: number, seconds: number): Promise<[number, number]> {
  const body = await (await fetch(url)).text();
  const port = String(await freePort());
  const spec = nodeProcess('bare', 'bench/src/replies/bare-server.js', testEnvironment(), [
    port,
    url,
  ]);
  const server = await new ManagedProcess(spec).started();
  const [bare, own]: [number[], number[]] = [[], []];
  try {
    // Short turns let both meet the same moods of the machine. The first only warms them up.
    for (let round = 0; round <= rounds; round++) {
      bare.push(await requestsPerSecond(`http://127.0.0.1:${port}`, seconds, body));
      own.push(await requestsPerSecond(url, seconds, body));
    }
  } finally {
    await server.kill();
  }
  return [median(own.slice(1)), median(bare.slice(1))];
}

export const benchReplies: Benchmark = async ({ quick }) => {
  const [rounds, seconds] = quick ? [1, 3] : [9, 2];
  const title = `Anonymous reads, ${CONNECTIONS} connections, median of ${rounds} × ${seconds} s`;
  const report: BenchReport = { title, figures: {}, targets: [] };
  const stack = await startStack();
  try {
    const call = adminOf(stack);
    for (const [seed, path] of ARTICLES.entries()) {
      const body = JSON.stringify({ title: path, content: prose(seed, 10).join('\n\n') });
      await call(`/api/${path}`, { method: 'PUT', body });
    }
    for (const path of PATHS) {
      const [own, bare] = await compare(stack.url + path, rounds, seconds);
      report.figures[`${path} and the bare route, requests/s`] =
        `${Math.round(own)}, ${Math.round(bare)}`;
      report.figures[`${path}, ratio`] = (own / bare).toFixed(2);
      const description = `${path}: at least ${TARGET_RATIO} × a bare Nest route`;
      report.targets.push({ description, met: own >= TARGET_RATIO * bare });
    }
  } finally {
    await stack.dispose();
  }
  return report;
};

/** The special tokens of multilingual Whisper. Text lies below them, and times above. */
export const TOKEN = {
  end: 50_257,
  start: 50_258,
  transcribe: 50_359,
  noSpeech: 50_362,
  firstTime: 50_364,
} as const;

const SECONDS_PER_TIME_TOKEN = 0.02;
/** A window begins just before its speech does. */
const LATEST_FIRST_TIME = TOKEN.firstTime + 1 / SECONDS_PER_TIME_TOKEN;
/** A word with this share of the best one's probability is its rival. */
const CLOSE_CALL = 0.5;

/** Scored tokens from `from` up to, and without, `to`. */
type Range = [from: number, to: number];

export interface Phrase {
  start: number;
  /** Missing when the model stopped in the middle of it. */
  end?: number;
  tokens: number[];
}

export interface Choice {
  token: number;
  /** Among the tokens that were allowed. */
  logProbability: number;
  /** The same, with all times counted as one: a time's weight is spread over its neighbours. */
  logWeight: number;
}

function isTime(token: number | undefined): token is number {
  return token !== undefined && token >= TOKEN.firstTime;
}

/** The best token of a range, and the log of the range's total weight. */
function survey(scores: Float32Array, [from, to]: Range): { token: number; total: number } {
  let [token, best, sum] = [from, -Infinity, 0];
  for (let at = from; at < to; at++) {
    const score = scores[at] ?? -Infinity;
    if (score > best) [token, best] = [at, score];
  }
  for (let at = from; at < to; at++) sum += Math.exp((scores[at] ?? -Infinity) - best);
  return { token, total: sum > 0 ? best + Math.log(sum) : -Infinity };
}

export function probabilityOf(token: number, scores: Float32Array): number {
  return Math.exp((scores[token] ?? -Infinity) - survey(scores, [0, scores.length]).total);
}

/** The output is a series of `time text time`, with times that never run back, and then the end. */
function allowedAfter(written: number[], vocabulary: number): { words: Range; times: Range } {
  const none: Range = [0, 0];
  if (written.length === 0) return { words: none, times: [TOKEN.firstTime, LATEST_FIRST_TIME + 1] };
  const times = written.filter(isTime);
  const lastTime = times.at(-1) ?? TOKEN.firstTime;
  const isBetweenPhrases = times.length % 2 === 0;
  if (isBetweenPhrases) return { words: [TOKEN.end, TOKEN.end + 1], times: [lastTime, vocabulary] };
  return {
    words: [0, TOKEN.end + 1],
    times: isTime(written.at(-1)) ? none : [lastTime + 1, vocabulary],
  };
}

/** The likeliest next token and, if two words are close, the second of them. */
export function chooseTokens(scores: Float32Array, written: number[]): Choice[] {
  const allowed = allowedAfter(written, scores.length);
  const word = survey(scores, allowed.words);
  const time = survey(scores, allowed.times);
  const total = survey(Float32Array.of(word.total, time.total), [0, 2]).total;
  const scoreOf = (token: number): number => scores[token] ?? -Infinity;
  const choice = (token: number, weight = scoreOf(token)): Choice => ({
    token,
    logProbability: scoreOf(token) - total,
    logWeight: weight - total,
  });
  if (word.total === -Infinity || time.total > scoreOf(word.token)) {
    return [choice(time.token, time.total)];
  }
  if (word.token === TOKEN.end) return [choice(word.token)];
  const least = scoreOf(word.token) + Math.log(CLOSE_CALL);
  let rival: number | undefined;
  for (let token = 0; token < TOKEN.end; token++) {
    const isBetter = scoreOf(token) > (rival === undefined ? least : scoreOf(rival));
    if (isBetter && token !== word.token) rival = token;
  }
  return rival === undefined ? [choice(word.token)] : [choice(word.token), choice(rival)];
}

export function phrasesIn(written: number[]): Phrase[] {
  const phrases: Phrase[] = [];
  for (const token of written) {
    const last = phrases.at(-1);
    const open = last?.end === undefined ? last : undefined;
    const seconds = (token - TOKEN.firstTime) * SECONDS_PER_TIME_TOKEN;
    if (!isTime(token)) open?.tokens.push(token);
    else if (open) open.end = seconds;
    else phrases.push({ start: seconds, tokens: [] });
  }
  return phrases;
}

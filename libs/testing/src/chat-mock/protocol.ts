import type { IncomingMessage } from 'node:http';

interface MockToolCall {
  name: string;
  args: unknown;
}

/** What a model says, whatever the protocol. */
export interface Script {
  text?: string | string[];
  /** Sent in the protocol's own field for reasoning. */
  reasoning?: string;
  toolCalls?: MockToolCall[];
  /** `cut` closes without the end marker, `error` reports a fault in the stream, `hang` stays open. */
  ending?: 'stop' | 'length' | 'cut' | 'error' | 'hang';
  /** The finish reason as it is sent, in place of the one that `ending` implies. */
  reason?: string;
  /** Between two frames of the stream. */
  gapMs?: number;
  /** Sends the stream in pieces of this many bytes. */
  pieceBytes?: number;
}

export interface Answer extends Script {
  text: string[];
  toolCalls: (MockToolCall & { id: string })[];
  model: string;
  /** The request. */
  body: Record<string, unknown>;
  inputTokens: number;
  outputTokens: number;
}

/** A request, as far as all protocols agree. */
interface Reading {
  model: string;
  isStream: boolean;
  /** Every text in it, tool results included. */
  texts: string[];
  tools: string[];
  maxReplyTokens?: number;
  /** The rule of the protocol that it breaks. */
  fault?: string;
}

export type Frame = string | Buffer;

export interface Protocol<Body = never> {
  /** What follows the host in the base URL. */
  basePath: string;
  path: RegExp;
  streamType: string;
  hasKey(request: IncomingMessage, key: string): boolean;
  read(body: Body, request: IncomingMessage): Reading;
  refusal(status: number, message: string): object;
  whole(answer: Answer): object;
  /** Everything up to the end marker. */
  frames(answer: Answer): Frame[];
  ending(answer: Answer): Frame[];
  failure(message: string): Frame;
}

export function hasBearer({ headers }: IncomingMessage, key: string): boolean {
  return headers.authorization === `Bearer ${key}`;
}

/** A tool's arguments, as the two pieces in which a stream gives them. */
export function halves(args: unknown): string[] {
  const json = JSON.stringify(args);
  return [json.slice(0, json.length >> 1), json.slice(json.length >> 1)];
}

export function unanswered(calls: unknown[], results: unknown[]): string | undefined {
  return calls.join() === results.join() ? undefined : 'Each tool call needs its result.';
}

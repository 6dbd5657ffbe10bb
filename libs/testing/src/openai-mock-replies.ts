import type { ServerResponse } from 'node:http';
import { crc32 } from 'node:zlib';

export interface MockAnswer {
  content: string | string[];
  /** Sent as `reasoning_content`. */
  reasoning?: string;
  finishReason?: 'stop' | 'length';
}

export interface MockRefusal {
  status: number;
  message: string;
  code?: string;
}

export function sendJson(out: ServerResponse, status: number, body: object): void {
  out.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

export function sendRefusal(out: ServerResponse, { status, message, code }: MockRefusal): void {
  const type = status < 500 ? 'invalid_request_error' : 'server_error';
  sendJson(out, status, { error: { message, type, param: null, code: code ?? null } });
}

export function sendAnswer(
  out: ServerResponse,
  model: string,
  { content, reasoning, finishReason = 'stop' }: MockAnswer,
): void {
  const text = [content].flat().join('');
  const message = { role: 'assistant', reasoning_content: reasoning, content: text };
  sendJson(out, 200, {
    id: 'chatcmpl-mock',
    object: 'chat.completion',
    created: Math.floor(Date.now() / 1000),
    model,
    choices: [{ index: 0, message, finish_reason: finishReason }],
  });
}

/** Hashed word counts, so texts that share words point the same way. Not of unit length. */
export function wordVector(text: string, dimensions: number): number[] {
  const vector = new Array<number>(dimensions).fill(0);
  for (const word of text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [text]) {
    const slot = crc32(word) % dimensions;
    vector[slot] = (vector[slot] ?? 0) + 1;
  }
  return vector;
}

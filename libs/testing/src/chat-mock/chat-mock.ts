import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setImmediate as nextTick, setTimeout as sleep } from 'node:timers/promises';
import { sendJson } from '../openai-mock-replies.js';
import { anthropic } from './anthropic.js';
import { bedrock } from './bedrock.js';
import { ollama } from './ollama.js';
import { openai } from './openai.js';
import type { Answer, Frame, Protocol, Script } from './protocol.js';

const PROTOCOLS = { openai, ollama, anthropic, bedrock };
export type ChatProvider = keyof typeof PROTOCOLS;
export const CHAT_PROVIDER_NAMES = Object.keys(PROTOCOLS) as ChatProvider[];

export type ChatMockReply =
  string | Script | { status: number; message: string; retryAfterSeconds?: number };

export interface ChatMockRequest {
  model: string;
  isStream: boolean;
  /** All its text, tool results included. */
  prompt: string;
  tools: string[];
  maxReplyTokens?: number;
  body: Record<string, unknown>;
  /** Whether its connection has closed. */
  isClosed: boolean;
}

export interface ChatMock {
  readonly url: string;
  readonly requests: ChatMockRequest[];
  /** May be replaced while the mock runs. */
  reply: (request: ChatMockRequest) => ChatMockReply | Promise<ChatMockReply>;
  close(): Promise<void>;
}

/** A request without it gets 401. */
export const CHAT_MOCK_KEY = 'mock-key';

function tokensIn(text: string): number {
  return Math.ceil(text.length / 4);
}

function piecesOf(frames: Frame[], size: number | undefined): Frame[] {
  if (!size) return frames;
  const bytes = Buffer.concat(frames.map((frame) => Buffer.from(frame)));
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

async function stream(protocol: Protocol, answer: Answer, out: ServerResponse): Promise<void> {
  const { ending = 'stop', gapMs, pieceBytes } = answer;
  const frames = protocol.frames(answer);
  if (ending === 'error') frames.push(protocol.failure('The model is overloaded.'));
  if (ending === 'stop' || ending === 'length') frames.push(...protocol.ending(answer));
  out.writeHead(200, { 'content-type': protocol.streamType });
  for (const piece of piecesOf(frames, pieceBytes)) {
    if (out.destroyed) return;
    out.write(piece);
    await (gapMs ? sleep(gapMs) : nextTick());
  }
  if (ending !== 'hang') out.end();
}

async function serve(
  protocol: Protocol,
  mock: ChatMock,
  incoming: IncomingMessage,
  out: ServerResponse,
): Promise<void> {
  const refuse = (status: number, message: string): void =>
    sendJson(out, status, protocol.refusal(status, message));
  const body = (await json(incoming)) as Record<string, unknown>;
  if (!protocol.path.test(incoming.url ?? '')) return refuse(404, `No route ${incoming.url}.`);
  if (!protocol.hasKey(incoming, CHAT_MOCK_KEY)) return refuse(401, 'The key is wrong.');
  const { texts, fault, ...reading } = protocol.read(body as never, incoming);
  if (fault) return refuse(400, fault);
  const request = { ...reading, prompt: texts.join('\n'), body, isClosed: false };
  const number = mock.requests.push(request);
  out.once('close', () => (request.isClosed = true));

  const reply = await mock.reply(request);
  const script = typeof reply === 'string' ? { text: reply } : reply;
  if ('status' in script) {
    if (script.retryAfterSeconds) out.setHeader('retry-after', script.retryAfterSeconds);
    return refuse(script.status, script.message);
  }
  const text = [script.text ?? []].flat();
  const answer = {
    ...script,
    text,
    toolCalls: (script.toolCalls ?? []).map((call, at) => ({
      ...call,
      id: `call_${number}_${at}`,
    })),
    model: request.model,
    body,
    inputTokens: tokensIn(request.prompt),
    outputTokens: tokensIn(text.join('')),
  };
  if (request.isStream) await stream(protocol, answer, out);
  else sendJson(out, 200, protocol.whole(answer));
}

/** A loopback server that speaks one provider's chat protocol, and refuses what breaks its rules. */
export async function startChatMock(
  provider: ChatProvider,
  reply: ChatMock['reply'],
): Promise<ChatMock> {
  const protocol: Protocol = PROTOCOLS[provider];
  const server = createServer((incoming, out) => {
    serve(protocol, mock, incoming, out).catch((error: unknown) =>
      sendJson(out, 500, protocol.refusal(500, String(error))),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const mock: ChatMock = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${protocol.basePath}`,
    requests: [],
    reply,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
  return mock;
}

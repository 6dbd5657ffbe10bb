import { once } from 'node:events';
import { type IncomingMessage, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import {
  type MockAnswer,
  type MockRefusal,
  sendAnswer,
  sendJson,
  sendRefusal,
  wordVector,
} from './openai-mock-replies.js';

/** A reply that leaves the request open until the client gives up or the mock closes. */
export const NEVER_ANSWER = Symbol('never answer');

/** An array is joined. */
type MockReply = string | string[] | MockAnswer | MockRefusal | typeof NEVER_ANSWER;

interface OpenAiRequestBody {
  model: string;
  messages?: { role: string; content: string | { text?: string }[] }[];
  input?: string | string[];
  max_tokens?: number;
  max_completion_tokens?: number;
}

interface OpenAiRequest {
  path: string;
  authorization: string | undefined;
  body: OpenAiRequestBody;
  /** The text of all messages of a chat request. */
  prompt: string;
  /** The texts of an embedding request. */
  inputs: string[];
  /** Set once the request has been answered. */
  status?: number;
}

export interface OpenAiMockOptions {
  reply?: (prompt: string, request: OpenAiRequest) => MockReply | Promise<MockReply>;
  /** When set, a request without this key gets 401. */
  apiKey?: string;
  /** The limit on a prompt plus the reply length that it asks for. */
  maxPromptTokens?: number;
  maxEmbeddingInputs?: number;
  /** The limit on each input. */
  maxEmbeddingTokens?: number;
  /** 64 unless set. */
  dimensions?: number;
  /** One token for every four characters unless set. */
  countTokens?: (text: string) => number;
}

/** Every option may be replaced while the mock runs. */
export interface OpenAiMock extends OpenAiMockOptions {
  /** Ends in `/v1`. */
  readonly url: string;
  readonly requests: OpenAiRequest[];
  close(): Promise<void>;
}

const DEFAULT_DIMENSIONS = 64;

function tokensIn(mock: OpenAiMock, text: string): number {
  return mock.countTokens?.(text) ?? Math.ceil(text.length / 4);
}

function refuseOver(limit: number | undefined, tokens: number): MockRefusal | undefined {
  if (limit === undefined || tokens <= limit) return undefined;
  const message = `This model's maximum context length is ${limit} tokens. However, you requested ${tokens} tokens.`;
  return { status: 400, message, code: 'context_length_exceeded' };
}

async function chat(mock: OpenAiMock, request: OpenAiRequest, out: ServerResponse): Promise<void> {
  const { body, prompt } = request;
  const requested = tokensIn(mock, prompt) + (body.max_tokens ?? body.max_completion_tokens ?? 0);
  const reply = refuseOver(mock.maxPromptTokens, requested) ??
    (await mock.reply?.(prompt, request)) ?? { status: 500, message: 'The mock has no reply set.' };
  if (reply === NEVER_ANSWER) return;
  if (typeof reply === 'string' || Array.isArray(reply))
    sendAnswer(out, body.model, { content: reply });
  else if ('status' in reply) sendRefusal(out, reply);
  else sendAnswer(out, body.model, reply);
}

function refuseInputs(mock: OpenAiMock, inputs: string[]): MockRefusal | undefined {
  if (inputs.length === 0 || inputs.includes('')) {
    return { status: 400, message: 'The input must not be empty.' };
  }
  if (inputs.length > (mock.maxEmbeddingInputs ?? Infinity)) {
    return { status: 400, message: `Too many inputs: the limit is ${mock.maxEmbeddingInputs}.` };
  }
  const longest = Math.max(...inputs.map((input) => tokensIn(mock, input)));
  return refuseOver(mock.maxEmbeddingTokens, longest);
}

function embed(mock: OpenAiMock, { body, inputs }: OpenAiRequest, out: ServerResponse): void {
  const refusal = refuseInputs(mock, inputs);
  if (refusal) return sendRefusal(out, refusal);
  const tokens = tokensIn(mock, inputs.join(''));
  sendJson(out, 200, {
    object: 'list',
    model: body.model,
    // Only `index` says which input a vector is of.
    data: inputs
      .map((input, index) => ({
        object: 'embedding',
        index,
        embedding: wordVector(input, mock.dimensions ?? DEFAULT_DIMENSIONS),
      }))
      .reverse(),
    usage: { prompt_tokens: tokens, total_tokens: tokens },
  });
}

async function readRequest(incoming: IncomingMessage): Promise<OpenAiRequest> {
  const body = (await json(incoming)) as OpenAiRequestBody;
  const texts = (body.messages ?? []).flatMap(({ content }) =>
    typeof content === 'string' ? content : content.map(({ text }) => text ?? ''),
  );
  return {
    path: incoming.url ?? '',
    authorization: incoming.headers.authorization,
    body,
    prompt: texts.join('\n'),
    inputs: [body.input ?? []].flat(),
  };
}

async function serve(
  mock: OpenAiMock,
  incoming: IncomingMessage,
  out: ServerResponse,
): Promise<void> {
  const request = await readRequest(incoming);
  mock.requests.push(request);
  if (mock.apiKey && request.authorization !== `Bearer ${mock.apiKey}`) {
    sendRefusal(out, { status: 401, message: `Incorrect API key: ${request.authorization}` });
  } else if (request.path === '/v1/chat/completions') await chat(mock, request, out);
  else if (request.path === '/v1/embeddings') embed(mock, request, out);
  else sendRefusal(out, { status: 404, message: `Unknown route ${request.path}.` });
  if (out.headersSent) request.status = out.statusCode;
}

/** A loopback server that speaks OpenAI's embeddings and unstreamed chat completions. */
export async function startOpenAiMock(options: OpenAiMockOptions = {}): Promise<OpenAiMock> {
  const server = createServer((incoming, out) => {
    serve(mock, incoming, out).catch((error: unknown) =>
      sendRefusal(out, { status: 500, message: String(error) }),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const mock: OpenAiMock = {
    ...options,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
    requests: [],
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve()).closeAllConnections();
      }),
  };
  return mock;
}

import { crc32 } from 'node:zlib';
import { stopReason } from './anthropic.js';
import { halves, hasBearer, unanswered, type Answer, type Protocol } from './protocol.js';

interface Block {
  text?: string;
  toolUse?: { toolUseId: string };
  toolResult?: { toolUseId: string; content: Block[] };
}

interface Body {
  system?: Block[];
  messages: { content: Block[] }[];
  inferenceConfig?: { maxTokens?: number };
  toolConfig?: { tools: { toolSpec: { name: string } }[] };
}

const INFERENCE_FIELDS = ['maxTokens', 'temperature', 'topP', 'stopSequences'];
const STRING_HEADER = 7;

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function withChecksum(...parts: Buffer[]): Buffer {
  const bytes = Buffer.concat(parts);
  return Buffer.concat([bytes, uint32(crc32(bytes))]);
}

/** One message of AWS's binary event stream: two lengths, headers and payload, with checksums. */
function frame(kind: 'event' | 'exception', type: string, data: object): Buffer {
  const fields = {
    [`:${kind}-type`]: type,
    ':content-type': 'application/json',
    ':message-type': kind,
  };
  const headers = Buffer.concat(
    Object.entries(fields).flatMap(([name, value]) => [
      Buffer.of(name.length),
      Buffer.from(name),
      Buffer.of(STRING_HEADER, 0, value.length),
      Buffer.from(value),
    ]),
  );
  const payload = Buffer.from(JSON.stringify(data));
  const prelude = withChecksum(
    uint32(16 + headers.length + payload.length),
    uint32(headers.length),
  );
  return withChecksum(prelude, headers, payload);
}

function totals({ inputTokens, outputTokens }: Answer): object {
  const usage = { inputTokens, outputTokens, totalTokens: inputTokens + outputTokens };
  return { usage, metrics: { latencyMs: 1 } };
}

function blocksOf({ reasoning, text, toolCalls }: Answer): { start?: object; deltas: object[] }[] {
  const thinking = [{ text: reasoning }, { signature: 'signed' }];
  return [
    { deltas: reasoning ? thinking.map((reasoningContent) => ({ reasoningContent })) : [] },
    { deltas: text.map((piece) => ({ text: piece })) },
    ...toolCalls.map(({ id, name, args }) => ({
      start: { toolUse: { toolUseId: id, name } },
      deltas: halves(args).map((input) => ({ toolUse: { input } })),
    })),
  ].filter(({ deltas }) => deltas.length > 0);
}

function faultOf({ inferenceConfig = {}, toolConfig }: Body, blocks: Block[]): string | undefined {
  const unknown = Object.keys(inferenceConfig).find((name) => !INFERENCE_FIELDS.includes(name));
  const calls = blocks.flatMap(({ toolUse }) => toolUse?.toolUseId ?? []);
  if (unknown) return `inferenceConfig has no field ${unknown}.`;
  if (blocks.some(({ text }) => text?.trim() === '')) return 'A text block is blank.';
  if (calls.length > 0 && !toolConfig) return 'Tool blocks need toolConfig.';
  return unanswered(
    calls,
    blocks.flatMap(({ toolResult }) => toolResult?.toolUseId ?? []),
  );
}

/** Converse and ConverseStream. Of a signature, only the access key and the scope are checked. */
export const bedrock: Protocol<Body> = {
  basePath: '',
  path: /^\/model\/[^/]+\/converse(-stream)?$/,
  streamType: 'application/vnd.amazon.eventstream',
  hasKey: (request, key) =>
    hasBearer(request, key) ||
    /^AWS4-HMAC-SHA256 Credential=([^/]+)\/\d{8}\/[\w-]+\/bedrock\/aws4_request, /.exec(
      request.headers.authorization ?? '',
    )?.[1] === key,
  read: (body, { url = '' }) => {
    const blocks = [...(body.system ?? []), ...body.messages.flatMap(({ content }) => content)];
    return {
      model: decodeURIComponent(url.split('/')[2] ?? ''),
      isStream: url.endsWith('-stream'),
      texts: blocks
        .flatMap((block) => block.toolResult?.content ?? block)
        .flatMap(({ text }) => text ?? []),
      tools: body.toolConfig?.tools.map(({ toolSpec }) => toolSpec.name) ?? [],
      maxReplyTokens: body.inferenceConfig?.maxTokens,
      fault: faultOf(body, blocks),
    };
  },
  refusal: (_status, message) => ({ message }),
  whole: (answer) => ({
    output: { message: { role: 'assistant', content: [{ text: answer.text.join('') }] } },
    stopReason: stopReason(answer),
    ...totals(answer),
  }),
  frames: (answer) => [
    frame('event', 'messageStart', { role: 'assistant' }),
    ...blocksOf(answer).flatMap(({ start, deltas }, contentBlockIndex) => [
      ...(start ? [frame('event', 'contentBlockStart', { contentBlockIndex, start })] : []),
      ...deltas.map((delta) => frame('event', 'contentBlockDelta', { contentBlockIndex, delta })),
      frame('event', 'contentBlockStop', { contentBlockIndex }),
    ]),
  ],
  ending: (answer) => [
    frame('event', 'messageStop', { stopReason: stopReason(answer) }),
    frame('event', 'metadata', totals(answer)),
  ],
  failure: (message) => frame('exception', 'throttlingException', { message }),
};

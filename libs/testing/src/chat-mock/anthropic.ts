import { halves, unanswered, type Answer, type Protocol } from './protocol.js';

interface Block {
  type: string;
  text?: string;
  id?: string;
  tool_use_id?: string;
  content?: string;
}

interface Body {
  model: string;
  stream?: boolean;
  max_tokens?: number;
  system?: Block[];
  messages: { content: Block[] }[];
  tools?: { name: string }[];
  temperature?: number;
  top_p?: number;
  top_k?: number;
  thinking?: { type: string; budget_tokens?: number };
  tool_choice?: { type: string };
}

const MIN_THINKING_TOKENS = 1024;

const ERROR_TYPES: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  429: 'rate_limit_error',
  529: 'overloaded_error',
};

export function stopReason({ toolCalls, ending, reason }: Answer): string {
  if (reason) return reason;
  if (toolCalls.length > 0) return 'tool_use';
  return ending === 'length' ? 'max_tokens' : 'end_turn';
}

function event(type: string, data: object = {}): string {
  return `event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`;
}

function refusal(status: number, message: string): object {
  return { type: 'error', error: { type: ERROR_TYPES[status] ?? 'api_error', message } };
}

function message({ model, inputTokens }: Answer, outputTokens: number): object {
  const usage = { input_tokens: inputTokens, output_tokens: outputTokens };
  return { id: 'msg_1', type: 'message', role: 'assistant', model, content: [], usage };
}

function blocksOf({ reasoning, text, toolCalls }: Answer): [start: object, deltas: object[]][] {
  const thinking = [
    { type: 'thinking_delta', thinking: reasoning },
    { type: 'signature_delta', signature: 'signed' },
  ];
  const all: [object, object[]][] = [
    [{ type: 'thinking', thinking: '' }, reasoning ? thinking : []],
    [{ type: 'text', text: '' }, text.map((piece) => ({ type: 'text_delta', text: piece }))],
    ...toolCalls.map(({ id, name, args }): [object, object[]] => [
      { type: 'tool_use', id, name, input: {} },
      halves(args).map((half) => ({ type: 'input_json_delta', partial_json: half })),
    ]),
  ];
  return all.filter(([, deltas]) => deltas.length > 0);
}

function faultOf(body: Body, blocks: Block[]): string | undefined {
  const { max_tokens, temperature, top_p, top_k, thinking } = body;
  if (max_tokens === undefined) return 'max_tokens: Field required';
  if (temperature !== undefined && top_p !== undefined) return 'Give temperature or top_p.';
  if (thinking && (temperature ?? top_k) !== undefined) return 'Thinking takes no sampling.';
  if (thinking && body.tool_choice?.type === 'any') return 'Thinking cannot force a tool.';
  const budget = thinking?.budget_tokens;
  if (budget !== undefined && (budget < MIN_THINKING_TOKENS || budget >= max_tokens)) {
    return 'budget_tokens is out of range.';
  }
  if (blocks.some(({ text }) => text?.trim() === '')) return 'A text block is blank.';
  return unanswered(
    blocks.flatMap(({ id }) => id ?? []),
    blocks.flatMap(({ tool_use_id }) => tool_use_id ?? []),
  );
}

/** The Messages API. */
export const anthropic: Protocol<Body> = {
  basePath: '',
  path: /^\/v1\/messages$/,
  streamType: 'text/event-stream',
  hasKey: ({ headers }, key) => headers['x-api-key'] === key && 'anthropic-version' in headers,
  read: (body) => {
    const blocks = [...(body.system ?? []), ...body.messages.flatMap(({ content }) => content)];
    return {
      model: body.model,
      isStream: body.stream === true,
      texts: blocks.flatMap(({ text, content }) => text ?? content ?? []),
      tools: body.tools?.map(({ name }) => name) ?? [],
      maxReplyTokens: body.max_tokens,
      fault: faultOf(body, blocks),
    };
  },
  refusal,
  whole: (answer) => ({
    ...message(answer, answer.outputTokens),
    content: [{ type: 'text', text: answer.text.join('') }],
    stop_reason: stopReason(answer),
  }),
  frames: (answer) => [
    event('message_start', { message: message(answer, 1) }),
    event('ping'),
    ...blocksOf(answer).flatMap(([start, deltas], index) => [
      event('content_block_start', { index, content_block: start }),
      ...deltas.map((delta) => event('content_block_delta', { index, delta })),
      event('content_block_stop', { index }),
    ]),
  ],
  ending: (answer) => [
    event('message_delta', {
      delta: { stop_reason: stopReason(answer), stop_sequence: null },
      usage: { output_tokens: answer.outputTokens },
    }),
    event('message_stop'),
  ],
  failure: (text) => event('error', refusal(529, text)),
};

import { halves, hasBearer, unanswered, type Answer, type Protocol } from './protocol.js';

interface Body {
  model: string;
  stream?: boolean;
  max_tokens?: number;
  max_completion_tokens?: number;
  stream_options?: object;
  tool_choice?: unknown;
  messages: { content?: string | null; tool_calls?: { id: string }[]; tool_call_id?: string }[];
  tools?: { function: { name: string } }[];
}

function finishReason({ toolCalls, ending, reason }: Answer): string {
  return reason ?? (toolCalls.length > 0 ? 'tool_calls' : (ending ?? 'stop'));
}

function envelope({ model }: Answer, object: string, rest: object): object {
  return { id: 'chatcmpl-1', object, created: 1_700_000_000, model, ...rest };
}

function event(data: object): string {
  return `data: ${JSON.stringify(data)}\n\n`;
}

function chunk(answer: Answer, delta: object, reason: string | null = null): string {
  const choices = [{ index: 0, delta, finish_reason: reason }];
  return event(envelope(answer, 'chat.completion.chunk', { choices }));
}

function usage({ inputTokens: input, outputTokens: output }: Answer): object {
  return { prompt_tokens: input, completion_tokens: output, total_tokens: input + output };
}

function refusal(status: number, message: string): object {
  const type = status < 500 ? 'invalid_request_error' : 'server_error';
  return { error: { message, type, param: null, code: null } };
}

function faultOf(body: Body): string | undefined {
  if ('top_k' in body) return 'Unrecognized request argument supplied: top_k';
  if (body.stream_options && !body.stream) return 'Only a stream takes options.';
  if (body.tools?.length === 0 || (body.tool_choice && !body.tools)) return 'No tool is given.';
  return unanswered(
    body.messages.flatMap(({ tool_calls = [] }) => tool_calls.map(({ id }) => id)),
    body.messages.flatMap(({ tool_call_id }) => tool_call_id ?? []),
  );
}

/** Chat Completions, streamed as server-sent events. */
export const openai: Protocol<Body> = {
  basePath: '/v1',
  path: /^\/v1\/chat\/completions$/,
  streamType: 'text/event-stream',
  hasKey: hasBearer,
  read: (body) => ({
    model: body.model,
    isStream: body.stream === true,
    texts: body.messages.map(({ content }) => content ?? ''),
    tools: body.tools?.map((tool) => tool.function.name) ?? [],
    maxReplyTokens: body.max_tokens ?? body.max_completion_tokens,
    fault: faultOf(body),
  }),
  refusal,
  whole: (answer) => {
    const message = { role: 'assistant', content: answer.text.join('') };
    const choices = [{ index: 0, message, finish_reason: finishReason(answer) }];
    return envelope(answer, 'chat.completion', { choices, usage: usage(answer) });
  },
  frames: (answer) => [
    chunk(answer, { role: 'assistant', reasoning_content: answer.reasoning }),
    ...answer.text.map((content) => chunk(answer, { content })),
    ...answer.toolCalls
      .flatMap(({ id, name, args }, index) => [
        { index, id, type: 'function', function: { name, arguments: '' } },
        ...halves(args).map((half) => ({ index, function: { arguments: half } })),
      ])
      .map((call) => chunk(answer, { tool_calls: [call] })),
  ],
  ending: (answer) => [
    chunk(answer, {}, finishReason(answer)),
    ...(answer.body.stream_options
      ? [event(envelope(answer, 'chat.completion.chunk', { choices: [], usage: usage(answer) }))]
      : []),
    'data: [DONE]\n\n',
  ],
  failure: (message) => event(refusal(500, message)),
};

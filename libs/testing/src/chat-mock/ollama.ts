import { hasBearer, unanswered, type Answer, type Protocol } from './protocol.js';

interface Body {
  model: string;
  stream?: boolean;
  messages: {
    role: string;
    content: unknown;
    tool_calls?: { function: { arguments: unknown } }[];
  }[];
  tools?: { function: { name: string } }[];
  options?: { num_ctx?: number; num_predict?: number };
}

const DEFAULT_WINDOW = 4096;
const CHARACTERS_PER_TOKEN = 4;

function part({ model }: Answer, message: object, rest: object = { done: false }): object {
  const createdAt = '2025-01-01T00:00:00Z';
  return {
    model,
    created_at: createdAt,
    message: { role: 'assistant', content: '', ...message },
    ...rest,
  };
}

function done({ ending, inputTokens, outputTokens }: Answer): object {
  const reason = ending ?? 'stop';
  return {
    done: true,
    done_reason: reason,
    prompt_eval_count: inputTokens,
    eval_count: outputTokens,
  };
}

/** At the token limit, the text that the server had held back comes in the last line. */
function closingText({ ending, text }: Answer): string {
  return (ending === 'length' && text.at(-1)) || '';
}

function line(data: object): string {
  return `${JSON.stringify(data)}\n`;
}

function faultOf({ messages }: Body): string | undefined {
  const calls = messages.flatMap(({ tool_calls = [] }) => tool_calls);
  if (messages.some(({ content }) => typeof content !== 'string'))
    return 'content must be a string';
  if (calls.some((call) => typeof call.function.arguments !== 'object')) {
    return 'arguments must be an object';
  }
  return unanswered([calls.length], [messages.filter(({ role }) => role === 'tool').length]);
}

/** `/api/chat`, streamed as lines of JSON. Of too long a prompt, it silently keeps only the end. */
export const ollama: Protocol<Body> = {
  basePath: '',
  path: /^\/api\/chat$/,
  streamType: 'application/x-ndjson',
  hasKey: hasBearer,
  read: (body) => {
    const kept = (body.options?.num_ctx ?? DEFAULT_WINDOW) * CHARACTERS_PER_TOKEN;
    return {
      model: body.model,
      isStream: body.stream !== false,
      texts: [
        body.messages
          .map(({ content }) => String(content))
          .join('\n')
          .slice(-kept),
      ],
      tools: body.tools?.map((tool) => tool.function.name) ?? [],
      maxReplyTokens: body.options?.num_predict,
      fault: faultOf(body),
    };
  },
  refusal: (_status, error) => ({ error }),
  whole: (answer) => part(answer, { content: answer.text.join('') }, done(answer)),
  frames: (answer) =>
    [
      ...(answer.reasoning ? [{ thinking: answer.reasoning }] : []),
      ...answer.text.slice(0, closingText(answer) ? -1 : undefined).map((content) => ({ content })),
      ...answer.toolCalls.map(({ name, args }) => ({
        tool_calls: [{ function: { name, arguments: args } }],
      })),
    ].map((message) => line(part(answer, message))),
  ending: (answer) => [line(part(answer, { content: closingText(answer) }, done(answer)))],
  failure: (error) => line({ error }),
};

import {
  CHAT_MOCK_KEY,
  CHAT_PROVIDER_NAMES,
  eventually,
  startChatMock,
  type ChatMock,
  type ChatMockRequest,
  type ChatProvider,
} from '#testing';
import { ChatModels, type ChatRequest } from './chat-models.js';
import { createLanguageModel } from './language-model.js';
import { InputTooLongError } from './remote/provider-errors.js';

const MODELS = {
  openai: 'gpt',
  ollama: 'llama3.2',
  anthropic: 'claude-sonnet-4-5',
  bedrock: 'eu.anthropic.claude-sonnet-4-5-20250929-v1:0',
};
const REQUEST: ChatRequest = {
  instructions: 'Be brief.',
  messages: [{ role: 'user', content: 'What do bees do?' }],
  tools: [],
  maxReplyTokens: 2000,
  sampling: { temperature: 0.3, topK: 40, topP: 1 },
};
const TOOLS = [{ name: 'search', description: 'Finds.', inputSchema: { type: 'object' } }];

let mock: ChatMock, models: ChatModels, text: string, everShown: string;
let settings: ConstructorParameters<typeof ChatModels>[0];

async function connect(provider: ChatProvider) {
  mock = await startChatMock(provider, () => ({ text: ['They ', 'dance.'] }));
  const model = MODELS[provider];
  settings = { provider, url: mock.url, model, apiKey: CHAT_MOCK_KEY, contextTokens: 8192 };
  models = new ChatModels(settings);
}
afterEach(() => mock.close());

function stream(changes: Partial<ChatRequest> = {}, signal = new AbortController().signal) {
  [text, everShown] = ['', ''];
  return models.stream(
    settings.model,
    { ...REQUEST, ...changes },
    {
      signal,
      onText: (part) => {
        text = (part.discardEarlier ? '' : text) + part.text;
        everShown += part.text;
      },
    },
  );
}

describe.each(CHAT_PROVIDER_NAMES)('%s', (provider) => {
  beforeEach(() => connect(provider));

  test('streams a reply without its reasoning, and counts its tokens', async () => {
    mock.reply = () => ({ reasoning: 'draft', text: ['They ', 'dance.'] });
    expect(await stream()).toMatchObject({
      usage: { inputTokens: 7, outputTokens: 3 },
      isCut: false,
    });
    expect(everShown).toBe('They dance.');
    expect(mock.requests).toMatchObject([
      { model: MODELS[provider], prompt: 'Be brief.\nWhat do bees do?', maxReplyTokens: 2000 },
    ]);
  });

  test('sends the sampling that its protocol has', async () => {
    await stream();
    const expected = {
      openai: { temperature: 0.3, top_p: 1 },
      ollama: { options: { temperature: 0.3, top_k: 40, top_p: 1, num_ctx: 8192 } },
      anthropic: { temperature: 0.3, top_k: 40 },
      bedrock: {
        inferenceConfig: { temperature: 0.3 },
        additionalModelRequestFields: { top_k: 40 },
      },
    };
    await stream({ sampling: { ...REQUEST.sampling, topP: 0.5 } });
    expect(mock.requests[0]!.body).toMatchObject(expected[provider]);
    expect(JSON.stringify(mock.requests[1]!.body)).toMatch(/"top_?p":0\.5/i);
  });

  test('turns thinking on for Claude only', async () => {
    await stream({ thinks: true });
    const thinks = /"thinking":\{"type":"enabled"/.test(JSON.stringify(mock.requests[0]!.body));
    expect(thinks).toBe(provider === 'anthropic' || provider === 'bedrock');
  });

  test('completes a prompt whole, as summaries need', async () => {
    const prompt = { instructions: 'Sum up.', text: 'Bees.', maxReplyTokens: 50 };
    expect(await createLanguageModel(settings).complete(prompt)).toBe('They dance.');
    expect(mock.requests).toMatchObject([{ isStream: false, maxReplyTokens: 50 }]);
  });

  test('calls tools, and takes their results', async () => {
    const toolCalls = [
      { name: 'search', args: { query: 'bees' } },
      { name: 'unknown', args: {} },
    ];
    mock.reply = () => (mock.requests.length === 1 ? { reasoning: 'Hm.', toolCalls } : 'Done.');
    const first = await stream({ tools: TOOLS });
    expect(first.toolCalls).toMatchObject(toolCalls);
    const results = first.toolCalls.map(({ id, name }) => ({
      role: 'tool' as const,
      content: [
        {
          type: 'tool-result' as const,
          toolCallId: id,
          toolName: name,
          output: { type: 'text' as const, value: `Result of ${name}` },
        },
      ],
    }));
    await stream({ tools: TOOLS, messages: [...REQUEST.messages, ...first.messages, ...results] });
    expect(text).toBe('Done.');
    expect(mock.requests[1]!.prompt).toContain('Result of search');
  });

  test('keeps text whole that is split inside frames and characters', async () => {
    mock.reply = () => ({ text: ['Čebele 蜜蜂', ' 🐝'], pieceBytes: 2 });
    await stream();
    expect(text).toBe('Čebele 蜜蜂 🐝');
  });

  test.each(['cut', 'error'] as const)('gives the text before a %s, and fails', async (ending) => {
    mock.reply = () => ({ text: ['They ', 'dan'], ending });
    await expect(stream()).rejects.toMatchObject({
      code: 'model_unavailable',
      message: ending === 'error' ? expect.stringContaining('overloaded') : expect.any(String),
    });
    expect(text).toBe('They dan');
  });

  test('tells of a reply that reached its limit', async () => {
    mock.reply = () => ({ text: ['They ', 'dan'], ending: 'length' });
    expect([(await stream()).isCut, text]).toEqual([true, 'They dan']);
  });

  test.each([
    [429, 'Too many tokens, please wait.', 'model_unavailable'],
    [503, 'Try later.', 'model_unavailable'],
    [400, 'No such model.', 'model_refused'],
  ])('reports a %i with its reason', async (status, message, code) => {
    mock.reply = () => ({ status, message });
    await expect(stream()).rejects.toMatchObject({
      code,
      message: expect.stringContaining(message),
    });
    expect(mock.requests).toHaveLength(1);
  });

  test('passes on how long the server asks to be left alone', async () => {
    mock.reply = () => ({ status: 429, message: 'Slow down.', retryAfterSeconds: 7 });
    await expect(stream()).rejects.toMatchObject({ retryAfterSeconds: 7 });
  });

  test('takes a reply that ignores a forced tool for one without a call', async () => {
    expect(await stream({ tools: TOOLS, forcesTool: true })).toMatchObject({ toolCalls: [] });
  });

  test('leaves out sampling that the model refuses', async () => {
    const refusal = { status: 400, message: '`temperature` is deprecated for this model.' };
    mock.reply = () => (mock.requests.length === 1 ? refusal : 'Done.');
    await stream();
    expect(text).toBe('Done.');
    expect(JSON.stringify(mock.requests[1]!.body)).not.toMatch(/temperature|top_?[pk]/i);
  });

  test('only offers a tool that the model cannot be made to call', async () => {
    const message = "This model doesn't support the toolConfig.toolChoice.any field.";
    const toolCalls = [{ name: 'search', args: {} }];
    mock.reply = () => (mock.requests.length === 1 ? { status: 400, message } : { toolCalls });
    expect(await stream({ tools: TOOLS, forcesTool: true })).toMatchObject({ toolCalls });
    expect(JSON.stringify(mock.requests[1]!.body)).not.toMatch(/"any"|:"required"/);
  });

  test('knows a refusal for size', async () => {
    mock.reply = () => ({ status: 400, message: 'Input is too long for requested model.' });
    await expect(stream()).rejects.toBeInstanceOf(InputTooLongError);
  });

  test('gives up on silence, and hangs up', async () => {
    models = new ChatModels({ ...settings, silenceMs: 300 });
    mock.reply = () => ({ text: 'They', ending: 'hang' });
    await expect(stream()).rejects.toThrow('was silent');
    await eventually(() => expect(mock.requests.filter(({ isClosed }) => !isClosed)).toEqual([]));
  });
});

describe('reasoning in the text', () => {
  beforeEach(() => connect('openai'));

  test.each([
    [['<thi', 'nk>draft</think>{"a":1}'], '{"a":1}'],
    [['<think>draft, never closed'], ''],
  ])('%j is never shown', async (chunks, shown) => {
    mock.reply = () => ({ text: chunks });
    await stream();
    expect(everShown).toBe(shown);
  });

  test('before a lone closing tag is withdrawn once, and held back from then on', async () => {
    mock.reply = () => ({ text: ['draft', '</think>', 'Answer'] });
    await stream();
    expect(text).toBe('Answer');
    await stream();
    expect(everShown).toBe('Answer');
    mock.reply = () => 'No reasoning';
    await stream();
    expect(text).toBe('No reasoning');
  });

  test.each(['deepseek-r1:8b', 'Qwen/QwQ-32B', 'Qwen/Qwen3-4B-Thinking-2507'])(
    'before a lone closing tag is never shown for %s',
    async (model) => {
      settings.model = model;
      mock.reply = () => ({ text: ['draft', '</think>', 'Answer'] });
      await stream();
      expect(everShown).toBe('Answer');
    },
  );

  test.each([
    ['gpt', { text: 'Answer' }],
    ['deepseek-r1', { reasoning: 'draft', text: 'Answer' }],
    ['deepseek-r1', { text: ['<think>draft</think>', 'Answer'] }],
  ])('does not delay the answer of %s in %j', async (model, script) => {
    settings.model = model;
    mock.reply = () => ({ ...script, ending: 'hang' });
    const control = new AbortController();
    const streaming = stream({}, control.signal).catch(() => undefined);
    await eventually(() => expect(text).toBe('Answer'));
    control.abort();
    await streaming;
  });
});

describe('a refusal that names its remedy', () => {
  const lacks = (field: string) => (request: ChatMockRequest) =>
    !JSON.stringify(request.body).includes(`"${field}"`);
  const isShort = ({ maxReplyTokens }: ChatMockRequest) => maxReplyTokens === 512;

  test.each<[ChatProvider, string, (request: ChatMockRequest) => boolean]>([
    [
      'openai',
      "Unsupported value: 'temperature' does not support 0.3 with this model.",
      lacks('temperature'),
    ],
    [
      'openai',
      '`temperature` and `top_p` cannot both be specified for this model.',
      lacks('top_p'),
    ],
    ['bedrock', "This model doesn't support the temperature field.", lacks('temperature')],
    ['openai', 'Unrecognized request argument supplied: stream_options', lacks('stream_options')],
    ['openai', "property 'reasoning_content' is unsupported", lacks('reasoning_content')],
    ['openai', 'System role not supported', lacks('system')],
    [
      'bedrock',
      "This model doesn't support system messages.",
      ({ body }) => !(body.system as [])?.length,
    ],
    [
      'openai',
      'max_tokens is too large: 2000. This model supports at most 512 completion tokens',
      isShort,
    ],
    ['bedrock', 'The maximum tokens you requested exceeds the model limit of 512.', isShort],
    [
      'anthropic',
      'max_tokens: 2000 > 512, which is the maximum allowed number of output tokens',
      isShort,
    ],
  ])('is met once and for all: %s, "%s"', async (provider, message, isTaken) => {
    await connect(provider);
    mock.reply = (request) => (isTaken(request) ? 'They dance.' : { status: 400, message });
    const earlier = [
      { type: 'reasoning' as const, text: 'Hm.' },
      { type: 'text' as const, text: 'Much.' },
    ];
    const messages: ChatRequest['messages'] = [
      ...REQUEST.messages,
      { role: 'assistant', content: earlier },
      { role: 'user', content: 'Such as?' },
    ];
    await stream({ messages });
    await stream({ messages });
    expect([text, mock.requests.length]).toEqual(['They dance.', 3]);
    expect(mock.requests[2]!.prompt).toMatch(/^Be brief\.\n+What do bees do\?/);
  });

  test('is reported if the remedy does not help', async () => {
    await connect('openai');
    mock.reply = () => ({ status: 400, message: 'System role not supported' });
    await expect(stream()).rejects.toMatchObject({ code: 'model_refused' });
    expect(mock.requests).toHaveLength(2);
  });
});

test.each(['error', 'abort'])(
  'a reply that finishes for the reason "%s" has failed',
  async (reason) => {
    await connect('openai');
    mock.reply = () => ({ text: 'They dan', reason });
    await expect(stream()).rejects.toMatchObject({ code: 'model_unavailable' });
  },
);

test.each([
  ['openai', 'content_filter'],
  ['anthropic', 'refusal'],
  ['bedrock', 'guardrail_intervened'],
] as const)('a reply that %s ends with "%s" is cut', async (provider, reason) => {
  await connect(provider);
  mock.reply = () => ({ text: 'They dan', reason });
  expect((await stream()).isCut).toBe(true);
});

test('signs for Bedrock with an access key', async () => {
  await connect('bedrock');
  const aws = { region: 'eu-west-1', accessKeyId: CHAT_MOCK_KEY, secretAccessKey: 'secret' };
  models = new ChatModels({ ...settings, apiKey: undefined, aws });
  await stream();
  expect(text).toBe('They dance.');
});

test.each(['/', '/v1', '/api/'])('finds Ollama at a URL that ends in %s', async (path) => {
  await connect('ollama');
  models = new ChatModels({ ...settings, url: mock.url + path });
  await stream();
  expect(text).toBe('They dance.');
});

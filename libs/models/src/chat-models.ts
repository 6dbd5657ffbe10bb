import type { ModelMessage, TextStreamPart, ToolSet } from 'ai';
import type { LanguageModelSettings } from '#config';
import { AlmanacError } from '#contracts';
import type { Filtered } from './reasoning-filter.js';
import { Dialects, USUAL_DIALECT, type Dialect } from './remote/dialects.js';
import { FAILED } from './remote/ollama-stream.js';
import { LANGUAGE_MODEL } from './remote/provider-errors.js';
import { sdkCall, type ModelRequest } from './remote/sdk-call.js';
import { ReasoningHabits, ReplyText } from './reply-text.js';

export type ChatMessage = ModelMessage;

export interface ChatRequest extends ModelRequest {
  tools: { name: string; description: string; inputSchema: Record<string, unknown> }[];
  forcesTool?: boolean;
}

export interface ToolCall {
  id: string;
  name: string;
  /** Unchecked. */
  args: unknown;
}

export interface ChatReply {
  toolCalls: ToolCall[];
  /** The reply as the next request must repeat it, if it calls tools. */
  messages: ChatMessage[];
  /** Zero where the server reports none. */
  usage: { inputTokens: number; outputTokens: number };
  /** It reached its limit of tokens, or the provider's filter stopped it. */
  isCut: boolean;
}

interface StreamOptions {
  signal: AbortSignal;
  /** Takes the reply's text as it comes, without reasoning. */
  onText(text: Filtered): void;
}

type Finish = Extract<TextStreamPart<ToolSet>, { type: 'finish' }>;

const DEFAULT_SILENCE_MS = 120_000;

function unavailable(what: string): AlmanacError {
  return new AlmanacError('model_unavailable', `${LANGUAGE_MODEL} ${what}.`, { retryable: true });
}

/** Each protocol ends a whole reply by giving its reason, and some servers a failed one too. */
function checkWhole(finish: Finish | undefined): asserts finish is Finish {
  const reason = finish?.rawFinishReason;
  if (reason?.startsWith(FAILED)) throw new Error(reason.slice(FAILED.length));
  if (reason === undefined || reason === 'error' || reason === 'abort') {
    throw unavailable('broke off its reply');
  }
}

/** Streams replies from the models of the configured provider. */
export class ChatModels {
  private readonly dialects: Dialects;
  private readonly habits = new ReasoningHabits();

  constructor(private readonly settings: LanguageModelSettings) {
    this.dialects = new Dialects(settings.apiKey);
  }

  /** Loads the SDK ahead of the first question, and makes no request. */
  async warmUp(): Promise<void> {
    await import('ai');
    const request = { instructions: '', messages: [], maxReplyTokens: 1 };
    await sdkCall(this.settings, request, USUAL_DIALECT);
  }

  /** A stream that breaks off or falls silent is `model_unavailable`, after the text it gave. */
  async stream(model: string, request: ChatRequest, options: StreamOptions): Promise<ChatReply> {
    const control = new AbortController();
    const { silenceMs = DEFAULT_SILENCE_MS } = this.settings;
    const silence = unavailable(`was silent for ${silenceMs / 1000} seconds`);
    const timer = setTimeout(() => control.abort(silence), silenceMs);
    const signal = AbortSignal.any([options.signal, control.signal]);
    try {
      return await this.dialects.negotiate(model, signal, (dialect) =>
        this.read(model, request, dialect, { ...options, signal }, () => timer.refresh()),
      );
    } finally {
      clearTimeout(timer);
      control.abort();
    }
  }

  private async read(
    model: string,
    request: ChatRequest,
    dialect: Dialect,
    { signal, onText }: StreamOptions,
    onSignOfLife: () => void,
  ): Promise<ChatReply> {
    const { streamText, jsonSchema, ToolChoiceViolationError } = await import('ai');
    const tools = request.tools.map(({ name, description, inputSchema }) => [
      name,
      { description, inputSchema: jsonSchema(inputSchema) },
    ]);
    const result = streamText({
      ...(await sdkCall({ ...this.settings, model }, request, dialect)),
      ...(tools.length > 0 && { tools: Object.fromEntries(tools) as ToolSet }),
      ...(request.forcesTool && dialect.takesToolChoice && { toolChoice: 'required' }),
      abortSignal: signal,
      onError: () => undefined,
    });
    const text = new ReplyText(model, this.habits, onText);
    const toolCalls: ToolCall[] = [];
    let finish: Finish | undefined;
    try {
      for await (const part of result.stream) {
        onSignOfLife();
        // Ollama has no way to force a call, and a model that makes none has not failed.
        if (part.type === 'error' && !ToolChoiceViolationError.isInstance(part.error))
          throw part.error;
        if (part.type === 'reasoning-delta') text.release();
        if (part.type === 'text-delta') text.push(part.text);
        if (part.type === 'finish') finish = part;
        if (part.type === 'tool-call') {
          toolCalls.push({ id: part.toolCallId, name: part.toolName, args: part.input });
        }
      }
      checkWhole(finish);
    } finally {
      text.end(finish?.finishReason === 'stop');
    }
    const { inputTokens = 0, outputTokens = 0 } = finish.totalUsage;
    const messages = toolCalls.length > 0 ? await result.responseMessages : [];
    return {
      toolCalls,
      messages: messages.filter(({ role }) => role === 'assistant'),
      usage: { inputTokens, outputTokens },
      isCut: finish.finishReason === 'length' || finish.finishReason === 'content-filter',
    };
  }
}

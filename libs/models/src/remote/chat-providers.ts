import type { JSONValue, LanguageModel as SdkModel } from 'ai';
import type { LanguageModelSettings } from '#config';
import type { Dialect } from './dialects.js';
import { fetchFromOllama } from './ollama-stream.js';

interface Sampling {
  temperature?: number;
  topK?: number;
  topP?: number;
}

export interface Wishes {
  maxReplyTokens: number;
  sampling?: Sampling;
  /** Turns on Claude's own reasoning. */
  thinks?: boolean;
}

/** The part of an AI SDK call that differs between providers. */
export interface ProviderCall extends Sampling {
  model: SdkModel;
  maxOutputTokens: number;
  reasoning?: 'low';
  providerOptions?: Record<string, Record<string, JSONValue>>;
}

type Prepare = (
  settings: LanguageModelSettings,
  wishes: Wishes,
  dialect: Dialect,
) => Promise<ProviderCall>;

/** Claude takes a temperature or `top_p`, but not both. */
function claudeCall({ sampling = {}, thinks }: Wishes): Partial<ProviderCall> {
  const { temperature, topP = 1 } = sampling;
  if (thinks) return { reasoning: 'low' };
  return topP < 1 ? { topP } : { temperature };
}

/** The protocol has no `top_k`. */
const openai: Prepare = async ({ url, model, apiKey }, { maxReplyTokens, sampling }, dialect) => {
  const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible');
  const provider = createOpenAICompatible({
    name: 'openai',
    baseURL: url,
    apiKey,
    includeUsage: dialect.reportsUsage,
    transformRequestBody: ({ max_tokens: limit, messages, ...body }) => ({
      ...body,
      messages: (messages as object[]).map((message) =>
        dialect.takesReasoningBack ? message : { ...message, reasoning_content: undefined },
      ),
      [dialect.replyLimitField]: limit,
    }),
  });
  return {
    model: provider.chatModel(model),
    maxOutputTokens: maxReplyTokens,
    temperature: sampling?.temperature,
    topP: sampling?.topP,
  };
};

/** Ollama's own route, because its OpenAI-compatible one cannot set the window. */
const ollama: Prepare = async (settings, { maxReplyTokens, sampling = {} }) => {
  const { createOllama } = await import('ollama-ai-provider-v2');
  const { url, apiKey, contextTokens } = settings;
  const provider = createOllama({
    baseURL: url.replace(/(\/v1|\/api)?\/?$/, '/api'),
    headers: apiKey ? { authorization: `Bearer ${apiKey}` } : {},
    fetch: fetchFromOllama,
  });
  const options = {
    num_ctx: contextTokens,
    num_predict: maxReplyTokens,
    temperature: sampling.temperature,
    top_k: sampling.topK,
    top_p: sampling.topP,
  };
  return {
    model: provider.chat(settings.model),
    maxOutputTokens: maxReplyTokens,
    providerOptions: { ollama: { options } },
  };
};

const anthropic: Prepare = async ({ url, model, apiKey = '' }, wishes) => {
  const { createAnthropic } = await import('@ai-sdk/anthropic');
  return {
    model: createAnthropic({ baseURL: url.replace(/(\/v1)?\/?$/, '/v1'), apiKey })(model),
    maxOutputTokens: wishes.maxReplyTokens,
    ...claudeCall(wishes),
    ...(!wishes.thinks && { topK: wishes.sampling?.topK }),
  };
};

/** Uses only the credentials in the settings, and never asks a metadata service for any. */
const bedrock: Prepare = async ({ url, model, apiKey = '', aws }, wishes) => {
  const { createAmazonBedrock } = await import('@ai-sdk/amazon-bedrock');
  const { temperature, topP, topK } = wishes.sampling ?? {};
  const call = {
    model: createAmazonBedrock({ baseURL: url, apiKey, ...aws })(model),
    maxOutputTokens: wishes.maxReplyTokens,
  };
  if (!model.includes('anthropic')) return { ...call, temperature, topP };
  // The Converse API has no `topK` of its own.
  const fields = { additionalModelRequestFields: { top_k: topK } };
  return {
    ...call,
    ...claudeCall(wishes),
    ...(topK !== undefined && !wishes.thinks && { providerOptions: { amazonBedrock: fields } }),
  };
};

/** Each provider loads its own part of the AI SDK when it is first used. */
export const CHAT_PROVIDERS: Record<LanguageModelSettings['provider'], Prepare> = {
  openai,
  ollama,
  anthropic,
  bedrock,
};

import { requireSetting } from './settings-error.js';
import type { Variables } from './variables.js';

interface EmbedderInput {
  maxTokens: number;
  queryPrefix?: string;
  passagePrefix?: string;
}

export type EmbedderSettings =
  | { provider: 'packaged' }
  | ({ provider: 'onnx'; folder: string } & EmbedderInput)
  | ({
      provider: 'openai' | 'ollama';
      url: string;
      model: string;
      apiKey?: string;
      batchSize: number;
    } & EmbedderInput);

export interface RerankerSettings {
  url: string;
  model?: string;
  apiKey?: string;
}

export interface LanguageModelSettings {
  provider: NonNullable<Variables['ALMANAC_LLM_PROVIDER']>;
  url: string;
  model: string;
  apiKey?: string;
  contextTokens: number;
  fallbackModels?: string[];
  /** How long a streamed reply may pause. */
  silenceMs?: number;
  /** For Bedrock without an API key. */
  aws?: { region: string; accessKeyId: string; secretAccessKey: string; sessionToken?: string };
}

const DEFAULT_URLS = {
  openai: 'https://api.openai.com/v1',
  ollama: 'http://127.0.0.1:11434',
  anthropic: 'https://api.anthropic.com/v1',
};
/** A local server often has a small window. */
const DEFAULT_WINDOWS = { openai: 4096, ollama: 4096, anthropic: 32_768, bedrock: 32_768 };

export function embedderSettings(variables: Variables): EmbedderSettings {
  const { ALMANAC_EMBED_URL: url, ALMANAC_EMBED_MODEL: model } = variables;
  const { ALMANAC_EMBED_FOLDER: folder } = variables;
  const local = folder ? 'onnx' : 'packaged';
  const provider = variables.ALMANAC_EMBED_PROVIDER ?? ((url ?? model) ? 'openai' : local);
  if (provider === 'packaged') return { provider };
  const input = {
    maxTokens: variables.ALMANAC_EMBED_MAX_TOKENS,
    queryPrefix: variables.ALMANAC_EMBED_QUERY_PREFIX,
    passagePrefix: variables.ALMANAC_EMBED_PASSAGE_PREFIX,
  };
  if (provider === 'onnx') {
    return { provider, folder: requireSetting(folder, 'ALMANAC_EMBED_FOLDER'), ...input };
  }
  return {
    provider,
    url:
      provider === 'ollama'
        ? (url ?? DEFAULT_URLS.ollama).replace(/(\/v1|\/api)?\/?$/, '/v1')
        : requireSetting(url, 'ALMANAC_EMBED_URL'),
    model: requireSetting(model, 'ALMANAC_EMBED_MODEL'),
    apiKey: variables.ALMANAC_EMBED_API_KEY,
    batchSize: variables.ALMANAC_EMBED_BATCH_SIZE,
    ...input,
  };
}

export function rerankerSettings(variables: Variables): RerankerSettings | undefined {
  const { ALMANAC_RERANK_URL: url, ALMANAC_RERANK_MODEL: model } = variables;
  if (!(url ?? model)) return undefined;
  const apiKey = variables.ALMANAC_RERANK_API_KEY;
  return { url: requireSetting(url, 'ALMANAC_RERANK_URL'), model, apiKey };
}

function defaultUrl({ ALMANAC_LLM_PROVIDER: provider, AWS_REGION: region }: Variables): string {
  if (provider === 'bedrock') {
    return `https://bedrock-runtime.${requireSetting(region, 'AWS_REGION')}.amazonaws.com`;
  }
  // A model name alone must not send the library to a company that nobody named.
  return requireSetting(provider && DEFAULT_URLS[provider], 'ALMANAC_LLM_URL');
}

function awsCredentials(variables: Variables): LanguageModelSettings['aws'] {
  return {
    accessKeyId: requireSetting(variables.AWS_ACCESS_KEY_ID, 'AWS_ACCESS_KEY_ID'),
    secretAccessKey: requireSetting(variables.AWS_SECRET_ACCESS_KEY, 'AWS_SECRET_ACCESS_KEY'),
    sessionToken: variables.AWS_SESSION_TOKEN,
    region: requireSetting(variables.AWS_REGION, 'AWS_REGION'),
  };
}

export function languageModelSettings(variables: Variables): LanguageModelSettings | undefined {
  const { ALMANAC_LLM_URL: url, ALMANAC_LLM_MODEL: model, ALMANAC_LLM_API_KEY: apiKey } = variables;
  if (!(variables.ALMANAC_LLM_PROVIDER ?? url ?? model)) return undefined;
  const provider = variables.ALMANAC_LLM_PROVIDER ?? 'openai';
  return {
    provider,
    url: url ?? defaultUrl(variables),
    model: requireSetting(model, 'ALMANAC_LLM_MODEL'),
    apiKey,
    contextTokens: variables.ALMANAC_LLM_CONTEXT_TOKENS ?? DEFAULT_WINDOWS[provider],
    fallbackModels: variables.ALMANAC_LLM_FALLBACK_MODELS,
    silenceMs: variables.ALMANAC_LLM_SILENCE_SECONDS * 1000,
    ...(provider === 'bedrock' && !apiKey && { aws: awsCredentials(variables) }),
  };
}

import type { ModelMessage } from 'ai';
import type { LanguageModelSettings } from '#config';
import { CHAT_PROVIDERS, type ProviderCall, type Wishes } from './chat-providers.js';
import type { Dialect } from './dialects.js';

export interface ModelRequest extends Wishes {
  instructions: string;
  messages: ModelMessage[];
}

interface SdkCall extends ProviderCall {
  instructions?: string;
  messages: ModelMessage[];
  maxRetries: number;
  telemetry: { isEnabled: boolean };
}

function promptOf(
  { instructions, messages }: ModelRequest,
  { takesSystemPrompt }: Dialect,
): Pick<SdkCall, 'instructions' | 'messages'> {
  const system = instructions.toWellFormed();
  const [first, ...rest] = messages;
  if (takesSystemPrompt || first?.role !== 'user' || typeof first.content !== 'string') {
    return { instructions: system, messages };
  }
  return { messages: [{ role: 'user', content: `${system}\n\n${first.content}` }, ...rest] };
}

/** A request as the AI SDK takes it, for one provider and in one dialect. */
export async function sdkCall(
  settings: LanguageModelSettings,
  request: ModelRequest,
  dialect: Dialect,
): Promise<SdkCall> {
  // The SDK would print its warnings past our log.
  globalThis.AI_SDK_LOG_WARNINGS = false;
  const wishes = {
    maxReplyTokens: Math.min(request.maxReplyTokens, dialect.maxReplyTokens),
    sampling: dialect.takesSampling ? request.sampling : undefined,
    thinks: request.thinks,
  };
  return {
    ...(await CHAT_PROVIDERS[settings.provider](settings, wishes, dialect)),
    ...promptOf(request, dialect),
    maxRetries: 0,
    telemetry: { isEnabled: false },
  };
}

import type { LanguageModelSettings } from '#config';
import { AlmanacError } from '#contracts';
import type { CallOptions } from './embedder.js';
import { withoutReasoning } from './reasoning-filter.js';
import { Dialects, type Dialect } from './remote/dialects.js';
import { LANGUAGE_MODEL } from './remote/provider-errors.js';
import { sdkCall } from './remote/sdk-call.js';

interface Prompt {
  instructions: string;
  text: string;
  maxReplyTokens: number;
}

export interface LanguageModel {
  /** How many tokens a prompt and its reply may hold together. */
  readonly contextTokens: number;
  /** The reply without its reasoning; never empty. Too long a prompt is an `InputTooLongError`. */
  complete(prompt: Prompt, options?: CallOptions): Promise<string>;
}

class SdkLanguageModel implements LanguageModel {
  readonly contextTokens: number;
  private readonly dialects: Dialects;

  constructor(private readonly settings: LanguageModelSettings) {
    this.contextTokens = settings.contextTokens;
    this.dialects = new Dialects(settings.apiKey);
  }

  complete(prompt: Prompt, { signal }: CallOptions = {}): Promise<string> {
    return this.dialects.negotiate(this.settings.model, signal, (dialect) =>
      this.generate(prompt, dialect, signal),
    );
  }

  private async generate(prompt: Prompt, dialect: Dialect, signal?: AbortSignal): Promise<string> {
    const { generateText } = await import('ai');
    const messages = [{ role: 'user' as const, content: prompt.text.toWellFormed() }];
    // Reasoning that a server sends in a field of its own is not part of `text`.
    const { text, finishReason } = await generateText({
      ...(await sdkCall(this.settings, { ...prompt, messages }, dialect)),
      abortSignal: signal,
    });
    const answer = withoutReasoning(text).trim();
    if (answer) return answer;
    const cause =
      finishReason === 'length'
        ? `used all ${prompt.maxReplyTokens} reply tokens before it answered. Raise ALMANAC_LLM_CONTEXT_TOKENS`
        : 'sent an empty reply, or only its reasoning';
    throw new AlmanacError('model_refused', `${LANGUAGE_MODEL} ${cause}.`);
  }
}

export function createLanguageModel(settings: LanguageModelSettings): LanguageModel {
  return new SdkLanguageModel(settings);
}

import type { AlmanacError } from '#contracts';
import { LANGUAGE_MODEL, toModelError } from './provider-errors.js';

/** What a server has shown that it wants, by refusing the usual form. */
export interface Dialect {
  /** OpenAI's reasoning models demand the second name, which many other servers do not know. */
  replyLimitField: 'max_tokens' | 'max_completion_tokens';
  /** Hosted models refuse a limit above their longest reply. */
  maxReplyTokens: number;
  /** OpenAI's reasoning models, and the newer Claude ones, refuse any sampling but their own. */
  takesSampling: boolean;
  /** Some compatible servers refuse `stream_options`. */
  reportsUsage: boolean;
  /** Most of Bedrock's models cannot be made to call a tool. */
  takesToolChoice: boolean;
  /** Some servers demand a tool call's reasoning back, and others refuse it. */
  takesReasoningBack: boolean;
  /** Some chat templates have no system role. */
  takesSystemPrompt: boolean;
}

export const USUAL_DIALECT: Dialect = {
  replyLimitField: 'max_tokens',
  maxReplyTokens: Infinity,
  takesSampling: true,
  reportsUsage: true,
  takesToolChoice: true,
  takesReasoningBack: true,
  takesSystemPrompt: true,
};

const DEMANDS: [wording: RegExp, change: Partial<Dialect>][] = [
  [/\buse \W?max_completion_tokens\b/i, { replyLimitField: 'max_completion_tokens' }],
  [/^(?=.*\b(temperature|top_?[pk])\b).*(support|deprecated|both)/i, { takesSampling: false }],
  [/\bstream_options\b/, { reportsUsage: false }],
  [/\btool_?choice\b/i, { takesToolChoice: false }],
  [/\breasoning_content\b/, { takesReasoningBack: false }],
  [/^(?=.*\bsystem (role|message)).*support/i, { takesSystemPrompt: false }],
];

/** As OpenAI, Bedrock and Anthropic word it. */
const REPLY_CEILING =
  /at most (\d+) completion tokens|you requested exceeds the model limit of (\d+)|max_tokens: \d+ > (\d+)/;

/** The dialect that a refusal asks for, if it is one that has not been tried. */
function dialectAfter({ code, message }: AlmanacError, tried: Dialect): Dialect | undefined {
  if (code !== 'model_refused') return undefined;
  const ceiling = Number(REPLY_CEILING.exec(message)?.slice(1).join(''));
  if (ceiling > 0 && ceiling < tried.maxReplyTokens) return { ...tried, maxReplyTokens: ceiling };
  const isNew = (change: object): boolean =>
    Object.entries(change).some(([name, value]) => tried[name as keyof Dialect] !== value);
  const demand = DEMANDS.find(([wording, change]) => wording.test(message) && isNew(change));
  return demand && { ...tried, ...demand[1] };
}

/** Remembers each model's dialect. */
export class Dialects {
  private readonly known = new Map<string, Dialect>();

  constructor(private readonly apiKey: string | undefined) {}

  /** Repeats a call for as long as its refusal names a form that has not been tried. */
  async negotiate<Reply>(
    model: string,
    signal: AbortSignal | undefined,
    call: (dialect: Dialect) => Promise<Reply>,
  ): Promise<Reply> {
    for (let dialect = this.known.get(model) ?? USUAL_DIALECT; ;) {
      try {
        return await call(dialect);
      } catch (error) {
        signal?.throwIfAborted();
        const failure = toModelError(error, LANGUAGE_MODEL, this.apiKey);
        const next = dialectAfter(failure, dialect);
        if (!next) throw failure;
        this.known.set(model, (dialect = next));
      }
    }
  }
}

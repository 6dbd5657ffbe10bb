import { setTimeout as sleep } from 'node:timers/promises';
import type { LanguageModelSettings } from '#config';
import { AlmanacError, type TurnEvent } from '#contracts';
import type { ChatModels } from '#models';

/** How long a model that failed is passed over. */
const REST_MS = 30_000;
/** The last model of a chain has no successor, so it is tried again after each of these. */
const RETRY_PAUSES_MS = [500, 1500];
/** A server that asks for a longer pause fails the turn at once. */
const MAX_PAUSE_MS = 20_000;

interface ChainCall<Reply> {
  attempt(model: string): Promise<Reply>;
  /** False once a part of the answer has been given, which another model could not continue. */
  mayRepeat(): boolean;
  note(event: TurnEvent): void;
  signal: AbortSignal;
}

/** Walks from a model to the configured fallbacks, on throttling or an outage. */
export class ModelChain {
  private readonly failures = new Map<string, { at: number; reason: string }>();

  constructor(
    readonly models: ChatModels,
    readonly settings: LanguageModelSettings,
  ) {}

  async call<Reply>(
    first: string,
    call: ChainCall<Reply>,
  ): Promise<{ model: string; reply: Reply }> {
    const all = [...new Set([first, ...(this.settings.fallbackModels ?? [])])];
    const rested = all.filter((name) => Date.now() - (this.failures.get(name)?.at ?? 0) > REST_MS);
    const waiting = rested.length > 0 ? rested : all;
    const pauses = [...RETRY_PAUSES_MS];
    let model = first;
    for (;;) {
      const to = waiting.shift() ?? model;
      if (to !== model) {
        const reason = this.failures.get(model)?.reason ?? 'It failed a moment ago.';
        call.note({ type: 'model_fallback', from: model, to, reason });
      }
      model = to;
      try {
        const reply = await call.attempt(model);
        this.failures.delete(model);
        return { model, reply };
      } catch (error) {
        if (!(error instanceof AlmanacError) || error.code !== 'model_unavailable') throw error;
        this.failures.set(model, { at: Date.now(), reason: error.message });
        const askedMs = (error.retryAfterSeconds ?? 0) * 1000;
        const pause = waiting.length > 0 ? 0 : Math.max(pauses.shift() ?? Infinity, askedMs);
        if (pause > MAX_PAUSE_MS || !call.mayRepeat()) throw error;
        await sleep(pause, null, { signal: call.signal });
      }
    }
  }
}

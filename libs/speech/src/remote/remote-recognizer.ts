import { setTimeout as delay } from 'node:timers/promises';
import type { SpeechEndpoint } from '#config';
import { secondsOf, toWav } from '../audio/samples.js';
import type { Recognition, Recognizer } from '../recognizer.js';
import { failureOf, readReply } from './replies.js';

const REQUEST_TIMEOUT_MS = 300_000;
/** One failed request would lose the whole recording, so a passing failure is waited out. */
const RETRY_SECONDS = [1, 3];
const MAX_WAIT_SECONDS = 60;

interface Answer {
  /** Missing if the server was not reached. */
  status?: number;
  body: string;
  retryAfterSeconds?: number;
}

/** Any server with OpenAI's `/audio/transcriptions` route. */
export class RemoteRecognizer implements Recognizer {
  /** Under 4 MB as WAV, where the usual limit is 25 MB. */
  readonly windowSeconds = 120;
  private format: 'verbose_json' | 'json' = 'verbose_json';

  constructor(private readonly endpoint: SpeechEndpoint) {}

  async recognize(samples: Float32Array): Promise<Recognition> {
    const body = await this.ask(new Blob([toWav(samples)], { type: 'audio/wav' }));
    return readReply(body, secondsOf(samples));
  }

  private async ask(wav: Blob, waits = RETRY_SECONDS): Promise<string> {
    const { status, body, retryAfterSeconds } = await this.post(wav);
    if (status === 200) return body;
    // Some models give no times, and refuse to be asked for them.
    const isInvalid = status === 400 || status === 422;
    if (this.format !== 'json' && isInvalid && /response_format|verbose_json/.test(body)) {
      this.format = 'json';
      return this.ask(wav, waits);
    }
    const error = failureOf(status, body, this.endpoint.apiKey);
    const [wait, ...laterWaits] = waits;
    if (!error.retryable || wait === undefined) throw error;
    await delay(Math.min(retryAfterSeconds || wait, MAX_WAIT_SECONDS) * 1000);
    return this.ask(wav, laterWaits);
  }

  private async post(wav: Blob): Promise<Answer> {
    const { url, model, apiKey } = this.endpoint;
    const form = new FormData();
    form.set('model', model);
    form.set('response_format', this.format);
    form.set('file', wav, 'speech.wav');
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    try {
      const response = await fetch(`${url}/audio/transcriptions`, {
        method: 'POST',
        headers: apiKey ? { authorization: `Bearer ${apiKey}` } : {},
        body: form,
        signal,
      });
      const retryAfterSeconds = Number(response.headers.get('retry-after'));
      return { status: response.status, body: await response.text(), retryAfterSeconds };
    } catch (error) {
      if (signal.aborted) return { body: `it gave no answer in ${REQUEST_TIMEOUT_MS / 1000} s.` };
      const { cause, message } = error as Error & { cause?: Error };
      return { body: cause?.message || message };
    }
  }
}

import { availableParallelism } from 'node:os';
import type { InferenceSession, Tensor } from 'onnxruntime-node';
import { MODEL_FILES } from '../model-files.js';
import { loadSession, onnx, outputOf } from '../onnx.js';
import { MEL_BANDS, STEPS, spectrogram } from './spectrogram.js';
import type { Prediction } from './search.js';

const MAX_THREADS = 4;
const ATTENTION_HEADS = 8;
const HEAD_SIZE = 64;
const CACHE_INPUT = 'past_key_values.';
const CACHE_OUTPUT = 'present.';
const NO_PAST = new onnx.Tensor(new Float32Array(0), [1, ATTENTION_HEADS, 0, HEAD_SIZE]);

type Cache = Record<string, Tensor>;

/** Whisper's encoder and decoder. */
export class WhisperNetwork {
  private constructor(
    private readonly encoder: InferenceSession,
    private readonly decoder: InferenceSession,
  ) {}

  static async load(): Promise<WhisperNetwork> {
    const threads = Math.min(availableParallelism(), MAX_THREADS);
    return new WhisperNetwork(
      await loadSession(MODEL_FILES.encoder, threads),
      await loadSession(MODEL_FILES.decoder, threads),
    );
  }

  /** What follows the first token of a transcript of this sound. */
  async listen(samples: Float32Array, firstToken: number): Promise<Prediction> {
    const features = new onnx.Tensor(spectrogram(samples), [1, MEL_BANDS, STEPS]);
    const encoded = await this.encoder.run({ input_features: features });
    return this.predict(outputOf(encoded, 'last_hidden_state'), firstToken);
  }

  private async predict(sound: Tensor, token: number, past?: Cache): Promise<Prediction> {
    const names = this.decoder.inputNames.filter((name) => name.startsWith(CACHE_INPUT));
    const outputs = await this.decoder.run({
      ...(past ?? Object.fromEntries(names.map((name) => [name, NO_PAST]))),
      input_ids: new onnx.Tensor(BigInt64Array.of(BigInt(token)), [1, 1]),
      encoder_hidden_states: sound,
      use_cache_branch: new onnx.Tensor('bool', [past !== undefined], [1]),
    });
    const cache = { ...past };
    // The attention to the sound is worked out in the first step only.
    for (const name of names.filter((name) => !past || name.includes('.decoder.'))) {
      cache[name] = outputOf(outputs, name.replace(CACHE_INPUT, CACHE_OUTPUT));
    }
    return {
      scores: outputOf(outputs, 'logits').data as Float32Array,
      after: (next) => this.predict(sound, next, cache),
    };
  }
}

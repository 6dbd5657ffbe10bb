import { Tokenizer } from '@huggingface/tokenizers';
import { SAMPLE_RATE, secondsOf } from '../audio/samples.js';
import { MODEL_FILES, readModelFile } from '../model-files.js';
import type { Recognition, Recognizer, Segment } from '../recognizer.js';
import { WhisperNetwork } from './network.js';
import { writeTokens } from './search.js';
import { TOKEN, phrasesIn, probabilityOf } from './tokens.js';
import type { Phrase } from './tokens.js';

interface GenerationConfig {
  /** By token text, such as `<|en|>`. */
  lang_to_id: Record<string, number>;
  /** Brackets and notes, with which Whisper would describe noises. */
  suppress_tokens: number[];
}

interface Language {
  code: string;
  token: number;
}

/** Below this, a window is taken to be in the language of the recording so far. */
const SURE_OF_LANGUAGE = 0.8;
/** Whisper's published thresholds: a text is dropped when it is beyond both. */
const NO_SPEECH = { probability: 0.6, meanLogProbability: -1 };
/** A window ends in speech, so a transcript that ends this much earlier has left some out. */
const LEFT_OUT_SECONDS = 2;
const MAX_PASSES = 4;

/** The packaged Whisper base. */
export class Whisper implements Recognizer {
  readonly windowSeconds = 28;
  private readonly tokenizer = new Tokenizer(
    JSON.parse(readModelFile(MODEL_FILES.tokenizer).toString()),
    {},
  );
  private readonly config = JSON.parse(
    readModelFile(MODEL_FILES.generation).toString(),
  ) as GenerationConfig;
  private network: WhisperNetwork | undefined;

  async recognize(samples: Float32Array, usualLanguage?: string): Promise<Recognition> {
    const length = secondsOf(samples);
    const segments: Segment[] = [];
    let language: string | undefined;
    let done = 0;
    for (let pass = 1; pass <= MAX_PASSES; pass++) {
      const rest = samples.subarray(Math.round(done * SAMPLE_RATE));
      const heard = await this.hear(rest, language ?? usualLanguage);
      language ??= heard.language;
      // An unfinished phrase is heard again in the next pass, if that would start any later.
      const finished = heard.phrases.filter(({ end }) => end !== undefined);
      const resumeAt = done + (finished.at(-1)?.end ?? Infinity);
      const isLast = pass === MAX_PASSES || length - resumeAt < LEFT_OUT_SECONDS;
      for (const { start, end = length, tokens } of isLast ? heard.phrases : finished) {
        const text: string = tokens.length > 0 ? this.tokenizer.decode(tokens) : '';
        segments.push({ start: done + start, end: done + end, text });
      }
      if (isLast) break;
      done = resumeAt;
    }
    return { segments, language };
  }

  private async hear(
    samples: Float32Array,
    usualLanguage: string | undefined,
  ): Promise<{ phrases: Phrase[]; language: string }> {
    this.network ??= await WhisperNetwork.load();
    const opening = await this.network.listen(samples, TOKEN.start);
    const language = this.languageIn(opening.scores, usualLanguage);
    const start = await (await opening.after(language.token)).after(TOKEN.transcribe);
    const { tokens, meanLogProbability } = await writeTokens(start, this.config.suppress_tokens);
    const isInvented =
      probabilityOf(TOKEN.noSpeech, opening.scores) > NO_SPEECH.probability &&
      meanLogProbability < NO_SPEECH.meanLogProbability;
    return { phrases: isInvented ? [] : phrasesIn(tokens), language: language.code };
  }

  private languageIn(scores: Float32Array, usual: string | undefined): Language {
    const languages = Object.entries(this.config.lang_to_id).map(([text, token]) => ({
      code: text.slice('<|'.length, -'|>'.length),
      token,
      weight: Math.exp(scores[token] ?? -Infinity),
    }));
    const best = languages.reduce((a, b) => (b.weight > a.weight ? b : a));
    const total = languages.reduce((sum, { weight }) => sum + weight, 0);
    if (best.weight / total >= SURE_OF_LANGUAGE) return best;
    return languages.find(({ code }) => code === usual) ?? best;
  }
}

export interface CallOptions {
  /** On abort the call rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

interface EmbedOptions extends CallOptions {
  /** Whether the texts search, where others are searched. */
  isQuery?: boolean;
}

export interface Embedder {
  /** A stable identity. Vectors of different models must never be compared. */
  readonly model: string;
  /** Loads a packaged model ahead of its first use. Makes no request to a remote one. */
  warmUp(): Promise<void>;
  /** One vector of unit length a text. A text longer than the token window is truncated. */
  embed(texts: readonly string[], options?: EmbedOptions): Promise<Float32Array[]>;
  close(): Promise<void>;
}

/** The budget that a text must fit to be embedded whole. Special tokens count on neither side. */
export interface TokenWindow {
  readonly maxTokens: number;
  countTokens(text: string): number;
}

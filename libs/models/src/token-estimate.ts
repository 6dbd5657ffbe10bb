/** A stretch that common tokenizers cover with one token, or a single character. */
const UNIT = / ?[A-Za-z]{1,3}|\s{1,3}|[^]/gu;

function tokensOf(unit: string): number {
  const codePoint = unit.codePointAt(0) ?? 0;
  if (codePoint < 0x800) return 1;
  return codePoint <= 0xffff ? 2 : 3;
}

/** A count for a tokenizer that is not known. It errs high: about 3 characters a token in English. */
export function estimateTokens(text: string): number {
  let tokens = 0;
  for (const [unit] of text.matchAll(UNIT)) tokens += tokensOf(unit);
  return tokens;
}

/** The longest start of the text whose estimate fits. No character is cut in two. */
export function truncateToTokens(text: string, maxTokens: number): string {
  let tokens = 0;
  for (const match of text.matchAll(UNIT)) {
    tokens += tokensOf(match[0]);
    if (tokens > maxTokens) return text.slice(0, match.index);
  }
  return text;
}

/** As `truncateToTokens`, but the end of the text is kept. */
export function lastTokens(text: string, maxTokens: number): string {
  const { length } = truncateToTokens([...text].reverse().join(''), maxTokens);
  return text.slice(text.length - length);
}

import { TOKEN, chooseTokens, type Choice } from './tokens.js';

/** Half of the decoder's context, as in training. It also ends a loop. */
const MAX_TOKENS = 224;
/** How many more tokens are written after each of two close words, before one of them is taken. */
const LOOK_AHEAD = 3;

/** The scores of every token that could come next. It may be continued in several ways. */
export interface Prediction {
  scores: Float32Array;
  after(token: number): Promise<Prediction>;
}

interface Draft {
  choices: Choice[];
  /** Missing once the text has ended. */
  next?: Prediction;
}

function tokensOf({ choices }: Draft): number[] {
  return choices.map(({ token }) => token).filter((token) => token !== TOKEN.end);
}

function sumOf({ choices }: Draft, measure: 'logProbability' | 'logWeight'): number {
  return choices.reduce((sum, choice) => sum + choice[measure], 0);
}

/**
 * Writes the likeliest token at each step. A wrong word drags the next ones with it, so a close
 * call is settled by what follows: a beam search, at a fraction of its cost.
 */
export async function writeTokens(
  start: Prediction,
  suppressed: readonly number[],
): Promise<{ tokens: number[]; meanLogProbability: number }> {
  function optionsAfter(draft: Draft): Choice[] {
    if (!draft.next || draft.choices.length >= MAX_TOKENS) return [];
    for (const token of suppressed) draft.next.scores[token] = -Infinity;
    return chooseTokens(draft.next.scores, tokensOf(draft));
  }

  async function extended(draft: Draft, choice: Choice, steps: number): Promise<Draft> {
    const next = choice.token === TOKEN.end ? undefined : await draft.next?.after(choice.token);
    const longer = { choices: [...draft.choices, choice], next };
    const [following] = steps > 0 ? optionsAfter(longer) : [];
    return following ? extended(longer, following, steps - 1) : longer;
  }

  let draft: Draft = { choices: [], next: start };
  for (;;) {
    const [best, rival] = optionsAfter(draft);
    if (!best) break;
    const first = await extended(draft, best, rival ? LOOK_AHEAD : 0);
    const second = rival && (await extended(draft, rival, LOOK_AHEAD));
    draft = second && sumOf(second, 'logWeight') > sumOf(first, 'logWeight') ? second : first;
  }
  const meanLogProbability = sumOf(draft, 'logProbability') / draft.choices.length;
  return { tokens: tokensOf(draft), meanLogProbability };
}

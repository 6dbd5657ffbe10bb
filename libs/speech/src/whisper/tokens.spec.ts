import { writeTokens, type Prediction } from './search.js';
import { TOKEN, chooseTokens, phrasesIn } from './tokens.js';

const at = (seconds: number) => TOKEN.firstTime + seconds * 50;
const WORD = 7;

describe('the next token', () => {
  it.each([
    ['an early time at first', [], { [WORD]: 9, [at(5)]: 9, [at(1)]: 1 }, at(1)],
    ['text after an opening time', [at(0)], { [at(1)]: 9, [WORD]: 1 }, WORD],
    ['no earlier time', [at(2), WORD], { [at(1)]: 9, [at(3)]: 1 }, at(3)],
    ['no text after a closing time', [at(0), WORD, at(2)], { [WORD]: 9, [at(2)]: 1 }, at(2)],
    [
      'a time if times outweigh text',
      [at(0), WORD],
      { [WORD]: 9, [at(1)]: 8.8, [at(2)]: 8 },
      at(1),
    ],
    ['the end', [at(0), WORD, at(2)], { [TOKEN.end]: 9, [at(2)]: 1 }, TOKEN.end],
  ])('is %s', (_rule, written, liked, token) => {
    const scores = Object.assign(new Float32Array(at(30) + 1).fill(-20), liked);
    expect(chooseTokens(scores, written)[0]!.token).toBe(token);
  });
});

it.each([
  ['the runner-up, if it is close and what follows it is surer', 0.45, [2, 20]],
  ['the best word, if no other is close', 0.2, [1, 10]],
])('the text goes on with %s', async (_rule, second, words) => {
  const following: Record<number, Record<number, number>> = {
    [TOKEN.transcribe]: { [at(0)]: 1 },
    [at(0)]: { 1: 0.5, 2: second },
    1: { 10: 0.3, 11: 0.14, 12: 0.14, 13: 0.14, 14: 0.14, 15: 0.14 },
    2: { 20: 1 },
  };
  const after = async (token: number): Promise<Prediction> => {
    const scores = Object.assign(
      new Float32Array(at(30) + 1),
      following[token] ?? { [TOKEN.end]: 1 },
    );
    return { scores: scores.map(Math.log), after };
  };
  expect((await writeTokens(await after(TOKEN.transcribe), [])).tokens).toEqual([at(0), ...words]);
});

it('reads finished and unfinished phrases', () => {
  expect(phrasesIn([at(0), 1, 2, at(2), at(3), 4])).toEqual([
    { start: 0, end: 2, tokens: [1, 2] },
    { start: 3, tokens: [4] },
  ]);
});

import fc from 'fast-check';
import { analyseQuery, indexTerms, tokenize } from './analyser.js';

function finds(query: string, text: string) {
  const stored = indexTerms(text).split(' ');
  const { terms } = analyseQuery(query);
  return terms.length > 0 && terms.every((term) => stored.includes(term));
}

describe('the analyser', () => {
  it.each([
    ['running costs', 'The cost of a run'],
    ['CAFE creme', 'Café Crème'],
    ['café', 'cafe\u0301'],
    ['strasse lodz', 'Straße in Łódź'],
    ['istanbul', 'İSTANBUL'],
    ['ΟΔΟΣ', 'οδός'],
    ['office', 'oﬃce'],
    ['hyphenation', 'hy\u00ADphen\u00ADation'],
    ['كتب', 'كَتَبَ'],
    ['数据库', '我们明天讨论向量数据库的备份'],
    ['京都', '来週は京都で会議があります'],
    ['猫', '我的猫咪'],
    ['データ', 'ﾃﾞｰﾀの保存'],
    ['서울', '서울에서 만나요'],
    ['ข้าว', 'ฉันกินข้าวแล้ว'],
    ['gpu', '使用ＧＰＵ训练'],
    ['inv-1042', 'See (INV-1042).'],
    ['1042', 'INV-1042.pdf'],
    ['max_payload', 'config.max_payload=1'],
    ['payload', 'max_payload'],
    ['C++', 'in C/C++, too'],
    ['env', 'in `.env`'],
    ['.env', 'in `.env`'],
    ['boundary-layer', 'a boundary layer'],
    ['ecole', "l'école"],
    ['the who', 'The Who'],
    ['🚀', 'to the moon🚀'],
  ])('finds %s in %s', (query, text) => {
    expect(finds(query, text)).toBe(true);
  });

  it.each([
    ['C++', 'C and C#'],
    ['.NET', 'a net. Net fishing, and so on...net'],
    ['INV-1042', 'INV-1043 of 1042'],
    ['max_payload', 'the max payload'],
    ['京都', '都の京'],
    ['がっこう', 'かっこう'],
    ['काल', 'कल'],
  ])('tells %s from %s', (query, text) => {
    expect(finds(query, text)).toBe(false);
  });

  it('drops stop words from a query, and notes its identifiers', () => {
    expect(analyseQuery('What is the state of INV-7 in 2024?')).toEqual({
      terms: ['state', 'inv-7', 'inv', '7', '2024'],
      identifiers: ['inv-7'],
      isIdentifier: false,
    });
    expect(analyseQuery(' "INV-7" ').isIdentifier).toBe(true);
  });

  it('makes terms that the index takes whole, from any text', () => {
    const part = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.constant('𐐀'.repeat(99)));
    fc.assert(
      fc.property(fc.array(part), (parts) => {
        const text = parts.join('');
        const faulty = tokenize(text).filter(
          ({ term }) =>
            !/^\S+$/.test(term) || !term.isWellFormed() || Buffer.byteLength(term) > 255,
        );
        expect(faulty).toEqual([]);
        expect(finds(text, text)).toBe(tokenize(text).length > 0);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

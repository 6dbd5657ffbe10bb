import type { Block, Extraction } from '#contracts';

/** A line that begins with `# ` is a heading, and one that begins with `$ ` is code. */
export function page(title: string, ...lines: string[]): Extraction {
  const blocks = lines.map((line): Block => {
    if (line.startsWith('# ')) return { kind: 'heading', text: line.slice(2) };
    return line.startsWith('$ ')
      ? { kind: 'code', text: line.slice(2) }
      : { kind: 'paragraph', text: line };
  });
  return { metadata: { title }, blocks };
}

export function video(
  title: string,
  captions: string[],
  { seconds = 3, gap = 0 } = {},
): Extraction {
  const blocks = captions.map((text, index): Block => {
    const start = index * (seconds + gap);
    return { kind: 'caption', text, start, end: start + seconds };
  });
  return { metadata: { title }, blocks };
}

/** Seven words a caption, wherever the sentences end, as automatic captions are cut. */
function asCaptions(speech: string): string[] {
  return speech.match(/(\S+\s*){1,7}/g)!.map((line) => line.trim().replace(/\s+/g, ' '));
}

export const HEAT_PUMPS = page(
  'How heat pumps warm a house',
  'By the editors',
  'A heat pump warms a house by moving heat from the outdoor air instead of burning fuel. For each unit of electricity, a heat pump delivers about three units of heat. Dr. J. Okafor of the U.S. energy office calls that its main appeal.',
  '# The cycle',
  'A refrigerant boils in the outdoor coil, even on a freezing day. The compressor then squeezes the refrigerant until it is hotter than the rooms. An expansion valve lowers the pressure, and the cycle begins again.',
  '# Cold weather',
  'Efficiency falls in cold weather, because the compressor must bridge a wider gap. Frost on the outdoor coil is melted by running the cycle backwards for a few minutes. Modern units still work at minus 25 degrees.',
  '# Cost',
  'Installation costs more than a gas boiler, and old radiators may need replacing. Good insulation lets a smaller unit do the job. The price of electricity decides how soon the installation pays for itself.',
  'Sign up for our newsletter to read more about the heat pump and the compressor.',
);

export const SOURDOUGH = video(
  'Sourdough for beginners',
  asCaptions(`[Music] hey guys welcome back to the channel today we're going to bake a sourdough loaf
  with nothing but flour water and salt so um the first thing you need is a starter which is a culture
  of wild yeast and bacteria you can feed the the starter with equal weights of flour and water every
  morning and it's ready when it doubles in about six hours okay so uh next we mix the dough and let it
  rest for an hour so the flour absorbs the water now the gluten gets its strength from folding the
  dough four times during the bulk fermentation but a cold kitchen slows the fermentation down by
  several hours [Applause] so i always put the shaped loaf in the fridge overnight for a deeper flavour
  and then we bake the loaf in a dutch oven because the trapped steam keeps the crust soft while it
  rises alright don't forget to like and subscribe and thanks for watching see you next time`),
);

export const CHINESE = page(
  '向量数据库的备份',
  '向量数据库把文本保存为向量，并按照相似度进行搜索。数据库的备份应该每天进行，而且要存放在另一台机器上。索引可以从原始数据重建，所以备份不必包含索引。',
  '恢复之前，管理员需要检查备份文件是否完整。如果模型发生变化，所有向量都必须重新计算。定期演练可以缩短恢复所需的时间。监控系统会在备份失败的时候通知管理员。',
);

export const GERMAN = page(
  'Bienen im Winter',
  'Die Bienen bilden im Winter eine Traube, in der sie die Königin warm halten. Der Imker öffnet den Stock ab dem 3. November nicht mehr, weil die Kälte den Bienen schadet.',
  'Als Nahrung dient der Honig, den das Volk im Sommer gesammelt hat. Wenn der Honig nicht reicht, muss der Imker mit Zucker füttern. Im Frühling beginnt die Königin wieder mit dem Legen.',
);

/** Six hours of captions on gardening, with one sentence about a telescope in the last hour. */
export function sixHourTalk(secondsEach = 4): Extraction {
  const length = (6 * 3600) / secondsEach;
  const captions = Array.from({ length }, (_, index) =>
    index === length - 20
      ? 'the observatory finally unveiled the zirconium telescope'
      : `and then we water garden bed ${index} before the noon sun`,
  );
  return video('A long day', captions, { seconds: secondsEach });
}

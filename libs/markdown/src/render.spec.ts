import fc from 'fast-check';
import { type DefaultTreeAdapterTypes as Tree, parseFragment } from 'parse5';
import {
  markdownLinks,
  markdownToBlocks,
  MAX_MARKDOWN_LENGTH,
  renderMarkdown,
  videoPlayerUrl,
} from './index.js';

function elementsOf(parent: Tree.ParentNode): Tree.Element[] {
  return parent.childNodes.flatMap((node) =>
    'tagName' in node ? [node, ...elementsOf(node)] : [],
  );
}

describe('renderMarkdown', () => {
  it('renders tables, tasks, strikethrough, code and bare addresses', () => {
    const html = renderMarkdown(
      '|a|\n|-:|\n|1|\n\n- [x] ~~done~~\n\n```js\n<b>\n```\n\nhttps://a.example README.md',
    );
    expect(html).toContain('<td align="right">1</td>');
    expect(html).toContain('<li>☑ <s>done</s></li>');
    expect(html).toContain('<code class="language-js">&lt;b&gt;\n</code>');
    expect(html).toContain('rel="nofollow ugc noopener">https://a.example</a> README.md');
  });

  it('keeps images from listed hosts only', () => {
    const shown = (url: string) =>
      renderMarkdown(`![a](${url})`, { imageHosts: ['a.example', '*.b.example'] }).includes('<img');
    expect(['https://a.example/i', 'https://x.b.example/i'].filter(shown)).toHaveLength(2);
    const others = ['https://a.example.c.example/i', 'https://a.example@c.example/i', '/api/x'];
    const near = ['https://xb.example/i', 'https://a.example:81/i', 'data:image/png;base64,AA'];
    expect([...others, ...near].filter(shown)).toEqual([]);
  });

  it('keeps only YouTube and Vimeo players, sandboxed', () => {
    const frame = (src: string) => renderMarkdown(`<iframe src="${src}" sandbox="x"></iframe>`);
    expect(frame('https://www.youtube.com/embed/abcdefghijk?autoplay=1')).toMatch(
      /^<iframe src="https:\/\/www.youtube-nocookie.com\/embed\/abcdefghijk" .*sandbox="allow-scripts /,
    );
    expect(frame('https://player.vimeo.com/video/12')).toContain('player.vimeo.com/video/12"');
    expect(frame('https://www.youtube.com/redirect?q=x')).toBe('');
    expect(frame('https://youtube.com.a.example/embed/abcdefghijk')).toBe('');
    expect(videoPlayerUrl('https://youtu.be/abcdefghijk')).toContain('/embed/abcdefghijk');
  });

  it('leaves nothing that a browser would run, for any mix of hostile pieces', () => {
    const tags = [
      'script',
      'style',
      'svg',
      'math',
      'textarea',
      'noscript',
      'xmp',
      'form',
      'iframe',
    ];
    const piece = fc.constantFrom(
      ...tags.flatMap((tag) => [`<${tag}>`, `</${tag}>`]),
      ...[
        '<a href="',
        '<img src="',
        '<p ',
        '">',
        '>',
        '"',
        '<!--',
        '-->',
        '<![CDATA[',
        '\n\n',
        '`',
      ],
      ...['javascript:x', 'jav&#x09;ascript:x', ' onerror=x ', ' style="x" ', '[a](', '![a](', ')'],
      '<iframe src="https://vimeo.com/1" srcdoc="x">',
      '<img src="https://i.ytimg.com/a" onload=x alt="</iframe><script>">',
      '&lt;/iframe&gt;&lt;script&gt;',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 20, size: 'max' }), (pieces) => {
        for (const { tagName, attrs } of elementsOf(
          parseFragment(renderMarkdown(pieces.join(''))),
        )) {
          expect(['p', 'a', 'img', 'iframe', 'code', 'pre', 'br', 'blockquote']).toContain(tagName);
          for (const { name, value } of attrs) {
            expect(name).not.toMatch(/^(on|style|srcdoc)/);
            if (name === 'src') expect(value).toMatch(/^https:\/\/(i.ytimg|player.vimeo).com\//);
            if (name !== 'href') continue;
            expect(URL.parse(value, 'https://a.example')?.protocol).not.toBe('javascript:');
          }
        }
      }),
      { seed: 6, numRuns: 600 },
    );
  });

  it.each<[number, string, (size: number) => string]>([
    // The paragraph inside the quotes is a level too.
    [39, 'nested too deeply: 40', (levels) => `${'> '.repeat(levels - 1)}a`],
    [100, 'nested more than 100', (levels) => '<div>'.repeat(levels)],
  ])('takes %i levels, and no more', (limit, cause, textOf) => {
    expect(() => renderMarkdown(textOf(limit))).not.toThrow();
    expect(() => renderMarkdown(textOf(limit + 1))).toThrow(cause);
  });

  it('takes 200,000 parts, and no more', () => {
    // A table has 6 parts of its own, a row 2 and a cell 3. A rule is one part.
    const table = `${'|a'.repeat(250)}\n${'|-'.repeat(250)}\n${'a\n'.repeat(130)}\n`;
    const rules = 200_000 - 2 * (6 + 131 * (2 + 250 * 3));
    const text = table.repeat(2) + '***\n'.repeat(rules);
    expect(markdownLinks(text)).toEqual([]);
    expect(() => markdownLinks(`${text}***`)).toThrow('over 200000 parts');
  });

  it('takes 2,000,000 characters of addresses, and no more', () => {
    const text = `[a]: /${'x'.repeat(9999)}\n\n${'[a] '.repeat(200)}`;
    expect(markdownLinks(text)).toHaveLength(200);
    expect(() => markdownLinks(`${text}[b](/)`)).toThrow('over 2000000 characters');
  });

  it('refuses a text past 1,000,000 characters', () => {
    expect(() => renderMarkdown('a'.repeat(MAX_MARKDOWN_LENGTH + 1))).toThrow(
      'more than 1000000 characters',
    );
  });
});

describe('markdownToBlocks', () => {
  it('gives the words that a reader sees', () => {
    const text =
      '# A *b*\n\n- [c](/d) &amp;\n  `<e>`\n\n|f|g|\n|-|-|\n\n```\nh\n i\n```\n\n' +
      '<div>j<br>k &lt;</div><script>l</script>\n\nm <script>n</script><b>o</b>';
    expect(markdownToBlocks(text).map(({ kind, text }) => `${kind}: ${text}`)).toEqual([
      'heading: A b',
      'paragraph: c & <e>',
      'paragraph: f | g',
      'code: h\n i',
      'paragraph: j k <',
      'paragraph: m o',
    ]);
  });
});

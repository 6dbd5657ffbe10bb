import fc from 'fast-check';
import iconv from 'iconv-lite';
import { fileText, outline, read } from '../../test/files.js';
import { refusal } from '../../test/pages.js';
import { LIMITS } from '../limits.js';

const word = fc.stringMatching(/^[a-z]{1,8}$/);

describe('text and Markdown', () => {
  it('takes plain text as typed, without terminal colours', async () => {
    expect(await fileText('<b>a</b> &amp;\r\n\x1b[1;32mb\x1b[0m\r\n \r\n\r\nc', 'a.txt')).toBe(
      '<b>a</b> &amp;\nb\n\nc',
    );
  });

  it('reads Markdown', async () => {
    const source =
      '---\ndate: 2024-03-09\n---\n# Knots #\nTie it\ntight.\n- bowline\n- hitch\n\nCode\n---\n```sh\n# tie\n\n  pull\n```\n| Knot | Use |\n|:--|--:|\n| Reef | a \\| b |\n\nEnd';
    expect(await read(source, 'knots.md')).toMatchObject({
      metadata: { title: 'Knots', date: '2024-03-09' },
      blocks: [
        { kind: 'heading', text: 'Knots' },
        { kind: 'paragraph', text: 'Tie it tight.' },
        { kind: 'paragraph', text: '- bowline' },
        { kind: 'paragraph', text: '- hitch' },
        { kind: 'heading', text: 'Code' },
        { kind: 'code', text: '# tie\n\n  pull' },
        { kind: 'paragraph', text: 'Knot | Use' },
        { kind: 'paragraph', text: 'Knot: Reef | Use: a | b' },
        { kind: 'paragraph', text: 'End' },
      ],
    });
  });

  it.each([
    ['**Tie** it _now_, ~~not~~ `a_b *c*`', 'Tie it now, not a_b *c*'],
    [
      'snake_case_name, 2 * 3 * 4, \\*star\\* &amp; List<T>',
      'snake_case_name, 2 * 3 * 4, *star* & List<T>',
    ],
    [
      '[A knot](/a "title") ![its shape](a.png) <https://a.example>',
      'A knot its shape https://a.example',
    ],
    [
      'See [this][Ref] and [that].\n\n[ref]: /a\n\n[^1]: Mine',
      'See this and [that].\n\n[^1]: Mine',
    ],
    ['<p align="center">One<br>t<b>w</b>o<!-- no --></p>', 'One two'],
    ['> Said\n> **twice**\n\n* * *\n\n> ```\n> *a*\n> ```', 'Said twice\n\n*a*'],
    ['So:\n\n    *a* = b;\n\n      *c*\nand *on*', 'So:\n\n*a* = b;\n\n  *c*\n\nand on'],
    ['1. *One*\0\n\n    and *more*', '1. One\n\nand more'],
    ['| **Knot** | Use |\n|-|-|\n| `reef` | *Sails* |', 'Knot | Use\n\nKnot: reef | Use: Sails'],
  ])('leaves out the marks of %j', async (source, text) => {
    expect(await fileText(source, 'a.md')).toBe(text);
  });

  it.each([
    ['# The *reef* knot', 'The reef knot'],
    ['---\ntitle: "Knots: a guide"\n---\n# First', 'Knots: a guide'],
    ["---\ntitle: The sailors'\n---\n# First", "The sailors'"],
    ['+++\ntitle = "Knots"\n+++\n# First', 'Knots'],
    ['No heading', 'a.md'],
  ])('finds the title of %j', async (source, title) => {
    expect((await read(source, 'a.md')).metadata.title).toBe(title);
  });
});

describe('CSV', () => {
  it.each([
    ['commas', 'Port,Fee\nHull,"1,5"\n'],
    ['semicolons', 'Port;Fee\nHull;1,5\n'],
    ['tabs', 'Port\tFee\nHull\t1,5'],
    ['a declared delimiter', 'sep=;\nPort;Fee\nHull;1,5\n'],
    ['spaces around fields', '"Port" , "Fee"\nHull, "1,5" \n'],
    ['empty rows and columns', '\n,,,\n,Port,Fee,\n\n,Hull,"1,5",\n,,,\n'],
  ])('reads %s', async (_, csv) => {
    expect(await outline(csv, 'a.csv')).toEqual(['Port | Fee', 'Port: Hull | Fee: 1,5']);
  });

  it('finds the names below a title, and takes no row of values for names', async () => {
    expect((await outline('Dues\nPort,2024\nHull,5', 'a.csv')).at(-1)).toBe('Port: Hull | 2024: 5');
    expect(await outline('Hull,5\nLeith,7', 'a.csv')).toEqual(['Hull | 5', 'Leith | 7']);
  });

  it.each(['Exported,2024-03-09', 'Place,,Money,', '# Dues, as paid\n'])(
    'finds the names below %j',
    async (above) => {
      expect((await outline(`${above}\nPort,Berth,Fee,Tax\nHull,B,5,1`, 'a.csv')).slice(1)).toEqual(
        ['Port | Berth | Fee | Tax', 'Port: Hull | Berth: B | Fee: 5 | Tax: 1'],
      );
    },
  );

  it('keeps the rows after a quote that never closes', async () => {
    expect(await outline('Port,Note\nHull,"deep\nLeith,shallow\n', 'a.csv')).toEqual([
      'Port | Note',
      'Port: Hull | Note: deep',
      'Port: Leith | Note: shallow',
    ]);
  });

  it('gives every quoted value under its name', async () => {
    const value = fc.stringMatching(/^[a-z]([a-z,;"|\n] ?){0,8}[a-z"]$/);
    const rows = fc.array(fc.tuple(value, value), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(rows, fc.constantFrom(',', ';', '\t'), async (values, delimiter) => {
        const lines = [['A', 'B'], ...values].map((row) =>
          row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(delimiter),
        );
        expect((await outline(lines.join('\r\n'), 'a.csv')).slice(1)).toEqual(
          values.map(([a, b]) => `A: ${a} | B: ${b}`.replace(/\s+/g, ' ')),
        );
      }),
      { seed: 1 },
    );
  });

  it('refuses too many rows', async () => {
    await expect(read('a\n'.repeat(LIMITS.rows + 1), 'a.csv')).rejects.toEqual(
      refusal('too_large', /200,000 rows/),
    );
  });
});

describe('JSON and XML', () => {
  it('makes a block of each record, with numbers as written', async () => {
    const json =
      '{"name":"Fleet","ships":[{"id":12345678901234567890,"tags":["caf\\u00e9",true]}]}';
    expect(await outline(json)).toEqual([
      'name: Fleet',
      'ships: id: 12345678901234567890 | tags: café, true',
    ]);
    expect(await outline('{"a":1}\n{"a":0}\n', 'a.jsonl')).toEqual(['a: 1', 'a: 0']);
    expect(await fileText('{ // note\n"a": 1,\n}', 'a.json')).toContain('// note');
  });

  it('loses no string of any JSON', async () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        word,
        fc.array(tie('value')),
        fc.dictionary(word, tie('value')),
      ),
    }));
    const leaves = (each: unknown): string[] =>
      typeof each === 'string' ? [each] : Object.values(each as object).flatMap(leaves);
    await fc.assert(
      fc.asyncProperty(value, async (json) => {
        const words = (await fileText(JSON.stringify(['x', json]), 'a.json')).split(/\W+/);
        expect(words).toEqual(expect.arrayContaining(leaves(json)));
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  it('reads the records and the prose of XML', async () => {
    const xml =
      '<fleet><ship id="7"><name>Tern</name><flag>Malta</flag></ship><p>Sold <b>twice</b>.</p></fleet>';
    expect(await outline(xml, 'a.xml')).toEqual([
      'id: 7 | name: Tern | flag: Malta',
      'Sold twice.',
    ]);
  });

  it('expands no entity', async () => {
    const xml = `<?xml version="1.0"?><!DOCTYPE a [<!ENTITY x "boom"><!ENTITY y "&x;&x;"><!ENTITY z SYSTEM "notes.txt">]><a>Safe &y; &z; &amp;</a>`;
    expect(await fileText(xml)).toBe('Safe &y; &z; &');
  });

  it.each([
    ['a.json', '{"ships": [{"name": "Te', 'damaged', /truncated/],
    ['a.xml', '<fleet><ship>Te', 'damaged', /truncated/],
    ['a.json', '['.repeat(9999), 'too_large', /256 levels/],
  ])('refuses a bad %s', async (name, body, code, reason) => {
    await expect(read(body, name)).rejects.toEqual(refusal(code, reason));
  });
});

describe('source code', () => {
  it('keeps a function with its comment and its blank lines', async () => {
    const units = [
      'import os',
      '# Adds.\n@cached\ndef add(a, b):\n    c = a + b\n\n    return c',
      'def nothing():\n    pass',
    ];
    expect(await outline(`${units[0]}\n\n${units[1]}\n${units[2]}\n`, 'a.py')).toEqual(units);
  });

  it('believes a coding comment', async () => {
    const code = '# -*- coding: iso-8859-15 -*-\nfee = "5 €"';
    expect(await fileText(iconv.encode(code, 'iso-8859-15'), 'a.py')).toBe(code);
  });

  it('parts a long class into its methods', async () => {
    const methods = ['a', 'b', 'c'].map(
      (name) =>
        `  /** Does ${name}. */\n  void ${name}()\n  {\n${'    step(one, two);\n\n'.repeat(15)}  }`,
    );
    expect(await outline(`class Tide {\n\n${methods.join('\n')}\n}`, 'Tide.cs')).toEqual([
      'class Tide {',
      ...methods.slice(0, 2),
      `${methods[2]}\n}`,
    ]);
  });

  it('loses nothing but white space', async () => {
    const line = fc.tuple(fc.nat(3), fc.constantFrom('', '}', '// a', 'f() {', 'x'.repeat(300)));
    await fc.assert(
      fc.asyncProperty(fc.array(line, { maxLength: 40, size: 'max' }), async (lines) => {
        const code = `a\n${lines.map(([depth, text]) => '\t'.repeat(depth) + text).join('\n')}`;
        expect((await fileText(code, 'a.go')).replace(/\s/g, '')).toBe(code.replace(/\s/g, ''));
      }),
      { seed: 1 },
    );
  });
});

describe('encodings and line endings', () => {
  const FILES: Record<string, (a: string, b: string) => string> = {
    'a.txt': (a, b) => `${a}\n\n${b}\n`,
    'a.md': (a, b) => `# ${a}\n\n- ${b}\n`,
    'a.csv': (a, b) => `id,text\n1,"${a}"\n2,"${b}"\n`,
    'a.html': (a, b) =>
      `<!doctype html>\n<meta charset="utf-8">\n<h1>${a}</h1>\n<pre>${b}\n.</pre>`,
    'a.xml': (a, b) => `<?xml version="1.0" encoding="UTF-8"?>\n<r><a>${a}</a>\n<b>${b}</b></r>`,
    'a.json': (a, b) => `{\n"a": "${a}",\n"b": "${b}"\n}`,
    'a.py': (a, b) => `# ${a}\nprint("${b}")\n`,
    'a.srt': (a, b) =>
      `1\n00:00:01,000 --> 00:00:02,000\n${a}\n\n2\n00:00:03,000 --> 00:00:04,000\n${b}\n`,
    'a.vtt': (a, b) => `WEBVTT\n\n00:01.000 --> 00:02.000\n${a}\n\n00:03.000 --> 00:04.000\n${b}\n`,
  };

  it.each([
    ['windows-1252', 'Le café du port', 'Ça coûte 5 € – c’est “très” cher'],
    ['windows-1252', 'Größe', 'Müller'],
    ['macintosh', 'Le café du port est fermé', 'Müller a été très déçu'],
    ['cp850', 'Le café du port est fermé', 'Müller a été très déçu'],
    ['windows-1250', 'Łódź płynie do portu', 'Żeglarze śpią, a księżyc świeci nad wodą'],
    ['windows-1250', 'Přístav je večer zavřený', 'Loď připluje příští čtvrtek'],
    ['windows-1254', 'Gemi limana yanaştı', 'Balıkçılar ağlarını topladı'],
    ['windows-1251', 'Иван Петров', 'Москва'],
    ['koi8-r', 'Паром уходит утром', 'Билеты продают на причале'],
    ['windows-1253', 'Το πλοίο φεύγει το πρωί', 'Τα εισιτήρια είναι στο λιμάνι'],
    ['windows-1255', 'האונייה יוצאת בבוקר', 'הכרטיסים נמכרים בנמל'],
    ['windows-1256', 'تغادر السفينة في الصباح', 'تباع التذاكر في الميناء'],
    ['shift_jis', '山田花子', '横浜'],
    ['euc-jp', '船は朝に出ます', '切符は港で'],
    ['gbk', '张伟', '上海港口'],
    ['gbk', '李明', '北京'],
    ['gbk', '北方港口', 'Málaga'],
    ['big5', '陳大文', '高雄港口'],
    ['euc-kr', '김민수', '부산 항구'],
  ])('gives the same text in %s: %s', async (codePage, a, b) => {
    for (const [name, build] of Object.entries(FILES)) {
      const source = build(a, b);
      const expected = await fileText(source, name);
      expect(expected).toContain(b);
      for (const encoding of [codePage, 'utf-8', 'utf-16le', 'utf-16be']) {
        for (const [ending, addBOM] of [
          ['\n', true],
          ['\r\n', false],
          ['\r', true],
        ] as const) {
          const bytes = iconv.encode(source.replaceAll('\n', ending), encoding, { addBOM });
          const text = await fileText(bytes, name).catch(String);
          expect({ name, encoding, text }).toEqual({ name, encoding, text: expected });
        }
      }
    }
  });
});

// Builders of small documents, so that tests need no files of unknown origin.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { crc32, deflateRawSync, deflateSync } from 'node:zlib';
import type { WrappedPdfiumModule } from '@embedpdf/pdfium';

/** A line of a PDF, in points from the bottom left of a US Letter page. */
interface PlacedText {
  text: string;
  x?: number;
  y?: number;
  size?: number;
  bold?: boolean;
}

export interface GreyImage {
  width: number;
  height: number;
  pixels: Buffer;
}

/** Lines without a place run down the page. An image fills it. */
export type SamplePage = (string | PlacedText | GreyImage)[];

const FIRST_FREE_CODE = 0xc0;

/** A PDF in Helvetica. It may use 64 different characters beyond ASCII, which are drawn as others. */
export function samplePdf(pages: SamplePage[], title = ''): Buffer {
  const foreign: string[] = [];
  const codeOf = (character: string): number => {
    if (character < '\x7f') return character.charCodeAt(0);
    if (!foreign.includes(character)) foreign.push(character);
    return FIRST_FREE_CODE + foreign.indexOf(character);
  };
  const objects: string[] = ['<< /Type /Catalog /Pages 2 0 R >>', '', '', '', ''];
  const add = (object: string): string => `${objects.push(object)} 0 R`;
  const kids = pages.map((page) => {
    let picture = '';
    const drawn = page.map((item, index) => {
      if (typeof item !== 'string' && 'pixels' in item) {
        picture = `/XObject << /I ${add(imageObject(item))} >>`;
        return 'q 612 0 0 792 0 0 cm /I Do Q';
      }
      const line = typeof item === 'string' ? { text: item } : item;
      const { text, x = 72, y = 720 - 14 * index, size = 12, bold } = line;
      const hex = Buffer.from([...text].map(codeOf)).toString('hex');
      return `BT /${bold ? 'B' : 'F'} ${size} Tf ${x} ${y} Td <${hex}> Tj ET`;
    });
    return add(`<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792]
      /Contents ${add(stream(drawn.join('\n')))}
      /Resources << /Font << /F 3 0 R /B 4 0 R >> ${picture} >> >>`);
  });
  const mapped = foreign.map((each) => `<${codeOf(each).toString(16)}> <${utf16Hex(each)}>`);
  const map = add(stream(`${mapped.length} beginbfchar ${mapped.join(' ')} endbfchar`));
  const font = (name: string): string =>
    `<< /Type /Font /Subtype /Type1 /BaseFont /${name} /Encoding /WinAnsiEncoding /ToUnicode ${map} >>`;
  objects[1] = `<< /Type /Pages /Count ${kids.length} /Kids [${kids.join(' ')}] >>`;
  objects[2] = font('Helvetica');
  objects[3] = font('Helvetica-Bold');
  objects[4] = `<< /Title <feff${utf16Hex(title)}> >>`;
  return assemblePdf(objects);
}

function utf16Hex(text: string): string {
  return Buffer.from(text, 'utf16le').swap16().toString('hex');
}

function stream(data: string, entries = ''): string {
  return `<< /Length ${data.length} ${entries} >>\nstream\n${data}\nendstream`;
}

function imageObject({ width, height, pixels }: GreyImage): string {
  const shape = `/Width ${width} /Height ${height} /ColorSpace /DeviceGray /BitsPerComponent 8`;
  const data = deflateSync(pixels).toString('latin1');
  return stream(data, `/Subtype /Image /Filter /FlateDecode ${shape}`);
}

function assemblePdf(objects: string[]): Buffer {
  let file = '%PDF-1.7\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, index) => {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  const trailer = `<< /Size ${objects.length + 1} /Root 1 0 R /Info 5 0 R >>`;
  const end = `trailer\n${trailer}\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(file + table + end, 'latin1');
}

async function openPdf(pdf: Buffer): Promise<{
  api: WrappedPdfiumModule;
  document: number;
  bytesAt: (address: number, length: number) => Buffer;
}> {
  const { init } = await import('@embedpdf/pdfium');
  const wasm = createRequire(import.meta.url).resolve('@embedpdf/pdfium/pdfium.wasm');
  const api = await init({ wasmBinary: readFileSync(wasm) });
  const bytesAt = (address: number, length: number): Buffer =>
    Buffer.from((api.pdfium as unknown as { HEAPU8: Uint8Array }).HEAPU8.buffer, address, length);
  api.PDFiumExt_Init();
  const address = api.pdfium.wasmExports.malloc(pdf.length);
  bytesAt(address, pdf.length).set(pdf);
  return { api, document: api.FPDF_LoadMemDocument(address, pdf.length, ''), bytesAt };
}

/** A picture of a page, as a scanner takes it. */
export async function scanOf(page: SamplePage): Promise<GreyImage> {
  const { api, document, bytesAt } = await openPdf(samplePdf([page]));
  const [width, height] = [1224, 1584];
  const bitmap = api.FPDFBitmap_CreateEx(width, height, 1, 0, 0);
  api.FPDFBitmap_FillRect(bitmap, 0, 0, width, height, 0xffffffff);
  api.FPDF_RenderPageBitmap(bitmap, api.FPDF_LoadPage(document, 0), 0, 0, width, height, 0, 0);
  const pixels = Buffer.from(bytesAt(api.FPDFBitmap_GetBuffer(bitmap), width * height));
  return { width, height, pixels };
}

/** A PDF whose pages are pictures, with no text in it. */
export async function scannedPdf(pages: SamplePage[]): Promise<Buffer> {
  return samplePdf(await Promise.all(pages.map(async (page) => [await scanOf(page)])));
}

/** Encrypts a PDF and forbids copying. With an empty password it still opens. */
export async function lockedPdf(pdf: Buffer, password: string): Promise<Buffer> {
  const { api, document, bytesAt } = await openPdf(pdf);
  api.EPDF_SetEncryption(document, password, 'owner', 0);
  const writer = api.PDFiumExt_OpenFileWriter();
  api.PDFiumExt_SaveAsCopy(document, writer);
  const size = api.PDFiumExt_GetFileWriterSize(writer);
  const address = api.pdfium.wasmExports.malloc(size);
  api.PDFiumExt_GetFileWriterData(writer, address, size);
  return Buffer.from(bytesAt(address, size));
}

/** Little-endian fields, each given as its width in bytes and its value. */
function fields(...values: [width: number, value: number][]): Buffer {
  return Buffer.concat(
    values.map(([width, value]) => {
      const field = Buffer.alloc(width);
      field.writeUIntLE(value, 0, Math.min(width, 6));
      return field;
    }),
  );
}

export type ZipParts = Record<string, string | Buffer>;

/** A zip archive. `statedSizes` makes it lie about how large a part unpacks. */
export function sampleZip(parts: ZipParts, statedSizes: Record<string, number> = {}): Buffer {
  const body: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [path, content] of Object.entries(parts)) {
    const [name, data] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(data);
    const size = statedSizes[path] ?? data.length;
    const method = fields([2, 20], [2, 0x800], [2, 8], [4, 0]);
    const sizes = fields([4, crc32(data)], [4, packed.length], [4, size], [4, name.length]);
    const entry = Buffer.concat([Buffer.from('PK\x03\x04'), method, sizes, name, packed]);
    const place = fields([10, 0], [4, offset]);
    directory.push(Buffer.concat([Buffer.from('PK\x01\x02\x14\0'), method, sizes, place, name]));
    body.push(entry);
    offset += entry.length;
  }
  const listed = Buffer.concat(directory);
  const count = directory.length;
  const end = fields([4, 0], [2, count], [2, count], [4, listed.length], [4, offset], [2, 0]);
  return Buffer.concat([...body, listed, Buffer.from('PK\x05\x06'), end]);
}

const SCHEMAS = 'http://schemas.openxmlformats.org';
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;

/** A list of relations, each a type and a target. Their ids are r0, r1 and so on. */
export function officeRelations(...targets: [type: string, target: string][]): string {
  const list = targets.map(
    ([type, target], id) =>
      `<Relationship Id="r${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${list.join('')}</Relationships>`;
}

function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}

/** A Word file. A paragraph that begins with `<` is XML, and one that begins with `# ` a heading. */
export function sampleDocx(paragraphs: string[], parts: ZipParts = {}): Buffer {
  const body = paragraphs.map((text) => {
    if (text.startsWith('<')) return text;
    const style = text.startsWith('# ') ? '<w:pPr><w:pStyle w:val="Heading1"/></w:pPr>' : '';
    return `<w:p>${style}<w:r><w:t>${escaped(text.replace(/^# /, ''))}</w:t></w:r></w:p>`;
  });
  return sampleZip({
    '_rels/.rels': officeRelations(['officeDocument', 'word/document.xml']),
    'word/document.xml': `<w:document xmlns:w="${SCHEMAS}/wordprocessingml/2006/main"><w:body>${body.join('')}</w:body></w:document>`,
    ...parts,
  });
}

/** A presentation. The first text of each slide is its title. */
export function samplePptx(slides: string[][], parts: ZipParts = {}): Buffer {
  const shape = (text: string, index: number): string =>
    `<p:sp><p:nvSpPr><p:nvPr><p:ph type="${index === 0 ? 'title' : 'body'}"/></p:nvPr></p:nvSpPr>
    <p:txBody><a:p><a:r><a:t>${escaped(text)}</a:t></a:r></a:p></p:txBody></p:sp>`;
  const ids = slides.map((_, index) => `<p:sldId id="${256 + index}" r:id="r${index}"/>`);
  // The parts are numbered backwards, as they are after slides have been moved.
  const pathOf = (index: number): string => `slides/slide${slides.length - index}.xml`;
  return sampleZip({
    '_rels/.rels': officeRelations(['officeDocument', 'ppt/presentation.xml']),
    'ppt/presentation.xml': `<p:presentation><p:sldIdLst>${ids.join('')}</p:sldIdLst></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': officeRelations(
      ...slides.map((_, index): [string, string] => ['slide', pathOf(index)]),
    ),
    ...Object.fromEntries(
      slides.map((texts, index) => [
        `ppt/${pathOf(index)}`,
        `<p:sld><p:cSld><p:spTree>${texts.map(shape).join('')}</p:spTree></p:cSld></p:sld>`,
      ]),
    ),
    ...parts,
  });
}

/** A workbook of one sheet. A cell that begins with `<` is XML. */
export function sampleXlsx(
  name: string,
  rows: (string | number)[][],
  parts: ZipParts = {},
): Buffer {
  const strings: string[] = [];
  const cell = (value: string | number): string => {
    if (typeof value === 'number') return `<c><v>${value}</v></c>`;
    if (value.startsWith('<')) return value;
    return `<c t="s"><v>${strings.push(`<si><t>${escaped(value)}</t></si>`) - 1}</v></c>`;
  };
  const data = rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join('');
  return sampleZip({
    '_rels/.rels': officeRelations(['officeDocument', 'xl/workbook.xml']),
    'xl/workbook.xml': `<workbook><sheets><sheet name="${escaped(name)}" r:id="r0"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': officeRelations(
      ['worksheet', '/xl/worksheets/sheet1.xml'],
      ['sharedStrings', 'sharedStrings.xml'],
      ['styles', 'styles.xml'],
    ),
    'xl/worksheets/sheet1.xml': `<worksheet><sheetData>${data}</sheetData></worksheet>`,
    'xl/sharedStrings.xml': `<sst>${strings.join('')}</sst>`,
    ...parts,
  });
}

export function sampleOpenDocument(
  kind: 'text' | 'presentation' | 'spreadsheet',
  xml: string,
  parts: ZipParts = {},
): Buffer {
  return sampleZip({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': `<office:document-content><office:body><office:${kind}>${xml}</office:${kind}></office:body></office:document-content>`,
    ...parts,
  });
}

/** An e-book, with each chapter given as HTML. */
export function sampleEpub(title: string, chapters: string[], parts: ZipParts = {}): Buffer {
  const items = chapters.map((_, id) => `<item id="c${id}" href="text/part%20${id}.xhtml"/>`);
  const spine = chapters.map((_, id) => `<itemref idref="c${id}"/>`);
  return sampleZip({
    mimetype: 'application/epub+zip',
    'META-INF/container.xml':
      '<container><rootfiles><rootfile full-path="book/content.opf"/></rootfiles></container>',
    'book/content.opf': `<package><metadata><dc:title>${escaped(title)}</dc:title></metadata>
      <manifest>${items.reverse().join('')}</manifest><spine>${spine.join('')}</spine></package>`,
    ...Object.fromEntries(chapters.map((html, id) => [`book/text/part ${id}.xhtml`, html])),
    ...parts,
  });
}

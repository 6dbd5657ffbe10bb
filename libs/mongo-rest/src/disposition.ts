/** A `Content-Disposition` that is safe for any name, and gives the whole of one that is not plain. */
export function inlineDisposition(filename: string): string {
  const name = filename.slice(0, 255).toWellFormed();
  const plain = name.replaceAll(/[^ -~]|["\\]/g, '_');
  const encoded = encodeURIComponent(name).replaceAll(
    /['()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  );
  return `inline; filename="${plain}"${plain === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}

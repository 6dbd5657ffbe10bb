/** The first path segments of the web app's pages, beside `/` itself. */
const SECTIONS = new Set([
  ...['videos', 'channels', 'tags', 'documents', 'digests', 'essays', 'knowledge', 'graph'],
  ...['personas', 'posts', 'notes', 'search', 'ask', 'shared', 'add', 'write'],
  ...['login', 'account', 'profile', 'admin'],
]);

export function isPagePath(path: string): boolean {
  const end = path.indexOf('/', 1);
  return path === '/' || SECTIONS.has(path.slice(1, end < 0 ? undefined : end));
}

/** How much an `Accept` or `Accept-Encoding` header wants what it names. Wildcards do not count. */
export function weightOf(header: string | undefined, name: string): number {
  for (const entry of (header ?? '').toLowerCase().split(',')) {
    const [value, ...parameters] = entry.split(';').map((part) => part.trim());
    if (value !== name) continue;
    return Number(parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1) || 0;
  }
  return 0;
}

export function prefersHtml(accept: string | undefined): boolean {
  return weightOf(accept, 'text/html') > weightOf(accept, 'application/json');
}

/** Begins the finish reason of a reply that failed midway. The server's own words follow. */
export const FAILED = 'error: ';

interface Line {
  error?: string;
  done?: boolean;
  message?: { content?: string };
}

const SILENCE = { role: 'assistant', content: '' };

/** The provider package drops a line that holds an error, and fails on text in the last line. */
function mended(line: Line): object[] {
  if (line.error !== undefined) {
    const about = { model: '', created_at: new Date().toISOString() };
    return [{ ...about, message: SILENCE, done: true, done_reason: FAILED + line.error }];
  }
  if (!line.done || !line.message?.content) return [line];
  return [
    { ...line, done: false },
    { ...line, message: SILENCE },
  ];
}

/** Never throws, since the package leaves a failed stream's rejection unhandled when it cancels. */
async function* mendedLines(body: ReadableStream<Uint8Array>): AsyncGenerator<Buffer> {
  const encoded = (line: Line): Buffer[] =>
    mended(line).map((part) => Buffer.from(`${JSON.stringify(part)}\n`));
  const decoder = new TextDecoder();
  let unfinished = '';
  try {
    for await (const bytes of body) {
      const lines = (unfinished + decoder.decode(bytes, { stream: true })).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines.filter((text) => text.trim()))
        yield* encoded(JSON.parse(line) as Line);
    }
    if (unfinished.trim()) yield* encoded(JSON.parse(unfinished) as Line);
  } catch (error) {
    yield* encoded({ error: (error as Error).message });
  }
}

/** `fetch`, with Ollama's stream put into the form that the provider package can read. */
export const fetchFromOllama: typeof fetch = async (url, init) => {
  const response = await fetch(url, init);
  if (!response.body || !response.headers.get('content-type')?.includes('ndjson')) return response;
  return new Response(ReadableStream.from(mendedLines(response.body)), response);
};

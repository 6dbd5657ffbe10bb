import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { sendJson, sendRefusal } from './openai-mock-replies.js';
import type { MockRefusal } from './openai-mock-replies.js';
import { startSiteServer } from './site-server.js';

interface SpeechMockRequest {
  model: string;
  format: string;
  file: Buffer;
}

interface SpeechMockAnswer {
  /** OpenAI gives a name, such as `english`. */
  language?: string;
  segments: { start: number; end: number; text: string }[];
}

type SpeechMockReply = SpeechMockAnswer | MockRefusal;

export interface SpeechMockOptions {
  reply: (request: SpeechMockRequest) => SpeechMockReply | Promise<SpeechMockReply>;
  /** When set, a request without this key gets 401. */
  apiKey?: string;
}

/** Every option may be replaced while the mock runs. */
export interface SpeechMock extends SpeechMockOptions {
  /** The value for ALMANAC_SPEECH_URL. */
  readonly url: string;
  readonly requests: SpeechMockRequest[];
  close(): Promise<void>;
}

const MAX_BYTES = 25 * 2 ** 20;

async function serve(
  mock: SpeechMock,
  incoming: IncomingMessage,
  out: ServerResponse,
): Promise<void> {
  const { authorization, 'content-type': type = '' } = incoming.headers;
  const body = await buffer(incoming);
  if (mock.apiKey && authorization !== `Bearer ${mock.apiKey}`) {
    return sendRefusal(out, { status: 401, message: `Incorrect API key: ${authorization}` });
  }
  if (body.length > MAX_BYTES) return sendRefusal(out, { status: 413, message: 'Too large.' });
  const form = await new Response(body, { headers: { 'content-type': type } }).formData();
  const [model, file] = [form.get('model'), form.get('file')];
  if (typeof model !== 'string' || !(file instanceof File) || !file.name.endsWith('.wav')) {
    return sendRefusal(out, { status: 400, message: 'A model and a WAV file are required.' });
  }
  const format = String(form.get('response_format') ?? 'json');
  const request = { model, format, file: Buffer.from(await file.arrayBuffer()) };
  mock.requests.push(request);
  const reply = await mock.reply(request);
  if ('status' in reply) return sendRefusal(out, reply);
  const text = reply.segments.map((segment) => segment.text).join(' ');
  sendJson(out, 200, format === 'verbose_json' ? { task: 'transcribe', text, ...reply } : { text });
}

/** A loopback server that speaks OpenAI's transcription protocol. */
export async function startSpeechMock(options: SpeechMockOptions): Promise<SpeechMock> {
  const site = await startSiteServer();
  const mock: SpeechMock = { ...options, url: `${site.url}/v1`, requests: [], close: site.close };
  site.route('/v1/audio/transcriptions', (incoming, out) => {
    serve(mock, incoming, out).catch((error: unknown) =>
      sendRefusal(out, { status: 400, message: String(error) }),
    );
  });
  return mock;
}

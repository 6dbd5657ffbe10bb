import type { z } from 'zod';
import { toModelError } from './provider-errors.js';

interface JsonCall<Reply> {
  /** Names the server in an error. */
  subject: string;
  url: string;
  apiKey: string | undefined;
  body: object;
  reply: z.ZodType<Reply>;
  signal: AbortSignal | undefined;
}

/** One call to a model server. It fails with a model error, or with the signal's reason. */
export async function postJson<Reply>(call: JsonCall<Reply>): Promise<Reply> {
  const { subject, url, apiKey, body, reply, signal } = call;
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        ...(apiKey && { authorization: `Bearer ${apiKey}` }),
      },
      body: JSON.stringify(body),
      signal,
    });
    const responseBody = await response.text();
    const answer = {
      statusCode: response.status,
      responseHeaders: Object.fromEntries(response.headers),
      responseBody,
    };
    const parsed = response.ok ? reply.safeParse(JSON.parse(responseBody)) : undefined;
    if (parsed?.success) return parsed.data;
    throw toModelError(answer, subject, apiKey);
  } catch (error) {
    signal?.throwIfAborted();
    throw toModelError(error, subject, apiKey);
  }
}

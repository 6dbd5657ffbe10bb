import type { mongo } from 'mongoose';
import { z } from 'zod';
import { AlmanacError, type RestRequest } from '#contracts';
import { isDocument, parseJson } from '#mongo-rest';

/** These documents travel with every request of their holder, so they stay small. */
const MAX_BODY_LENGTH = 16_384;

export const namesSchema = z.array(z.string().min(1).max(200), {
  error: 'must be a list of names',
});

export function bodyOf({ body = '' }: RestRequest): mongo.Document {
  if (body.length > MAX_BODY_LENGTH) {
    throw new AlmanacError('invalid_input', `The body may have ${MAX_BODY_LENGTH} characters.`);
  }
  const parsed = parseJson(body);
  if (!isDocument(parsed))
    throw new AlmanacError('invalid_input', 'The body must be one JSON object.');
  return parsed;
}

import { InputTooLongError, toModelError } from './provider-errors.js';

const failure = (statusCode: number, body: unknown) =>
  toModelError({ statusCode, responseBody: JSON.stringify(body) }, 'The model');

it.each([
  [400, { error: { message: 'No.', code: 'context_length_exceeded' } }],
  [400, { error: 'the input length exceeds the context length' }],
  [400, { message: 'prompt is over 4000 tokens' }],
  [400, { error: { message: 'at most 32 inputs' } }],
  [422, { detail: '`inputs` must have less than 512 tokens. Given: 600' }],
  [500, { error: { message: 'input is too large to process' } }],
  [413, {}],
  [
    400,
    { error: { message: 'the request exceeds the available context size, try increasing it' } },
  ],
  [
    400,
    {
      error:
        'The number of tokens to keep from the initial prompt is greater than the context length',
    },
  ],
  [
    429,
    { error: { message: 'Request too large for gpt-4o on tokens per min (TPM): Limit 30000' } },
  ],
])('takes %i %j for a matter of size', (status, body) => {
  expect(failure(status, body)).toBeInstanceOf(InputTooLongError);
});

it.each([
  [400, 'The model `m` does not exist.'],
  [400, "Unsupported parameter: 'max_tokens' is not supported with this model."],
  [400, 'Your credit limit is exceeded.'],
  [429, 'Too many tokens this minute.'],
])('does not take %i "%s" for one', (status, message) => {
  const error = failure(status, { error: { message } });
  expect(error).not.toBeInstanceOf(InputTooLongError);
  expect(error.message).toContain(`(HTTP ${status}): ${message}`);
});

it.each([
  [429, { error: { message: 'You exceeded your current quota.', code: 'insufficient_quota' } }],
  [500, { error: { message: 'tools param requires --jinja flag' } }],
])('does not wait for %i %j to pass', (status, body) => {
  expect(failure(status, body)).toMatchObject({ code: 'model_refused', retryable: false });
});

import { z } from 'zod';
import type { Call } from './call.js';
import { citationSchema } from './chat.js';
import { errorCodeSchema } from './errors.js';
import { principalSchema } from './principal.js';
import { restReplySchema, restRequestSchema } from './rest.js';

/** Holds whatever an agent's own limit is. */
const MAX_PROMPT_LENGTH = 100_000;

function required(maxLength: number): z.ZodString {
  return z
    .string({ error: ({ input }) => (input === undefined ? 'is required' : 'must be a string') })
    .max(maxLength, `must be at most ${maxLength} characters`);
}

export const chatIdSchema = required(200).min(1, 'must not be empty');
export const shareTokenSchema = required(200).min(1, 'must not be empty');

export const questionSchema = z.object({
  chatId: chatIdSchema.describe('Chosen by the client, and shared by the turns of a conversation.'),
  prompt: required(MAX_PROMPT_LENGTH).refine((text) => text.trim() !== '', 'must not be empty'),
  collaborative: z.boolean().nullish().describe('If true, allows artifacts and follow-ups.'),
});

const toolUse = { iteration: z.int(), toolUseId: z.string(), tool: z.string() };

const turnEventSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('tool_start'), ...toolUse, args: z.unknown() }),
  z.object({
    type: z.literal('tool_result'),
    ...toolUse,
    resultSummary: z.string(),
    durationMs: z.int(),
  }),
  z.object({ type: z.literal('text_start') }),
  z.object({
    type: z.literal('model_fallback'),
    from: z.string(),
    to: z.string(),
    reason: z.string(),
  }),
  z.object({
    type: z.literal('render_step'),
    step: z.int().describe('Its index in `steps`.'),
    title: z.string(),
  }),
]);
export type TurnEvent = z.infer<typeof turnEventSchema>;

const stepSchema = z.object({
  title: z.string(),
  html: z.string().describe('Written by a model: show it only in a sandboxed frame.'),
});
export type Step = z.infer<typeof stepSchema>;

const tokens = { inputTokens: z.int(), outputTokens: z.int() };
const phaseSchema = z.enum(['search', 'planning', 'tool execution', 'synthesis', 'closing']);
export type Phase = z.infer<typeof phaseSchema>;

const modelCallSchema = z.object({
  iteration: z.int(),
  phase: phaseSchema,
  model: z.string(),
  ...tokens,
});
export type ModelCall = z.infer<typeof modelCallSchema>;

/** What changes while a turn is answered. */
const progressSchema = z.object({
  status: z.enum(['waiting', 'streaming', 'complete', 'error']),
  chunks: z.array(z.string()).describe('Joined in order, they are the answer.'),
  events: z.array(turnEventSchema),
  steps: z.array(stepSchema),
  citations: z
    .array(citationSchema)
    .describe('Empty when the library does not cover the question.'),
  followUps: z.array(z.string()).describe('Offered as buttons, in collaborative mode.'),
  aiGenerated: z.boolean().describe('True for Markdown by a model, false for quoted plain text.'),
  incomplete: z.boolean().describe('The answer breaks off.'),
  model: z.string().optional(),
  usage: z.object({ ...tokens, calls: z.array(modelCallSchema) }),
  error: z.object({ code: errorCodeSchema, message: z.string(), phase: phaseSchema }).optional(),
});
export type Progress = z.infer<typeof progressSchema>;

export function hasEnded({ status }: Pick<Progress, 'status'>): boolean {
  return status === 'complete' || status === 'error';
}

const objectIdSchema = z.object({ $oid: z.string() });
const dateSchema = z.object({ $date: z.number() });

export const turnSchema = progressSchema.extend({
  _id: objectIdSchema,
  chatId: z.string(),
  agent: z.string(),
  user: z.string().optional().describe('Absent if the caller was anonymous.'),
  prompt: z.string(),
  collaborative: z.boolean(),
  shareToken: z.string().optional(),
  createdAt: dateSchema,
  endedAt: dateSchema.optional(),
});
export type Turn = z.infer<typeof turnSchema>;

export const turnChangeSchema = z.object({
  operationType: z.literal('update'),
  fullDocument: z.object({ _id: objectIdSchema }),
  updateDescription: z.object({
    updatedFields: z
      .record(z.string(), z.unknown())
      .describe(
        'Fields of the turn. `chunks.3` sets one entry, and may set it again to withdraw it.',
      ),
  }),
});
export type TurnChange = z.infer<typeof turnChangeSchema>;

/** How much of each turn a subscriber has been sent. */
const cursorSchema = z.object({
  /** The place of the last turn that has been announced, or at first its id. */
  after: z.union([z.int(), z.string()]).default(0),
  open: z.array(
    z.object({
      id: z.string(),
      chunks: z.int(),
      withdrawn: z.int(),
      events: z.int(),
      steps: z.int(),
      citations: z.int(),
    }),
  ),
});
export type Cursor = z.infer<typeof cursorSchema>;

export const usageRowSchema = z.object({
  day: z.iso.date(),
  agent: z.string(),
  model: z.string().nullable().describe('Null for quoted answers.'),
  turns: z.int(),
  failed: z.int(),
  ...tokens,
});

const caller = z.object({ principal: principalSchema.optional() });
const oneTurn = caller.extend({ id: z.string() });
const nothing = z.object({});

/** A turn that the caller may not see is `not_found`. */
export const turnCalls = {
  /** Answers once the turn is stored. */
  'chat.ask': {
    request: caller.extend({ agent: z.string(), question: questionSchema }),
    reply: turnSchema,
  },
  'chat.getTurn': { request: oneTurn, reply: turnSchema },
  'chat.getShared': {
    request: z.object({ id: z.string(), shareToken: z.string() }),
    reply: z.object({ steps: z.array(stepSchema) }),
  },
  'chat.share': {
    request: oneTurn.extend({ chatId: z.string(), shareToken: shareTokenSchema.nullable() }),
    reply: nothing,
  },
  'chat.cancel': { request: oneTurn, reply: turnSchema },
  'chat.deleteTurn': { request: oneTurn, reply: nothing },
  /** Lists or counts turns by the Data API's rules. */
  'chat.serveTurns': {
    request: caller.extend({ request: restRequestSchema, target: z.string().optional() }),
    reply: restReplySchema,
  },
  /** With `wait`, answers when there is news or after some seconds without. */
  'chat.follow': {
    request: caller.extend({ chatId: chatIdSchema, cursor: cursorSchema, wait: z.boolean() }),
    reply: z.object({ changes: z.array(turnChangeSchema), cursor: cursorSchema }),
    deadlineMs: 8000,
    isLongPoll: true,
    isRoutine: true,
  },
  'chat.usage': {
    request: z.object({ days: z.int().positive() }),
    reply: z.object({ rows: z.array(usageRowSchema) }),
  },
} satisfies Record<string, Call>;

export const turnHints = {
  /** `stopped` names a turn that its runner should give up. */
  'chat.changed': z.object({ conversation: z.string(), stopped: z.string().optional() }),
};

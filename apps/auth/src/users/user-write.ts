import type { mongo } from 'mongoose';
import { z } from 'zod';
import { AlmanacError, parseInput } from '#contracts';
import { isDocument } from '#mongo-rest';
import { passwordSchema } from '../accounts/passwords.js';
import { namesSchema } from '../rest-body.js';

export const userNameSchema = z
  .string({ error: 'must be a string' })
  .regex(
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.@+-]{0,199}$/u,
    'must be up to 200 letters, digits and _ . @ + -, starting with a letter or digit',
  );

const fieldsSchema = z.object({
  _id: userNameSchema.optional(),
  password: passwordSchema.optional(),
  roles: namesSchema
    .refine((roles) => !roles.some((role) => role.startsWith('$')), 'must not start with $')
    .optional(),
  contexts: namesSchema.optional(),
  agents: namesSchema.optional(),
  tags: namesSchema.optional(),
  agentTagRestrictions: z.record(z.string(), namesSchema).optional(),
  status: z.enum(['active', 'disabled']).optional(),
});

const OPERATORS = ['$set', '$unset', '$inc', '$push', '$addToSet', '$pull', '$pullAll'];
const SYNONYMS: Record<string, string> = { contexts: 'agents', agents: 'contexts' };

/** A write to a user, taken apart so that the password never reaches the user's document. */
export interface UserWrite {
  password?: string;
  document: mongo.Document;
  /** Every path that it touches, such as `roles` or `roles.0`. */
  paths: string[];
}

export function rootOf(path: string): string {
  return path.split('.', 1)[0] ?? path;
}

/** `contexts` and `agents` are one list under two names, so a change to one is made to both. */
function withSynonyms(fields: mongo.Document): mongo.Document {
  const twins = Object.entries(fields).flatMap(([path, value]) => {
    const root = rootOf(path);
    return Object.hasOwn(SYNONYMS, root) ? [[SYNONYMS[root] + path.slice(root.length), value]] : [];
  });
  const mirrored = { ...Object.fromEntries(twins), ...fields };
  if (Array.isArray(fields.contexts) && Array.isArray(fields.agents)) {
    mirrored.contexts = mirrored.agents = [...new Set([...fields.contexts, ...fields.agents])];
  }
  return mirrored;
}

function operatorsOf(body: mongo.Document): [string, mongo.Document][] {
  const operators = Object.entries(body).filter(([key]) => key.startsWith('$'));
  for (const [name, fields] of operators) {
    if (!OPERATORS.includes(name) || !isDocument(fields)) {
      throw new AlmanacError(
        'invalid_input',
        `A user is changed with ${OPERATORS.join(', ')}, each taking an object.`,
      );
    }
  }
  return operators;
}

/** Holds for a write that gives both the agents and the restrictions. */
function checkRestrictions(fields: z.infer<typeof fieldsSchema>): void {
  const { contexts, agents, agentTagRestrictions = {} } = fields;
  const granted = [...(contexts ?? []), ...(agents ?? [])];
  const stray = Object.keys(agentTagRestrictions).find((agent) => !granted.includes(agent));
  if ((contexts ?? agents) && stray !== undefined) {
    throw new AlmanacError('invalid_input', `agentTagRestrictions: ${stray} is not among agents.`);
  }
}

export function readUserWrite(body: mongo.Document): UserWrite {
  const operators = operatorsOf(body);
  const plain = Object.fromEntries(Object.entries(body).filter(([key]) => !key.startsWith('$')));
  const { password: _taken, ...assigned } = { ...plain, ...body.$set } as mongo.Document;
  const { password, ...checked } = parseInput(fieldsSchema, { ...plain, ...body.$set });
  checkRestrictions(checked);
  const others = operators.filter(([name]) => name !== '$set');
  const paths = [assigned, ...others.map(([, fields]) => fields)].flatMap(Object.keys);
  if (paths.some((path) => rootOf(path) === 'password')) {
    throw new AlmanacError('invalid_input', 'A password can only be set, as a string.');
  }
  const document = {
    ...withSynonyms(assigned),
    ...(password !== undefined && { passwordChangedAt: new Date() }),
    ...Object.fromEntries(others.map(([name, operands]) => [name, withSynonyms(operands)])),
  };
  return { password, document, paths };
}

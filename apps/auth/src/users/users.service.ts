import { unescape } from 'node:querystring';
import { Inject, Injectable } from '@nestjs/common';
import type { mongo } from 'mongoose';
import { z } from 'zod';
import { SETTINGS, type Settings } from '#config';
import {
  AlmanacError,
  may,
  parseInput,
  USER_ROLE,
  type RequestOf,
  type RestReply,
  type RestRequest,
} from '#contracts';
import { errorReply, renderJson, serveDocuments } from '#mongo-rest';
import { Accounts } from '../accounts/accounts.js';
import { passwordSchema } from '../accounts/passwords.js';
import { ApiKeys } from '../api-keys/api-keys.js';
import { bodyOf } from '../rest-body.js';
import { checkUserAction, registered, type UserAction } from './user-rules.js';
import { readUserWrite, userNameSchema } from './user-write.js';

const newUserSchema = z.object({ _id: userNameSchema, password: passwordSchema });

function readAction(request: RestRequest, target: string | undefined): UserAction {
  const { method } = request;
  const isNamed = target !== undefined && target !== '_size';
  const userId = isNamed ? unescape(target) : undefined;
  if (method === 'GET' || method === 'DELETE') return { method, userId };
  const write = readUserWrite(bodyOf(request));
  if (method !== 'POST') {
    return {
      method,
      write,
      userId: parseInput(newUserSchema.pick({ _id: true }), { _id: userId })._id,
    };
  }
  const { _id } = parseInput(newUserSchema, { _id: write.document._id, password: write.password });
  write.document.roles ??= [USER_ROLE];
  return { method, userId: _id, write };
}

/** `/users`: an ordinary collection, but for its passwords and who may touch whom. */
@Injectable()
export class UsersService {
  constructor(
    private readonly accounts: Accounts,
    private readonly apiKeys: ApiKeys,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async serve({ request, target, principal }: RequestOf<'auth.users'>): Promise<RestReply> {
    if (!principal) return this.register(request, target);
    const isAdmin = may(principal, 'administer');
    if (!isAdmin && target === undefined) checkUserAction(principal, { method: request.method });
    if (target === '*') return errorReply(isAdmin ? 405 : 403, 'Users are changed one at a time.');
    const action = readAction(request, target);
    checkUserAction(principal, action);
    // A filter or a write mode would let a user probe, or do, more than was checked.
    return this.apply(
      isAdmin ? request : { ...request, query: request.method === 'GET' ? request.query : [] },
      target,
      action,
      isAdmin,
    );
  }

  private async register(request: RestRequest, target: string | undefined): Promise<RestReply> {
    const isCreation = request.method === 'POST' && target === undefined;
    if (!isCreation || !this.settings.auth.openRegistration) {
      const reason = isCreation
        ? 'Registration is closed: only an admin may add users.'
        : 'This needs credentials.';
      throw new AlmanacError('unauthenticated', reason);
    }
    const action = readAction(request, target);
    const write = action.write && registered(action.write);
    // Without its query the request can only insert, and never take over an account.
    return this.apply({ ...request, query: [] }, target, { ...action, write }, false);
  }

  private async apply(
    request: RestRequest,
    target: string | undefined,
    { method, userId, write }: UserAction,
    isAdmin: boolean,
  ): Promise<RestReply> {
    const query = request.query.filter(([name]) => name !== 'id_type');
    const reply = await serveDocuments(
      this.accounts.profiles as unknown as mongo.Collection,
      // Encoded anew, since a raw plus in an address would be read as a space.
      target === undefined || userId === undefined ? target : encodeURIComponent(userId),
      {
        ...request,
        query: [...query, ['id_type', 'STRING']],
        body: write && renderJson(write.document, 'extended'),
      },
      { hiddenFields: isAdmin ? ['password'] : ['password', 'notes'] },
    );
    if (userId === undefined || reply.status >= 300) return reply;
    // Whatever an earlier account of this name left behind goes too.
    if (method === 'DELETE' || reply.status === 201) {
      await this.accounts.removeLogin(userId);
      await this.apiKeys.deleteAllOf(userId);
    }
    if (write?.password !== undefined) await this.accounts.setPassword(userId, write.password);
    return reply;
  }
}

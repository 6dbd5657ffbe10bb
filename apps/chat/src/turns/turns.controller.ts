import { Controller } from '@nestjs/common';
import type { mongo } from 'mongoose';
import { Handles, OnHint } from '#bus';
import { AlmanacError, isNobody, may } from '#contracts';
import type { HintOf, Principal, ReplyOf, RequestOf, Turn } from '#contracts';
import { serveDocuments } from '#mongo-rest';
import { Follower } from './follower.js';
import { Runner } from './runner.js';
import { EXISTING, noSuchTurn, turnId, TurnStore } from './turn-store.js';
import { INTERNAL_FIELDS, ownerOf, toTurn } from './turn.schema.js';

const DAY_MS = 86_400_000;

/** An app may ask in a user's name, but no scope lets it delete or publish the user's turns. */
function refuseApp(principal: Principal | undefined): void {
  if (principal?.method === 'oauth' && !isNobody(principal)) {
    throw new AlmanacError('forbidden', 'An OAuth token cannot delete or share a turn.');
  }
}

/** MongoDB orders ties anew for each page. */
const NEWEST_FIRST = '{"createdAt":-1,"_id":-1}';

@Controller()
export class TurnsController {
  constructor(
    private readonly runner: Runner,
    private readonly follower: Follower,
    private readonly store: TurnStore,
  ) {}

  @Handles('chat.ask')
  async ask(request: RequestOf<'chat.ask'>): Promise<Turn> {
    return toTurn(await this.runner.start(request));
  }

  @Handles('chat.getTurn')
  async get({ id, principal }: RequestOf<'chat.getTurn'>): Promise<Turn> {
    return toTurn(await this.store.require(id, principal));
  }

  @Handles('chat.getShared')
  async shared({ id, shareToken }: RequestOf<'chat.getShared'>): Promise<Pick<Turn, 'steps'>> {
    const turn = await this.store.records.findOne({ _id: turnId(id), shareToken });
    if (!turn) throw noSuchTurn();
    return { steps: turn.steps };
  }

  @Handles('chat.share')
  async share(request: RequestOf<'chat.share'>): Promise<ReplyOf<'chat.share'>> {
    refuseApp(request.principal);
    const { _id, chatId } = await this.store.require(request.id, request.principal);
    if (chatId !== request.chatId) throw noSuchTurn();
    const { shareToken } = request;
    await this.store.records.updateOne(
      { _id, ...EXISTING },
      shareToken === null ? { $unset: { shareToken: '' } } : { $set: { shareToken } },
    );
    return {};
  }

  @Handles('chat.cancel')
  async cancel({ id, principal }: RequestOf<'chat.cancel'>): Promise<Turn> {
    const turn = await this.store.require(id, principal);
    await this.store.interrupt(turn, { code: 'cancelled', message: 'The answer was stopped.' });
    return toTurn(await this.store.require(id, principal));
  }

  @Handles('chat.deleteTurn')
  async delete({
    id,
    principal,
  }: RequestOf<'chat.deleteTurn'>): Promise<ReplyOf<'chat.deleteTurn'>> {
    refuseApp(principal);
    await this.store.erase(await this.store.require(id, principal));
    return {};
  }

  @Handles('chat.serveTurns')
  list({
    request,
    target,
    principal,
  }: RequestOf<'chat.serveTurns'>): Promise<ReplyOf<'chat.serveTurns'>> {
    const isSorted = request.query.some(([name]) => name === 'sort');
    const query = isSorted ? request.query : request.query.concat([['sort', NEWEST_FIRST]]);
    return serveDocuments(
      this.store.records as unknown as mongo.Collection,
      target,
      { ...request, query },
      {
        readFilter: may(principal, 'administer') ? EXISTING : { owner: ownerOf(principal) },
        omittedFields: INTERNAL_FIELDS,
      },
    );
  }

  @Handles('chat.follow')
  follow(request: RequestOf<'chat.follow'>): Promise<ReplyOf<'chat.follow'>> {
    return this.follower.follow(request);
  }

  @Handles('chat.usage')
  async usage({ days }: RequestOf<'chat.usage'>): Promise<ReplyOf<'chat.usage'>> {
    const since = new Date((Math.floor(Date.now() / DAY_MS) - days + 1) * DAY_MS);
    const day = { $dateToString: { date: '$createdAt', format: '%Y-%m-%d' } };
    const rows = await this.store.records
      .aggregate<ReplyOf<'chat.usage'>['rows'][number]>([
        { $match: { createdAt: { $gte: since } } },
        {
          $group: {
            _id: { day, agent: '$agent', model: { $ifNull: ['$model', null] } },
            turns: { $sum: 1 },
            failed: { $sum: { $cond: [{ $eq: ['$status', 'error'] }, 1, 0] } },
            inputTokens: { $sum: '$usage.inputTokens' },
            outputTokens: { $sum: '$usage.outputTokens' },
          },
        },
        { $addFields: { day: '$_id.day', agent: '$_id.agent', model: '$_id.model' } },
        { $sort: { day: -1, agent: 1, model: 1 } },
      ])
      .toArray();
    return { rows };
  }

  @OnHint('chat.changed')
  hear({ conversation, stopped }: HintOf<'chat.changed'>): void {
    if (stopped) this.runner.abandon(stopped);
    this.store.changes.emit(conversation);
  }
}

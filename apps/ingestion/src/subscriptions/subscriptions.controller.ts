import { Controller } from '@nestjs/common';
import { Handles } from '#bus';
import type { ReplyOf, RequestOf } from '#contracts';
import { Importer } from './importer.js';
import { Subscriber } from './subscriber.js';
import { SubscriptionsService } from './subscriptions.service.js';

@Controller()
export class SubscriptionsController {
  constructor(
    private readonly subscriptions: SubscriptionsService,
    private readonly subscriber: Subscriber,
    private readonly importer: Importer,
  ) {}

  @Handles('ingestion.addSubscription')
  async add({
    url,
    ...options
  }: RequestOf<'ingestion.addSubscription'>): Promise<ReplyOf<'ingestion.addSubscription'>> {
    const { id, duplicate } = await this.subscriber.followInTime(url, options);
    return { subscription: await this.subscriptions.get(id), duplicate };
  }

  @Handles('ingestion.importSubscriptions')
  async import(
    request: RequestOf<'ingestion.importSubscriptions'>,
  ): Promise<ReplyOf<'ingestion.importSubscriptions'>> {
    return { results: await this.importer.import(request) };
  }

  @Handles('ingestion.listSubscriptions')
  async list(): Promise<ReplyOf<'ingestion.listSubscriptions'>> {
    return { subscriptions: await this.subscriptions.list() };
  }

  @Handles('ingestion.getSubscription')
  get({
    id,
  }: RequestOf<'ingestion.getSubscription'>): Promise<ReplyOf<'ingestion.getSubscription'>> {
    return this.subscriptions.get(id);
  }

  @Handles('ingestion.pauseSubscription')
  async pause({
    id,
    paused,
  }: RequestOf<'ingestion.pauseSubscription'>): Promise<ReplyOf<'ingestion.pauseSubscription'>> {
    await this.subscriptions.pause(id, paused);
    return this.subscriptions.get(id);
  }

  @Handles('ingestion.pollSubscription')
  async poll({
    id,
  }: RequestOf<'ingestion.pollSubscription'>): Promise<ReplyOf<'ingestion.pollSubscription'>> {
    await this.subscriptions.pollNow(id);
    return this.subscriptions.get(id);
  }

  @Handles('ingestion.removeSubscription')
  async remove({
    id,
  }: RequestOf<'ingestion.removeSubscription'>): Promise<ReplyOf<'ingestion.removeSubscription'>> {
    await this.subscriptions.remove(id);
    return {};
  }

  @Handles('ingestion.listFollowing')
  async following({
    id,
  }: RequestOf<'ingestion.listFollowing'>): Promise<ReplyOf<'ingestion.listFollowing'>> {
    return { following: await this.subscriptions.following(id) };
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { AlmanacError, toErrorEnvelope, type RequestOf } from '#contracts';
import { log } from '#logging';
import { Stopping } from '#service';
import { Agents, type Grant } from '../agents/agents.js';
import { Answerer } from '../answering/answerer.js';
import { LEASE_MS, RUNNING, turnId, TurnStore } from './turn-store.js';
import { TurnWriter } from './turn-writer.js';
import { conversationOf, ownerOf, unguessableId, type TurnRecord } from './turn.schema.js';

const MAX_RUNNING_TURNS = 500;
/** How long a stopping copy lets its turns finish. */
const GRACE_MS = 3000;
const UPKEEP_MS = 3000;
const TURN_LIMIT_MS = 30 * 60_000;

function cutOff(): AlmanacError {
  return new AlmanacError('unavailable', 'The server stopped while it was answering. Ask again.');
}

function checkLength(prompt: string, { agent }: Grant): void {
  const limit = agent.options.userPromptMaxChars ?? Infinity;
  if ([...prompt].length > limit) {
    throw new AlmanacError('invalid_input', `prompt: must be at most ${limit} characters.`);
  }
}

/** Answers turns in the background, and ends those whose process has died. */
@Injectable()
export class Runner implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly running = new Map<string, { control: AbortController; done: Promise<void> }>();
  /** Turns that are being stored count too, or a burst would pass the limit. */
  private starting = 0;

  constructor(
    private readonly agents: Agents,
    private readonly answerer: Answerer,
    private readonly store: TurnStore,
    private readonly stopping: Stopping,
  ) {}

  onApplicationBootstrap(): void {
    void this.keepUp();
  }

  async onModuleDestroy(): Promise<void> {
    const turns = [...this.running.values()];
    const timer = setTimeout(
      () => turns.forEach(({ control }) => control.abort(cutOff())),
      GRACE_MS,
    );
    await Promise.all(turns.map(({ done }) => done));
    clearTimeout(timer);
  }

  async start(request: RequestOf<'chat.ask'>): Promise<TurnRecord> {
    const grant = await this.agents.grant(request);
    checkLength(request.question.prompt, grant);
    if (this.running.size + this.starting >= MAX_RUNNING_TURNS) {
      const message = 'Too many questions are being answered. Try again shortly.';
      throw new AlmanacError('rate_limited', message, { retryable: true, retryAfterSeconds: 2 });
    }
    this.starting++;
    try {
      return await this.begin(request, grant);
    } finally {
      this.starting--;
    }
  }

  private async begin(
    { principal, question }: RequestOf<'chat.ask'>,
    grant: Grant,
  ): Promise<TurnRecord> {
    const { options } = grant.agent;
    const owner = ownerOf(principal);
    const turn = await this.store.insert({
      _id: unguessableId(),
      conversation: conversationOf(owner, question.chatId),
      owner,
      chatId: question.chatId,
      agent: grant.agent._id,
      ...(principal && { user: principal.userId }),
      prompt: question.prompt.toWellFormed(),
      collaborative: options.collaborative || question.collaborative === true,
      streamsEvents: options.agenticMode && options.streamThinkingEvents,
      status: 'waiting',
      ...{ chunks: [], events: [], steps: [], citations: [], followUps: [] },
      withdrawn: 0,
      aiGenerated: this.answerer.hasModel,
      incomplete: false,
      usage: { inputTokens: 0, outputTokens: 0, calls: [] },
      createdAt: new Date(),
      leaseUntil: new Date(Date.now() + LEASE_MS),
    });
    const id = turn._id.toHexString();
    const control = new AbortController();
    const done = this.run(turn, grant, control).finally(() => this.running.delete(id));
    this.running.set(id, { control, done });
    return turn;
  }

  /** For a turn that has already been ended in the store. */
  abandon(id: string): void {
    this.running.get(id)?.control.abort(cutOff());
  }

  private async run(turn: TurnRecord, grant: Grant, control: AbortController): Promise<void> {
    const writer = new TurnWriter(turn, this.store, () => control.abort(cutOff()));
    const overdue = new AlmanacError('timeout', 'The answer took more than 30 minutes.');
    const timer = setTimeout(() => control.abort(overdue), TURN_LIMIT_MS);
    try {
      await this.answerer.answer(grant, writer, control.signal);
      await writer.end();
    } catch (err) {
      const { code, message } = toErrorEnvelope(
        control.signal.aborted ? control.signal.reason : err,
      );
      log[code === 'internal' ? 'error' : 'info']({ err, code }, 'A turn failed');
      await writer.end({ code, message, phase: writer.phase });
    } finally {
      clearTimeout(timer);
    }
  }

  private async keepUp(): Promise<void> {
    while (!this.stopping.signal.aborted) {
      await this.renewAndSweep().catch((err: unknown) => log.warn({ err }, 'Turns were not swept'));
      await sleep(UPKEEP_MS, null, { ref: false });
    }
  }

  private async renewAndSweep(): Promise<void> {
    const { records } = this.store;
    const expired = { leaseUntil: { $lt: new Date() } };
    const own = [...this.running.keys()].map(turnId);
    if (own.length > 0) {
      const leaseUntil = new Date(Date.now() + LEASE_MS);
      await records.updateMany({ _id: { $in: own }, ...RUNNING }, { $set: { leaseUntil } });
    }
    const { code, message } = cutOff();
    for (const turn of await records.find(expired).toArray()) {
      await this.store.interrupt(turn, { code, message }, expired);
    }
  }
}

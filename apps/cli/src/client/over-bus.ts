import 'reflect-metadata';
import { setTimeout as sleep } from 'node:timers/promises';
import { Bus, checkNats } from '#bus';
import { AlmanacError } from '#contracts';

const CONNECT_LIMIT_MS = 10_000;

export type Use<Result> = (bus: Bus) => Promise<Result>;

/** Throws `unavailable` if NATS is away, and a `StartupError` if it refuses us. */
export async function overBus<Result>(natsUrl: string, use: Use<Result>): Promise<Result> {
  const away = (reason: string): Error =>
    new AlmanacError(
      'unavailable',
      `NATS at ${new URL(natsUrl).host} cannot be reached (${reason}).`,
    );
  const reason = await checkNats(natsUrl);
  if (reason) throw away(reason);
  const bus = new Bus(natsUrl, 'cli');
  // The bus would go on trying for ever.
  await Promise.race([bus.onModuleInit(), sleep(CONNECT_LIMIT_MS, undefined, { ref: false })]);
  if (!bus.connected) throw away('no answer');
  return use(bus).finally(() => bus.onApplicationShutdown());
}

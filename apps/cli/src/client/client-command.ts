import { Command, InvalidArgumentError } from 'commander';
import type { ApiClient } from './api-client.js';

export interface ClientOptions {
  server?: string;
  json?: boolean;
}

const HELP = `
It calls the server of "almanac login" with the key saved there, or else the Almanac that this
machine's settings describe. ALMANAC_URL and ALMANAC_API_KEY override both.`;

/** A subcommand that calls a server. */
export function clientCommand(name: string): Command {
  return new Command(name)
    .option('--server <url>', "the server's address")
    .option('--json', 'print the result as JSON')
    .addHelpText('after', HELP);
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** Loads the client only now, so that the launcher and `--help` do not pay for it. */
export async function withClient(
  { server }: ClientOptions,
  work: (api: ApiClient) => Promise<void>,
): Promise<never> {
  const { Refusal } = await import('./api-client.js');
  const { connect } = await import('./connect.js');
  const { runAndExit } = await import('../output/run-and-exit.js');
  return runAndExit(() =>
    Promise.try(() => work(connect(server, process.env))).catch((error: unknown) => {
      if (!(error instanceof Refusal) || error.status !== 401) throw error;
      throw new Error(`${error.message} Run "almanac login" first.`);
    }),
  );
}

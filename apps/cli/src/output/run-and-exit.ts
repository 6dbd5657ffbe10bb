import { printable } from '../output/log-record.js';

/** Lines may hold a server's words, so they lose their control characters. */
export function say(...lines: string[]): void {
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

export function sayJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Ends the process when the work does, with a failure's message and no stack. */
export async function runAndExit(work: () => Promise<void>): Promise<never> {
  try {
    await work();
  } catch (error) {
    process.stderr.write(`${printable((error as Error).message)}\n`);
    process.exit(1);
  }
  process.exit();
}

import { printable } from './log-record.js';

/** Lines may hold a server's words, so they lose their control characters. */
export function say(...lines: string[]): void {
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

export function sayJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Ends the process when the work does, with a failure's message and no stack. */
export async function runAndExit(work: () => Promise<void>): Promise<never> {
  // A reader such as `head` may leave early, which is no reason to leave the work half done.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    await work();
  } catch (error) {
    process.stderr.write(`${printable((error as Error).message)}\n`);
    process.exitCode = 1;
  }
  // An exit drops whatever a pipe has not taken yet.
  await new Promise((resolve) => process.stdout.write('', resolve));
  process.exit();
}

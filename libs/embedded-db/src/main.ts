import { parseArgs } from 'node:util';
import { releaseStartupMemory } from '#heap';
import { messageOf } from './errors.js';
import { startEmbeddedDatabase } from './server.js';

function stopRequested(): Promise<unknown> {
  return new Promise((resolve) => {
    process.on('SIGTERM', resolve);
    process.on('disconnect', resolve);
    // Ctrl-C reaches the whole process group, and a parent stops the database last.
    process.on('SIGINT', process.send ? () => undefined : resolve);
    if (process.send && !process.connected) resolve(undefined);
  });
}

async function main(): Promise<void> {
  const { file, socket } = parseArgs({
    options: { file: { type: 'string' }, socket: { type: 'string' } },
  }).values;
  if (!file || !socket) throw new Error('Usage: main.js --file FILE --socket SOCKET');
  const stop = stopRequested();
  const database = await startEmbeddedDatabase({ file, socketPath: socket });
  // With a callback, a parent that has just gone is no error: `disconnect` follows.
  process.send?.({ type: 'ready' }, () => undefined);
  releaseStartupMemory();
  await stop;
  await database.close();
}

try {
  await main();
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
}
if (process.connected) process.disconnect?.();

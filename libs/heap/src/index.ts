import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/**
 * Loading modules or a model leaves tens of megabytes behind, which V8 keeps in an idle thread.
 * One thorough collection returns them, and unlike a smaller heap it costs nothing under load.
 */
export function releaseStartupMemory(): void {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as (options: object) => void;
  collect({ type: 'major', execution: 'sync', flavor: 'last-resort' });
}

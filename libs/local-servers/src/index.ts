export { obtainBinary } from './binaries/obtain-binary.js';
export { FileLock } from './file-lock.js';
export { readInstance, removeInstance, writeInstance, type Instance } from './instance-file.js';
export { freePort, listenError } from './ports.js';
export {
  describeExit,
  lastOutput,
  ManagedProcess,
  nodeProcess,
  type Environment,
  type Exit,
  type ProcessSpec,
  type StreamName,
} from './process/managed-process.js';
export type { LocalServer } from './servers/local-server.js';
export {
  planServer,
  SERVER_NAMES,
  SERVER_VARIABLES,
  type Connections,
  type ServerName,
} from './servers/servers.js';

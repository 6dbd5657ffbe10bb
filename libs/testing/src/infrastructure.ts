import {
  ManagedProcess,
  planServer,
  SERVER_NAMES,
  SERVER_VARIABLES,
  type ServerName,
} from '#local-servers';
import { MONGOD_PATH, planMongod, type TestServerPlan } from './mongod.js';
import { makeTempFolder, removeFolder, testEnvironment } from './test-environment.js';

/** A real server that a test can take away and bring back, at the same address with its data. */
class TestServer {
  private running?: ManagedProcess;

  constructor(private readonly server: TestServerPlan) {}

  get pid(): number | undefined {
    return this.running?.pid;
  }

  /** Does nothing more if the server already runs. */
  async start(): Promise<void> {
    this.running ??= new ManagedProcess(this.server.spec);
    await this.running.started();
    await this.server.settle?.();
  }

  async stop(): Promise<void> {
    await this.running?.stop();
    this.running = undefined;
  }

  async kill(): Promise<void> {
    await this.running?.kill();
    this.running = undefined;
  }
}

export type Infrastructure<Name extends ServerName = ServerName> = Record<Name, TestServer> & {
  env: Record<(typeof SERVER_VARIABLES)[Name] | 'ALMANAC_DATA_DIR', string>;
  /** Ends the servers and removes their data. */
  stop(): Promise<void>;
};

/** Starts the named servers, by default all three, on a temporary data folder. */
export async function startInfrastructure<Name extends ServerName = ServerName>(
  names?: readonly Name[],
): Promise<Infrastructure<Name>> {
  const dataDir = makeTempFolder();
  const env: Record<string, string> = { ALMANAC_DATA_DIR: dataDir };
  const servers: Record<string, TestServer> = {};
  const plans: TestServerPlan[] = [];

  async function stop(): Promise<void> {
    await Promise.all(Object.values(servers).map((server) => server.kill()));
    for (const plan of plans) plan.dispose?.();
    removeFolder(dataDir);
  }

  try {
    for (const name of names ?? SERVER_NAMES) {
      const plan =
        name === 'database' && MONGOD_PATH
          ? await planMongod(MONGOD_PATH, dataDir)
          : await planServer(name, { dataDir, env: testEnvironment() });
      plans.push(plan);
      servers[name] = new TestServer(plan);
      env[SERVER_VARIABLES[name]] = plan.url;
    }
    await Promise.all(Object.values(servers).map((server) => server.start()));
  } catch (error) {
    await stop();
    throw error;
  }
  return { ...servers, env, stop } as Infrastructure<Name>;
}

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { ManagedProcess, obtainBinary } from '#local-servers';
import { freePort, startInfrastructure } from '#testing';

const SERVER_PASSWORD = 'p@ss:w/rd';

/** Writes ca.crt, and server.pem and client.pem, each a key and a certificate that it signed. */
function makeCertificates(folder: string) {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1';
  const make = (name: string, more = '') => {
    const args = `${request} -subj /CN=${name} -keyout ${name}.key -out ${name}.crt${more}`;
    execFileSync('openssl', args.split(' '), { cwd: folder, stdio: 'pipe' });
    const parts = ['key', 'crt'].map((part) => readFileSync(join(folder, `${name}.${part}`)));
    writeFileSync(join(folder, `${name}.pem`), Buffer.concat(parts));
  };
  make('ca');
  const signed = ' -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE';
  make('server', `${signed} -addext subjectAltName=IP:127.0.0.1`);
  make('client', signed);
}

/**
 * Redis and NATS that want a password and a client certificate. The embedded database has no TLS,
 * so it stands behind a listener that does.
 */
export async function startTlsServers() {
  const database = await startInfrastructure(['database']);
  const cwd = database.env.ALMANAC_DATA_DIR;
  makeCertificates(cwd);
  const [redisPort, natsPort, mongoPort] = [await freePort(), await freePort(), await freePort()];

  async function start(name: 'redis' | 'nats', args: string) {
    const { path: command, env } = await obtainBinary(name, { env: process.env });
    const spec = { name, command, env, cwd, args: args.split(/\s+/), readyLine: /ready/i };
    return new ManagedProcess(spec).started();
  }
  const servers = await Promise.all([
    start(
      'redis',
      `--bind 127.0.0.1 --port 0 --tls-port ${redisPort} --tls-ca-cert-file ca.crt
       --tls-cert-file server.crt --tls-key-file server.key
       --user default off --user almanac on >${SERVER_PASSWORD} ~* &* +@all`,
    ),
    start(
      'nats',
      `--addr 127.0.0.1 --port ${natsPort} --user almanac --pass ${SERVER_PASSWORD}
       --tlsverify --tlscacert ca.crt --tlscert server.crt --tlskey server.key`,
    ),
  ]);

  const pem = readFileSync(join(cwd, 'server.pem'));
  const { hostname: host, port } = new URL(database.env.MONGODB_URI);
  const behind = port ? { host, port: Number(port) } : { path: decodeURIComponent(host) };
  const options = { key: pem, cert: pem, ca: readFileSync(join(cwd, 'ca.crt')), requestCert: true };
  const front = createServer(options, (client) => {
    pipeline(client, connect(behind), client, () => undefined);
  });
  await once(front.listen(mongoPort, '127.0.0.1'), 'listening');

  const user = `almanac:${encodeURIComponent(SERVER_PASSWORD)}`;
  const files = `tlsCAFile=${cwd}/ca.crt&tlsCertificateKeyFile=${cwd}/client.pem`;
  return {
    env: {
      ALMANAC_DATA_DIR: cwd,
      MONGODB_URI: `mongodb://127.0.0.1:${mongoPort}/?directConnection=true&tls=true&${files}`,
      REDIS_URL: `rediss://${user}@127.0.0.1:${redisPort}?${files}`,
      NATS_URL: `tls://${user}@127.0.0.1:${natsPort}?${files}`,
    },
    redis: servers[0],
    async stop() {
      front.close();
      await Promise.all(servers.map((server) => server.kill()));
      await database.stop();
    },
  };
}

import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import { MongoClient } from 'mongodb';
import { eventually, startInfrastructure } from '#testing';
import { WARY_CONNECTIONS } from './index.js';

test('a client whose sockets close just before a heartbeat or a command reconnects', async () => {
  const infrastructure = await startInfrastructure(['database']);
  const sockets: Socket[] = [];
  const note = (message: any) => sockets.push(message.socket);
  const closeSockets = () => sockets.splice(0).forEach((socket) => socket.destroy());
  subscribe('net.client.socket', note);
  const client = new MongoClient(infrastructure.env.MONGODB_URI, {
    ...WARY_CONNECTIONS,
    serverMonitoringMode: 'poll',
    heartbeatFrequencyMS: 500,
    monitorCommands: true,
  });
  const ping = () => client.db().command({ ping: 1 });
  try {
    await ping();
    client.once('commandStarted', closeSockets);
    await expect(ping()).rejects.toThrow('closed');
    await eventually(ping);

    const failures: unknown[] = [];
    client.on('serverHeartbeatFailed', (event) => failures.push(event));
    client.once('serverHeartbeatStarted', closeSockets);
    await eventually(() => expect(failures).toHaveLength(1));
    expect(await eventually(ping)).toMatchObject({ ok: 1 });
  } finally {
    unsubscribe('net.client.socket', note);
    await client.close();
    await infrastructure.stop();
  }
});

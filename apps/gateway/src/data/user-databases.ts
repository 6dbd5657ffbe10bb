import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { MongoClient, type Collection } from 'mongodb';
import { MONGODB_OPTIONS, requireSetting, SETTINGS, type Settings } from '#config';
import { WARY_CONNECTIONS } from '#mongo-client';

/** For what cannot cross the bus: file bytes and change streams. Only a ticket says where to look. */
@Injectable()
export class UserDatabases implements OnApplicationShutdown {
  private connecting?: Promise<MongoClient>;

  constructor(@Inject(SETTINGS) private readonly settings: Settings) {}

  async collection(ticket: { database: string; collection: string }): Promise<Collection> {
    return (await (this.connecting ??= this.connect()))
      .db(ticket.database)
      .collection(ticket.collection);
  }

  async onApplicationShutdown(): Promise<void> {
    await (await this.connecting?.catch(() => undefined))?.close();
  }

  private async connect(): Promise<MongoClient> {
    const uri = requireSetting(this.settings.mongodbUri, 'MONGODB_URI');
    try {
      return await MongoClient.connect(uri, {
        ...MONGODB_OPTIONS,
        ...WARY_CONNECTIONS,
        // A waiting change stream holds a connection, and must not keep a file from getting one.
        maxPoolSize: 0,
        maxIdleTimeMS: 60_000,
      });
    } catch (error) {
      this.connecting = undefined;
      throw error;
    }
  }
}

import { Global, Module, type OnModuleInit } from '@nestjs/common';
import { InjectConnection, MongooseModule, type MongooseModuleOptions } from '@nestjs/mongoose';
import { STATES, type Connection } from 'mongoose';
import { MONGODB_OPTIONS, requireSetting, SETTINGS, type Settings } from '#config';
import { WARY_CONNECTIONS } from '#mongo-client';
import { HealthChecks } from '#service';
import { DocumentFiles } from './document-files.js';
import { migrate } from './migrate.js';
import { TextFiles } from './text-files.js';

function connectionOptions(settings: Settings): MongooseModuleOptions {
  return {
    uri: requireSetting(settings.mongodbUri, 'MONGODB_URI'),
    dbName: settings.databaseName,
    ...MONGODB_OPTIONS,
    ...WARY_CONNECTIONS,
    bufferCommands: false,
    heartbeatFrequencyMS: 2000,
    retryAttempts: 30,
    retryDelay: 500,
    // Nothing is written until the format version has been checked.
    autoCreate: false,
    autoIndex: false,
  };
}

/** Connects a service to Almanac's database. Its models have their indexes before it serves. */
@Global()
@Module({
  imports: [MongooseModule.forRootAsync({ inject: [SETTINGS], useFactory: connectionOptions })],
  providers: [TextFiles, DocumentFiles],
  exports: [TextFiles, DocumentFiles],
})
export class DatabaseModule implements OnModuleInit {
  constructor(
    @InjectConnection() private readonly connection: Connection,
    private readonly health: HealthChecks,
  ) {}

  async onModuleInit(): Promise<void> {
    await migrate(this.connection.getClient().db(this.connection.name));
    for (const model of Object.values(this.connection.models)) {
      await model.createCollection();
      await model.createIndexes();
    }
    this.health.add('mongodb', () => this.connection.readyState === STATES.connected);
  }
}

import { Module } from '@nestjs/common';
import { DatabaseModule } from '#database';
import { Permissions } from './access/permissions.js';
import { Catalog } from './catalog/catalog.js';
import { Containers } from './catalog/containers.js';
import { MetadataCache } from './catalog/metadata-cache.js';
import { DataController } from './data.controller.js';
import { LooseChunks } from './files/loose-chunks.js';
import { Resources } from './resources.js';
import { SchemaStores } from './schemas/schema-stores.js';

@Module({
  imports: [DatabaseModule],
  controllers: [DataController],
  providers: [
    MetadataCache,
    Catalog,
    Containers,
    Permissions,
    SchemaStores,
    LooseChunks,
    Resources,
  ],
})
export class DataModule {}

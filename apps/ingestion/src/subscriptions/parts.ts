import type { Provider } from '@nestjs/common';
import type { ModelDefinition } from '@nestjs/mongoose';
import { SETTINGS, type Settings } from '#config';
import { FeedReader } from '#feeds';
import { VideoLists } from '#youtube';
import { Entries } from './entries.js';
import { ENTRY_MODEL, entryRecordSchema } from './entry.schema.js';
import { FeedLister } from './feed-lister.js';
import { HOST_MODEL, hostRecordSchema } from './host.schema.js';
import { Hosts } from './hosts.js';
import { Importer } from './importer.js';
import { Outcomes } from './outcomes.js';
import { Poller } from './poller.js';
import { Releaser } from './releaser.js';
import { Schedule } from './schedule.js';
import { Subscriber } from './subscriber.js';
import { SUBSCRIPTION_MODEL, subscriptionRecordSchema } from './subscription.schema.js';
import { SubscriptionsService } from './subscriptions.service.js';
import { YouTubeLister } from './youtube-lister.js';

export const SUBSCRIPTION_MODELS: ModelDefinition[] = [
  { name: SUBSCRIPTION_MODEL, schema: subscriptionRecordSchema },
  { name: ENTRY_MODEL, schema: entryRecordSchema },
  { name: HOST_MODEL, schema: hostRecordSchema },
];

export const SUBSCRIPTION_PROVIDERS: Provider[] = [
  SubscriptionsService,
  Subscriber,
  Importer,
  Schedule,
  Poller,
  Releaser,
  Outcomes,
  Entries,
  Hosts,
  FeedLister,
  YouTubeLister,
  FeedReader,
  {
    provide: VideoLists,
    inject: [SETTINGS],
    useFactory: ({ youtube, fetch }: Settings) =>
      new VideoLists({ ...youtube, maxBytes: fetch.maxBytes, timeoutMs: fetch.timeoutMs }),
  },
];

import { Module } from '@nestjs/common';
import { MongooseModule } from '@nestjs/mongoose';
import { DatabaseModule } from '#database';
import { Desk } from './editorial/desk.js';
import { DIGEST_RUN_MODEL, digestRunRecordSchema } from './editorial/digest-run.schema.js';
import { DigestSchedule } from './editorial/digest-schedule.js';
import { DigestWriter } from './editorial/digest-writer.js';
import { EditorialController } from './editorial/editorial.controller.js';
import { TopicWriter } from './editorial/topic-writer.js';
import { Models } from './models.js';
import { PassageStager } from './passage-stager.js';
import { Readers } from './readers/readers.js';
import { UploadReader } from './readers/upload.reader.js';
import { UrlReader } from './readers/url.reader.js';
import { YouTubeReader } from './readers/youtube.reader.js';
import { Reembedder } from './reembedder.js';
import { StageRunner } from './stage-runner.js';
import { EmbedStage } from './stages/embed.stage.js';
import { ExtractStage } from './stages/extract.stage.js';
import { SummarizeStage } from './stages/summarize.stage.js';
import { TranscribeStage } from './stages/transcribe.stage.js';
import { Threads } from './threads/threads.js';
import { WrittenEmbedder } from './written/written-embedder.js';
import { WrittenRunner } from './written/written-runner.js';

@Module({
  imports: [
    DatabaseModule,
    MongooseModule.forFeature([{ name: DIGEST_RUN_MODEL, schema: digestRunRecordSchema }]),
  ],
  controllers: [EditorialController],
  providers: [
    StageRunner,
    ExtractStage,
    TranscribeStage,
    SummarizeStage,
    EmbedStage,
    Readers,
    UploadReader,
    UrlReader,
    YouTubeReader,
    Desk,
    TopicWriter,
    DigestWriter,
    DigestSchedule,
    Models,
    Threads,
    PassageStager,
    WrittenEmbedder,
    WrittenRunner,
    Reembedder,
  ],
})
export class WorkerModule {}

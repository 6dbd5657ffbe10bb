import { Injectable } from '@nestjs/common';
import { Bus } from '#bus';
import { PUBLIC_TAG, type IndexedItem, type StageResult, type Video } from '#contracts';
import { TextFiles } from '#database';
import { PassageStager, type RevisionRef } from '../passage-stager.js';
import { earlierResult, type StageContext, type StageHandler } from './stage.js';

type Listing = Omit<IndexedItem, keyof RevisionRef | 'passageCount'>;

@Injectable()
export class EmbedStage implements StageHandler {
  constructor(
    private readonly stager: PassageStager,
    private readonly texts: TextFiles,
    private readonly bus: Bus,
  ) {}

  async run(context: StageContext): Promise<StageResult> {
    const { metadata, textFileId } = earlierResult(context.extracted);
    const blocks = await this.texts.read(earlierResult(textFileId));
    const { kind, sourceId: id, revision } = context;
    const ref: RevisionRef = { type: kind === 'document' ? kind : 'video', id, revision };
    const passageCount = await this.stager.stage(ref, { blocks, title: metadata.title }, context);
    context.signal.throwIfAborted();
    // Readable first and findable second, so that no search result leads to a missing page.
    const listing = await (kind === 'document'
      ? this.putDocument(context)
      : this.putVideo(context, kind));
    await this.bus.call('search.publish', { ...ref, ...listing, passageCount });
    return {};
  }

  private async putDocument({
    sourceId: id,
    revision,
    url,
    extracted,
  }: StageContext): Promise<Listing> {
    const { metadata, textFileId } = earlierResult(extracted);
    const labels = await this.bus.call('content.putDocumentText', {
      id,
      revision,
      textFileId: earlierResult(textFileId),
    });
    const description = [metadata.title, metadata.description ?? []].flat().join('\n');
    return { ...labels, url, description, date: metadata.date };
  }

  private async putVideo(context: StageContext, kind: Video['kind']): Promise<Listing> {
    const { sourceId: id, revision, channelId, addedAt } = context;
    const url = context.entry?.link ?? context.url;
    const { metadata, format, mediaUrl, textFileId } = earlierResult(context.extracted);
    const summary = earlierResult(context.summary);
    const video = { ...metadata, ...summary, id, kind, url, format, mediaUrl, addedAt, channelId };
    await this.bus.call('content.putVideo', {
      video,
      textFileId: earlierResult(textFileId),
      revision,
    });
    return {
      url: mediaUrl ?? url,
      title: metadata.title,
      date: metadata.date,
      description: summary.summary,
      tags: summary.tags,
      accessTags: [PUBLIC_TAG, ...summary.tags],
    };
  }
}

import { Inject, Injectable } from '@nestjs/common';
import { SETTINGS, type Settings } from '#config';
import { AlmanacError, toErrorEnvelope, type Metadata } from '#contracts';
import { YouTube } from '#youtube';
import type { StageContext } from '../stages/stage.js';
import { SPEECH_FORMAT, type Reading, type SourceReader } from './reading.js';

function lacksCaptions(error: unknown): boolean {
  return (
    error instanceof AlmanacError &&
    !error.retryable &&
    (error.code === 'no_captions' || error.code === 'captions_unreadable')
  );
}

@Injectable()
export class YouTubeReader implements SourceReader {
  private readonly youtube: YouTube;

  constructor(@Inject(SETTINGS) private readonly settings: Settings) {
    const { maxBytes, timeoutMs } = settings.fetch;
    this.youtube = new YouTube({ ...settings.youtube, maxBytes, timeoutMs });
  }

  async read({ sourceId, url: finalUrl, signal }: StageContext): Promise<Reading> {
    try {
      return {
        ...(await this.youtube.fetchVideo(sourceId, { signal })),
        format: 'captions',
        finalUrl,
      };
    } catch (error) {
      if (!lacksCaptions(error) || this.settings.speech.provider === 'none') throw error;
      const metadata = { title: `YouTube video ${sourceId}` };
      return { metadata, format: SPEECH_FORMAT, finalUrl, captionFault: toErrorEnvelope(error) };
    }
  }

  async saveRecording(
    { sourceId, extracted, signal }: StageContext,
    filePath: string,
  ): Promise<Metadata> {
    const maxBytes = this.settings.pipeline.maxMediaBytes;
    try {
      return await this.youtube.fetchAudio(sourceId, { filePath, maxBytes, signal });
    } catch (error) {
      const fault = extracted?.captionFault;
      if (!fault || !(error instanceof AlmanacError) || error.retryable) throw error;
      throw new AlmanacError(
        error.code === 'too_large' ? error.code : fault.code,
        `${fault.message} Its sound could not be fetched either: ${error.message}`,
      );
    }
  }
}

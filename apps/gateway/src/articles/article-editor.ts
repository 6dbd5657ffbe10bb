import { Injectable } from '@nestjs/common';
import { Bus } from '#bus';
import { wholeArticle, type ArticleBody, type ArticleRef, type ReplyOf } from '#contracts';
import { ifMissing } from '../knowledge/if-missing.js';

export type WholeBody = ArticleBody & { title: string; created?: string; updated?: string };

@Injectable()
export class ArticleEditor {
  constructor(private readonly bus: Bus) {}

  async put(
    ref: ArticleRef,
    { created, updated, ...body }: WholeBody,
    when: 'always' | 'absent',
  ): Promise<ReplyOf<'content.putArticle'>['outcome']> {
    const date = ref.type === 'essay' ? (body.date ?? (await this.essayDate(ref.id))) : undefined;
    const article = wholeArticle(ref, { ...body, date });
    return (await this.bus.call('content.putArticle', { article, when, created, updated })).outcome;
  }

  /** Replacing an essay does not make it new. */
  private async essayDate(id: string): Promise<string> {
    const stored = await this.bus
      .call('content.getArticle', { type: 'essay', id, drafts: true })
      .catch(ifMissing(undefined));
    return stored?.type === 'essay' ? stored.date : new Date().toISOString().slice(0, 10);
  }
}

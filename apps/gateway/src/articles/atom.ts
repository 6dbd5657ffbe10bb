import type { ArticleOf } from '#contracts';
import { renderMarkdown, type RenderOptions } from '#markdown';
import { xml, type Xml } from './xml.js';

export const FEED_PATH = '/api/digests/feed.atom';

type Digest = ArticleOf<'digest'>;

function entry(digest: Digest, publicUrl: string, options: RenderOptions): Xml {
  const { title, description, tags, content, created, updated } = digest;
  const url = `${publicUrl}/digests/${digest.id}`;
  return xml`
  <entry>
    <id>${url}</id>
    <title type="text">${title}</title>
    <link rel="alternate" type="text/html" href="${url}"/>
    <published>${created}</published>
    <updated>${updated}</updated>
    ${tags.map((tag) => xml`<category term="${tag}"/>`)}
    ${description && xml`<summary type="text">${description}</summary>`}
    <content type="html">${renderMarkdown(content, options)}</content>
  </entry>`;
}

export function atomFeed(digests: Digest[], publicUrl: string, options: RenderOptions): string {
  const updated = Math.max(0, ...digests.map((digest) => Date.parse(digest.updated)));
  return xml`<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:base="${publicUrl}/">
  <id>${publicUrl + FEED_PATH}</id>
  <title type="text">Almanac digests</title>
  <link rel="self" type="application/atom+xml" href="${publicUrl + FEED_PATH}"/>
  <author><name>Almanac</name></author>
  <updated>${new Date(updated).toISOString()}</updated>${digests.map((digest) => entry(digest, publicUrl, options))}
</feed>
`.markup;
}

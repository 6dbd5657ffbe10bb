import { useState, type ReactNode } from 'react';
import { api, bodyOf, useApi } from '../api/client.js';
import type { Post } from '../read/post.js';
import { commaList, randomId } from '../text/format.js';
import { Field, Select, type Values } from '../ui/forms.js';
import { useRouteId } from '../ui/page.js';
import { Editor, MarkdownField, StoredPreview, TagsField } from './editor.js';

type Attachment = Pick<Post['attachments'][number], 'type' | 'url' | 'title'>;

const ATTACHMENT_TYPES: Record<Attachment['type'], string> = {
  link: 'Link',
  image: 'Image',
  video: 'YouTube or Vimeo',
};

function PostEditor({ post }: { post?: Post }): ReactNode {
  // Known once the draft is stored, so that a failed submission does not lead to a second draft.
  const [id, setId] = useState(post?.id);
  const [rows, setRows] = useState<(Partial<Attachment> & { key: string })[]>(
    () => post?.attachments.map((given) => ({ ...given, key: randomId() })) ?? [],
  );

  async function save(value: Values): Promise<string> {
    const attachments = rows.map(({ key }) => ({
      type: value(`type-${key}`) as Attachment['type'],
      url: value(`url-${key}`),
      title: value(`title-${key}`).trim() || undefined,
    }));
    // The summary that was shown may be the text's opening, which must go on following the text.
    const summary = value('summary').trim();
    const body = {
      title: value('title'),
      summary: summary === post?.summary ? undefined : summary,
      tags: commaList(value('tags')),
      body: value('text'),
      attachments,
    };
    const saved = await bodyOf(
      id
        ? api.PATCH('/api/posts/{slug}', { params: { path: { slug: id } }, body })
        : api.POST('/api/posts', { body }),
    );
    setId(saved.id);
    if (value('intent') === 'submit')
      await api.POST('/api/posts/{id}/submit', { params: { path: { id: saved.id } } });
    return `/posts/${saved.slug}`;
  }

  return (
    <Editor
      title={post ? 'Edit your post' : 'New post'}
      lead={
        post?.state === 'published'
          ? 'A change takes it off the site until a moderator has read it again.'
          : 'A moderator reads it before it is published.'
      }
      submit="Save draft"
      buttons={
        <button name="intent" value="submit">
          Submit for review
        </button>
      }
      save={save}
      remove={
        post &&
        (() =>
          api
            .DELETE('/api/posts/{slug}', { params: { path: { slug: post.id } } })
            .then(() => '/write'))
      }
    >
      <Field label="Title" name="title" className="large" defaultValue={post?.title} required />
      <MarkdownField initial={post?.body_markdown} Preview={StoredPreview} />
      <Field
        label="Summary"
        name="summary"
        defaultValue={post?.summary}
        hint="For the list of posts. Left empty, it is the text’s opening."
      />
      <TagsField tags={post?.tags} />
      {rows.map(({ key, type, url, title }) => (
        <div key={key} className="form inline">
          <Select
            label="Attachment"
            name={`type-${key}`}
            options={ATTACHMENT_TYPES}
            defaultValue={type}
          />
          <Field label="Address" name={`url-${key}`} type="url" defaultValue={url} required />
          <Field label="Caption" name={`title-${key}`} defaultValue={title} />
          <button type="button" onClick={() => setRows(rows.filter((row) => row.key !== key))}>
            Remove
          </button>
        </div>
      ))}
      <div>
        <button
          type="button"
          className="plain"
          onClick={() => setRows([...rows, { key: randomId() }])}
        >
          Attach a link, image or video
        </button>
      </div>
    </Editor>
  );
}

export function NewPost(): ReactNode {
  return <PostEditor />;
}

export function EditPost(): ReactNode {
  const { data: post } = useApi('get', '/api/posts/{slug}', {
    params: { path: { slug: useRouteId() } },
  });
  return <PostEditor key={post.id} post={post} />;
}

import { useState, type ReactNode } from 'react';
import { Link, useSearchParams } from 'react-router';
import { SourceProgress } from '../add/source-progress.js';
import { api } from '../api/client.js';
import { fullName, isPending, useCollection, type DocumentFile } from '../api/collections.js';
import { commaList, counted, day, fileSize } from '../text/format.js';
import { Action, Field, Form, Select, type Values } from '../ui/forms.js';
import { Pager, usePaging } from '../ui/page.js';
import { Panel } from '../ui/states.js';
import { Badge, Table } from '../ui/table.js';
import { AdminPage } from './admin-page.js';
import { Folders, literal, within } from './folders.js';

const RETAGGINGS: Record<string, (had: string[], given: string[]) => string[]> = {
  add: (had, given) => [...new Set([...had, ...given])],
  remove: (had, given) => had.filter((tag) => !given.includes(tag)),
  replace: (_, given) => given,
};

function Batch({ files }: { files: DocumentFile[] }): ReactNode {
  async function retag(value: Values): Promise<string> {
    for (const { _id, metadata } of files) {
      const tags = RETAGGINGS[value('how')]?.(metadata.tags ?? [], commaList(value('tags')));
      await api.PATCH('/docs.files/{id}', { params: { path: { id: _id.$oid } }, body: { tags } });
    }
    return 'The tags are changed.';
  }
  async function remove(): Promise<void> {
    for (const { _id } of files)
      await api.DELETE('/docs.files/{id}', { params: { path: { id: _id.$oid } } });
  }
  const chosen = counted(files.length, 'document');
  return (
    <div className="card batch">
      <Form
        submit="Apply"
        inline
        onSubmit={retag}
        buttons={
          <Action ask={`Delete ${chosen} for good?`} run={remove}>
            Delete
          </Action>
        }
      >
        <Select
          label={`For ${chosen}`}
          name="how"
          options={{ add: 'Add tags', remove: 'Remove tags', replace: 'Replace all tags' }}
        />
        <Field label="Tags to change" name="tags" placeholder="public, hr" />
      </Form>
    </div>
  );
}

function Files({ filter, path }: { filter: object; path: string }): ReactNode {
  const paging = usePaging(50);
  const files = useCollection<DocumentFile>(
    '/docs.files',
    { filter, sort: { filename: 1 }, page: paging.page, pagesize: paging.limit },
    ({ metadata }) => isPending(metadata.ingest),
  );
  const [ids, setIds] = useState<string[]>([]);
  const chosen = files.filter(({ _id }) => ids.includes(_id.$oid));
  const isAll = chosen.length === files.length;
  return (
    <>
      <Table
        rows={files.map((file) => ({ ...file, filename: fullName(file) }))}
        keyOf={({ _id }) => _id.$oid}
        empty="No document matches."
        columns={{
          Name: ({ _id: { $oid: id }, filename, length, uploadDate }) => (
            <div className="check">
              <input
                type="checkbox"
                aria-label={`Select ${filename}`}
                checked={ids.includes(id)}
                onChange={({ target }) =>
                  setIds(target.checked ? [...ids, id] : ids.filter((other) => other !== id))
                }
              />
              <span>
                <Link to={`/documents/${id}`}>{filename.replace(path, '')}</Link>
                <small>
                  {fileSize(length)} · {day(uploadDate.$date)}
                </small>
              </span>
            </div>
          ),
          Tags: ({ metadata: { tags = [] } }) =>
            tags.length > 0
              ? tags.map((tag) => <Badge key={tag}>{tag}</Badge>)
              : 'None: admins only',
          State: ({ _id, metadata: { ingest } }) => (
            <>
              <SourceProgress source={ingest} />
              {ingest.state === 'failed' && (
                <Action
                  run={() =>
                    api.POST('/docs.files/{id}/retry', { params: { path: { id: _id.$oid } } })
                  }
                >
                  Retry
                </Action>
              )}
            </>
          ),
        }}
      />
      {files.length > 1 && (
        <button
          className="plain"
          onClick={() => setIds(isAll ? [] : files.map(({ _id }) => _id.$oid))}
        >
          {isAll ? 'Select none' : 'Select all on this page'}
        </button>
      )}
      {chosen.length > 0 && <Batch files={chosen} />}
      <Pager paging={paging} shown={files.length} />
    </>
  );
}

export function DocumentTree(): ReactNode {
  const [params, setParams] = useSearchParams();
  const { path = '', name = '', tags = '', state = '' } = Object.fromEntries(params);
  const filter = {
    $and: [within(path), { filename: { $regex: literal(name) || '.', $options: 'i' } }],
    ...(commaList(tags).length > 0 && { 'metadata.tags': { $all: commaList(tags) } }),
    ...(state && { 'metadata.ingest.state': state }),
  };
  return (
    <AdminPage
      title="Documents"
      actions={
        <Link className="button" to="/add">
          Upload
        </Link>
      }
    >
      <div className="with-tree">
        <nav className="tree" aria-label="Folders">
          <Link to="?" aria-current={path === ''}>
            All documents
          </Link>
          <Panel>
            <Folders path="" open={path} />
          </Panel>
        </nav>
        <div key={params.toString()}>
          <Form
            submit="Filter"
            inline
            onSubmit={async (value) =>
              setParams({ path, name: value('name'), tags: value('tags'), state: value('state') })
            }
          >
            <Field label="Name contains" name="name" defaultValue={name} />
            <Field label="Has all the tags" name="tags" defaultValue={tags} />
            <Select
              label="State"
              name="state"
              defaultValue={state}
              options={{ '': 'Any', ready: 'Ready', failed: 'Failed' }}
            />
          </Form>
          <Panel>
            <Files filter={filter} path={path} />
          </Panel>
        </div>
      </div>
    </AdminPage>
  );
}

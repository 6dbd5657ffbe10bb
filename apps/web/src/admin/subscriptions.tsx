import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, bodyOf, useApi, type Reply } from '../api/client.js';
import { counted, moment } from '../text/format.js';
import { Action, Field, useAction } from '../ui/forms.js';
import { Section } from '../ui/page.js';
import { Loading, Problem } from '../ui/states.js';
import { Badge, Table } from '../ui/table.js';
import { AdminPage } from './admin-page.js';

type Subscription = Reply<'/api/subscriptions/{id}'>;

const TONES = { active: 'good', paused: undefined, blocked: 'bad', failing: 'bad' } as const;

function Controls({
  subscription: { id, name, paused },
}: {
  subscription: Subscription;
}): ReactNode {
  const params = { path: { id } };
  return (
    <>
      {!paused && (
        <Action run={() => api.POST('/api/subscriptions/{id}/poll', { params })}>Check now</Action>
      )}
      <Action
        run={() => api.PATCH('/api/subscriptions/{id}', { params, body: { paused: !paused } })}
      >
        {paused ? 'Resume' : 'Pause'}
      </Action>
      <Action
        ask={`Stop following ${name}? Its items stay.`}
        run={() => api.DELETE('/api/subscriptions/{id}', { params })}
      >
        Unfollow
      </Action>
    </>
  );
}

function OpmlImport(): ReactNode {
  // As bytes, since the file's own declaration names its encoding.
  const action = useAction((file: File) =>
    bodyOf(
      api.POST('/api/subscriptions/import', {
        body: { opml: '' },
        bodySerializer: () => file,
        headers: { 'content-type': 'text/x-opml' },
      }),
    ),
  );
  return (
    <>
      <Field
        label="OPML file"
        type="file"
        hint="As a feed reader or podcast app exports it."
        onChange={({ target }) => {
          if (target.files?.[0]) action.mutate(target.files[0]);
          // Or choosing the same file again, once it is mended, would be no change.
          target.value = '';
        }}
      />
      {action.isPending && <Loading />}
      <Problem error={action.error} />
      {action.data && (
        <Table
          rows={action.data.results}
          keyOf={(_, index) => String(index)}
          empty="The file names no feed."
          columns={{
            Feed: ({ title, url }) => title || url,
            Outcome: ({ status, error }) => error?.message ?? status,
          }}
        />
      )}
    </>
  );
}

export function Subscriptions(): ReactNode {
  const { subscriptions } = useApi('get', '/api/subscriptions', {}, { refetchInterval: 5000 }).data;
  return (
    <AdminPage
      title="Subscriptions"
      actions={
        <Link className="button" to="/add">
          Follow something
        </Link>
      }
    >
      <Table
        rows={subscriptions}
        keyOf={({ id }) => id}
        empty="Nothing is followed yet."
        columns={{
          Name: ({ id, name, kind }) => (
            <>
              <Link to={`/channels/${id}`}>{name}</Link> <small>{kind}</small>
            </>
          ),
          State: ({ state, blocked_until }) => (
            <>
              <Badge tone={TONES[state]}>{state}</Badge>{' '}
              {blocked_until && <small>until {moment(blocked_until)}</small>}
            </>
          ),
          'Last check': ({ last_result: last }) =>
            last ? (
              <>
                {moment(last.at)}{' '}
                <small>
                  {last.error?.message ?? counted(last.new_entries, 'new entry', 'new entries')}
                </small>
              </>
            ) : (
              'None yet'
            ),
          Entries: ({ entries, last_entry_error }) => (
            <>
              {Object.entries(entries)
                .filter(([, count]) => count > 0)
                .map(([state, count]) => `${count} ${state}`)
                .join(', ') || 'None'}
              <small>{last_entry_error?.message}</small>
            </>
          ),
        }}
        actions={(subscription) => <Controls subscription={subscription} />}
      />
      <Section title="Import">
        <OpmlImport />
      </Section>
    </AdminPage>
  );
}

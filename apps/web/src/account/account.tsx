import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api, ApiError, bodyOf, useApi } from '../api/client.js';
import { writeJson } from '../api/collections.js';
import { startSession, useSession } from '../api/session.js';
import { day, moment } from '../text/format.js';
import { Action, Copyable, Field, Form, Select, type Values } from '../ui/forms.js';
import { Section } from '../ui/page.js';
import { Table } from '../ui/table.js';
import { AccountPage } from './account-page.js';

export function Password(): ReactNode {
  const { user = '' } = useSession();
  async function change(value: Values): Promise<string> {
    if (value('password') !== value('again')) throw new Error('The two new passwords differ.');
    await startSession(user, value('current')).catch((error: unknown) => {
      throw error instanceof ApiError && error.status === 401
        ? new Error('The current password is wrong.')
        : error;
    });
    await writeJson('PATCH', `/users/${encodeURIComponent(user)}`, { password: value('password') });
    // The change has ended every session, this one too.
    await startSession(user, value('password'));
    return 'Your password is changed.';
  }
  return (
    <AccountPage title="Your password">
      <p>
        You are signed in as <strong>{user}</strong>. A new password signs you out everywhere else,
        and disconnects your apps. API keys go on working.
      </p>
      <Form submit="Change password" clears onSubmit={change}>
        <input hidden readOnly autoComplete="username" value={user} />
        <Field
          label="Current password"
          name="current"
          type="password"
          autoComplete="current-password"
          required
        />
        <div className="columns">
          <Field
            label="New password"
            name="password"
            type="password"
            autoComplete="new-password"
            required
          />
          <Field
            label="New password again"
            name="again"
            type="password"
            autoComplete="new-password"
            required
          />
        </div>
      </Form>
    </AccountPage>
  );
}

const LIFETIMES = { 30: '30 days', 90: '90 days', 365: 'A year', '': 'Until revoked' };

export function Keys(): ReactNode {
  const { data: keys } = useApi('get', '/api/account/api-keys');
  const [made, setMade] = useState<{ id: string; api_key: string }>();
  async function create(value: Values): Promise<void> {
    const body = { name: value('name'), expires_in_days: Number(value('days')) || null };
    setMade(await bodyOf(api.POST('/api/account/api-keys', { body })));
  }
  return (
    <AccountPage title="API keys">
      <p>
        A key lets a script or an agent act as you. Send it as{' '}
        <code>Authorization: Bearer sok_…</code>.
      </p>
      <Form submit="Create key" inline clears onSubmit={create}>
        <Field label="Name" name="name" placeholder="What it is for" required />
        <Select label="Lasts" name="days" options={LIFETIMES} defaultValue="" />
      </Form>
      {made && keys.some(({ id }) => id === made.id) && (
        <Copyable label="Your new key. It is shown only now" text={made.api_key} />
      )}
      <Section title="Your keys">
        <Table
          rows={keys}
          keyOf={({ id }) => id}
          empty="You have no keys."
          columns={{
            Name: ({ name }) => name,
            Key: ({ prefix }) => <code>{prefix}…</code>,
            'Last used': ({ last_used_at }) => (last_used_at ? moment(last_used_at) : 'Never'),
            Expires: ({ expires_at }) => (expires_at ? day(expires_at) : 'Never'),
          }}
          actions={({ id, name }) => (
            <Action
              ask={`Revoke the key “${name}”?`}
              run={() =>
                api.DELETE('/api/account/api-keys/{key_id}', { params: { path: { key_id: id } } })
              }
            >
              Revoke
            </Action>
          )}
        />
      </Section>
    </AccountPage>
  );
}

export function Apps(): ReactNode {
  const { data: apps } = useApi('get', '/api/account/connected-apps');
  return (
    <AccountPage title="Connected apps">
      <Table
        rows={apps}
        keyOf={({ id }) => id}
        empty={
          <>
            No app uses your account. <Link to="/account/connect">Connect an agent</Link>.
          </>
        }
        columns={{
          App: ({ client_name, redirect_uri }) => (
            <>
              {client_name ?? 'An unnamed app'} <small>{redirect_uri}</small>
            </>
          ),
          Scopes: ({ scopes, agent }) =>
            scopes.join(', ') + (agent ? `, only for the agent ${agent}` : ''),
          'Last renewed': ({ renewed_at }) => moment(renewed_at),
        }}
        actions={({ id }) => (
          <Action
            ask="Disconnect this app?"
            run={() =>
              api.DELETE('/api/account/connected-apps/{app_id}', {
                params: { path: { app_id: id } },
              })
            }
          >
            Disconnect
          </Action>
        )}
      />
    </AccountPage>
  );
}

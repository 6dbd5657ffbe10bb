import { useState, type ReactNode } from 'react';
import { api } from '../api/client.js';
import { useCollection, writeJson, type User } from '../api/collections.js';
import { useSession } from '../api/session.js';
import { createUser } from '../api/users.js';
import { commaList } from '../text/format.js';
import { Dialog } from '../ui/dialog.js';
import { Action, Check, Field, Form, type Values } from '../ui/forms.js';
import { Pager, usePaging } from '../ui/page.js';
import { Badge, Table } from '../ui/table.js';
import { AdminPage } from './admin-page.js';

export function GrantFields({ tags, contexts }: Pick<User, 'tags' | 'contexts'>): ReactNode {
  return (
    <div className="columns">
      <Field
        label="Tags"
        name="tags"
        defaultValue={tags?.join(', ')}
        hint="Opens the documents that carry one."
      />
      <Field
        label="Agents"
        name="contexts"
        defaultValue={contexts?.join(', ')}
        hint="The private agents that may be used."
      />
    </div>
  );
}

export function grantsOf(value: Values): Pick<User, 'tags' | 'contexts'> {
  return { tags: commaList(value('tags')), contexts: commaList(value('contexts')) };
}

function UserForm({ user, close }: { user?: User; close: () => void }): ReactNode {
  async function save(value: Values): Promise<void> {
    const fields = {
      ...grantsOf(value),
      roles: commaList(value('roles')),
      password: value('password') || undefined,
      status: value('disabled') ? 'disabled' : 'active',
    };
    await (user
      ? writeJson('PATCH', `/users/${encodeURIComponent(user._id)}`, fields)
      : createUser({ _id: value('name'), ...fields }));
    close();
  }
  const title = user ? `Edit ${user._id}` : 'New user';
  return (
    <Dialog label={title} onClose={close}>
      <h2>{title}</h2>
      <Form
        submit="Save"
        onSubmit={save}
        buttons={
          <button type="button" onClick={close}>
            Cancel
          </button>
        }
      >
        {!user && <Field label="User name" name="name" autoComplete="off" required />}
        <Field
          label="Password"
          name="password"
          type="password"
          autoComplete="new-password"
          required={!user}
          hint={user && 'Leave it empty to keep the present one.'}
        />
        <Field
          label="Roles"
          name="roles"
          defaultValue={user ? user.roles?.join(', ') : 'user'}
          hint="user, moderator, admin, or a role of your own. Lists have commas between."
        />
        <GrantFields {...user} />
        <Check
          label="Disabled"
          name="disabled"
          defaultChecked={user?.status === 'disabled'}
          hint="Refuses all of this user’s credentials."
        />
      </Form>
    </Dialog>
  );
}

export function Users(): ReactNode {
  const paging = usePaging(50);
  const users = useCollection<User>('/users', {
    page: paging.page,
    pagesize: paging.limit,
    sort: { _id: 1 },
  });
  const { user: self } = useSession();
  const [editing, setEditing] = useState<{ user?: User }>();
  return (
    <AdminPage title="Users" actions={<button onClick={() => setEditing({})}>New user</button>}>
      <Table
        rows={users}
        keyOf={({ _id }) => _id}
        empty="There are no more users."
        columns={{
          Name: ({ _id, status }) => (
            <>
              {_id} {status === 'disabled' && <Badge tone="bad">disabled</Badge>}
            </>
          ),
          Roles: ({ roles }) => roles?.join(', ') || '–',
          Tags: ({ tags }) => tags?.join(', ') || '–',
          Agents: ({ contexts }) => contexts?.join(', ') || '–',
        }}
        actions={(user) => (
          <>
            <button className="plain" onClick={() => setEditing({ user })}>
              Edit
            </button>
            {user._id !== self && (
              <Action
                ask={`Delete the user ${user._id}?`}
                run={() => api.DELETE('/users/{id}', { params: { path: { id: user._id } } })}
              >
                Delete
              </Action>
            )}
          </>
        )}
      />
      <Pager paging={paging} shown={users.length} />
      {editing && <UserForm user={editing.user} close={() => setEditing(undefined)} />}
    </AdminPage>
  );
}

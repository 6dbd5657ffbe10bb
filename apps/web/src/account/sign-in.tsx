import type { ReactNode } from 'react';
import { Navigate, useSearchParams } from 'react-router';
import { ApiError } from '../api/client.js';
import { signIn, useConfig, useSession } from '../api/session.js';
import { createUser } from '../api/users.js';
import { Field, Form, type Values } from '../ui/forms.js';
import { Page } from '../ui/page.js';

async function enter(value: Values): Promise<void> {
  const [user, password] = [value('user').trim(), value('password')];
  if (value('intent') === 'register') await createUser({ _id: user, password });
  await signIn(user, password).catch((error: unknown) => {
    throw error instanceof ApiError && error.status === 401
      ? new Error('The user name or password is wrong.')
      : error;
  });
}

/** Only ever a page of this site. */
function onwardPath(next: string | null): string {
  const url = URL.parse(next ?? '/', location.origin);
  const isOwn = url?.origin === location.origin && !/^\/(\/|login)/.test(url.pathname);
  return isOwn ? url.pathname + url.search + url.hash : '/';
}

export function SignIn(): ReactNode {
  const [params] = useSearchParams();
  const { open_registration } = useConfig();
  if (useSession().user) return <Navigate to={onwardPath(params.get('next'))} replace />;
  const register = open_registration && (
    <button name="intent" value="register">
      Create this account
    </button>
  );
  return (
    <Page title="Sign in" width="narrow">
      <Form submit="Sign in" buttons={register} onSubmit={enter}>
        <Field
          label="User name"
          name="user"
          autoComplete="username"
          autoCapitalize="none"
          spellCheck={false}
          autoFocus
          required
        />
        <Field
          label="Password"
          name="password"
          type="password"
          autoComplete="current-password"
          required
        />
      </Form>
      <p className="facts">
        The first account is <code>admin</code>, with the password that the terminal showed at the
        first start. An admin can give you {!open_registration && 'an account, or '}a new password.
      </p>
    </Page>
  );
}

import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useApi } from '../api/client.js';
import { Panel } from '../ui/states.js';

export function literal(text: string): string {
  return text.replaceAll(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** A file's folders may stand in its name, in its `pathPrefix`, or partly in each. */
export function within(path: string): object {
  const folders = path.match(/[^/]*\//g) ?? [];
  const begins = (parts: string[]): object => ({ $regex: `^${literal(parts.join(''))}` });
  const splits = folders.map((_, index) => ({
    'metadata.pathPrefix': { $regex: `^${literal(folders.slice(0, index + 1).join(''))}?$` },
    filename: begins(folders.slice(index + 1)),
  }));
  return {
    $or: [{ filename: begins(folders) }, { 'metadata.pathPrefix': begins(folders) }, ...splits],
  };
}

function folderLink(path: string): string {
  return `?${new URLSearchParams({ path })}`;
}

export function Folders({ path, open }: { path: string; open: string }): ReactNode {
  const { data: folders } = useApi('get', '/listPaths', {
    params: { query: { path, pagesize: 1000 } },
  }).data;
  return (
    folders.length > 0 && (
      <ul>
        {folders.map((folder) => (
          <li key={folder}>
            <Link to={folderLink(folder)} aria-current={folder === open}>
              {folder.slice(path.length)}
            </Link>
            {open.startsWith(folder) && (
              <Panel>
                <Folders path={folder} open={open} />
              </Panel>
            )}
          </li>
        ))}
      </ul>
    )
  );
}

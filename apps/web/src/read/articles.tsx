import { useSuspenseQueries } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { queryOptions, useApi } from '../api/client.js';
import { useSession } from '../api/session.js';
import { counted, day } from '../text/format.js';
import { withoutTitle } from '../text/markdown.js';
import { KINDS, pathOf, type Item } from '../text/places.js';
import { Entries, Section, useRouteId } from '../ui/page.js';
import { Markdown } from '../ui/prose.js';
import { conceptEntry } from './entries.js';
import { VideoPlayer, youtubePlayer } from './player.js';
import { Reading } from './reading.js';

interface ArticleProps {
  item: Item;
  article: {
    title: string;
    content: string;
    tags: string[];
    ai_generated: boolean;
    draft?: boolean;
  };
  lead: string;
  facts: ReactNode[];
  side?: ReactNode;
  children?: ReactNode;
}

function Article({ item, article, facts, children, ...rest }: ArticleProps): ReactNode {
  const { title, content, tags, draft } = article;
  const { section, one } = KINDS[item.type];
  const edit = useSession().may('administer') && <Link to={`/write${pathOf(item)}`}>Edit</Link>;
  return (
    <Reading
      {...rest}
      item={item}
      kicker={<Link to={`/${section}`}>{one}</Link>}
      title={title}
      tags={tags}
      isPublic={!draft}
      facts={[
        draft && 'Draft, seen by admins only',
        ...facts,
        article.ai_generated && 'Written by a language model',
        edit,
      ]}
    >
      {children}
      <Markdown text={withoutTitle(content, title)} />
    </Reading>
  );
}

function SeeAlso({ slugs }: { slugs: string[] }): ReactNode {
  const concepts = useSuspenseQueries({
    queries: slugs.map((slug) =>
      queryOptions('get', '/api/knowledge/{slug}', { params: { path: { slug } } }),
    ),
  });
  return <Entries of={concepts.map(({ data }) => conceptEntry(data))} />;
}

export function Concept(): ReactNode {
  const slug = useRouteId();
  const { data: concept } = useApi('get', '/api/knowledge/{slug}', { params: { path: { slug } } });
  const { related, confidence, source_count } = concept;
  return (
    <Article
      item={{ type: 'knowledge', id: slug }}
      article={concept}
      lead={concept.description}
      facts={[
        `Updated ${day(concept.updated)}`,
        `${counted(source_count, 'source')}, ${confidence} confidence`,
      ]}
      side={
        related.length > 0 && (
          <Section title="See also" more={<Link to={`/graph?focus=${slug}`}>In the graph</Link>}>
            <SeeAlso slugs={related} />
          </Section>
        )
      }
    />
  );
}

export function Essay(): ReactNode {
  const slug = useRouteId();
  const { data: essay } = useApi('get', '/api/essays/{slug}', { params: { path: { slug } } });
  return (
    <Article
      item={{ type: 'essay', id: slug }}
      article={essay}
      lead={essay.description}
      facts={[day(essay.date)]}
    >
      {essay.video && <VideoPlayer title={essay.title} url={youtubePlayer(essay.video)} />}
    </Article>
  );
}

export function Digest(): ReactNode {
  const date = useRouteId();
  const { data: digest } = useApi('get', '/api/digests/{date}', { params: { path: { date } } });
  return (
    <Article
      item={{ type: 'digest', id: date }}
      article={digest}
      lead={digest.description}
      facts={[day(date)]}
    />
  );
}

const LANGUAGES = { en: 'English', sl: 'Slovenian' };

export function Persona(): ReactNode {
  const persona_id = useRouteId();
  const { data: persona } = useApi('get', '/api/personas/{persona_id}', {
    params: { path: { persona_id } },
  });
  const side = (
    <Section title="Ollama Modelfiles">
      <ul className="entries">
        {persona.modelfiles.map(({ mode, lang, url }) => (
          <li key={url}>
            <a href={url} download={`${persona_id}-${mode}-${lang}.Modelfile`}>
              {mode === 'coach' ? 'Coach them' : 'Play them'}, in {LANGUAGES[lang]}
            </a>
          </li>
        ))}
      </ul>
    </Section>
  );
  return (
    <Article
      item={{ type: 'persona', id: persona_id }}
      article={persona}
      lead={persona.one_liner}
      facts={[`Updated ${day(persona.updated)}`]}
      side={side}
    />
  );
}

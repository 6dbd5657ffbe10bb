import { useEffect, useRef, useState, type ReactNode } from 'react';
import { useLocation } from 'react-router';
import { clock } from '../text/format.js';
import { PLAYER_SANDBOX } from '../text/markdown.js';
import { placeOf } from '../text/places.js';
import { Icon } from '../ui/icon.js';
import { isPlainClick } from '../ui/prose.js';

export function youtubePlayer(id: string): string {
  return `https://www.youtube-nocookie.com/embed/${id}`;
}

/** A wish to play from a second. Each is a new object, so the same time can be pressed twice. */
interface Cue {
  seconds: number;
}

/** Loads nothing from the video's host until the reader asks for it. */
export function VideoPlayer({
  url,
  title,
  from,
  cue,
}: {
  url: string;
  title: string;
  from?: number;
  cue?: Cue;
}): ReactNode {
  const [isAsked, setAsked] = useState(false);
  const player = new URL(url);
  if (!isAsked && !cue) {
    return (
      <button className="player-cover" onClick={() => setAsked(true)}>
        <Icon name="play" /> Play the video{from ? ` from ${clock(from)}` : ''}
        <small>Loads it from {player.host.includes('vimeo') ? 'Vimeo' : 'YouTube'}</small>
      </button>
    );
  }
  const start = cue?.seconds ?? from;
  player.searchParams.set('autoplay', '1');
  if (start) player.searchParams.set('start', String(start));
  // A new frame, since a changed address would become a step of the back button.
  return (
    <iframe
      key={player.href}
      className="player"
      src={player.href}
      title={title}
      sandbox={PLAYER_SANDBOX}
      allow="autoplay; fullscreen"
      referrerPolicy="strict-origin-when-cross-origin"
    />
  );
}

function FilePlayer({ url, from, cue }: { url: string; from?: number; cue?: Cue }): ReactNode {
  const audio = useRef<HTMLAudioElement>(null);
  const [hasFailed, setFailed] = useState(false);
  useEffect(() => {
    if (!audio.current) return;
    audio.current.currentTime = cue?.seconds ?? from ?? 0;
    // A file that cannot be played reports that through `onError`.
    if (cue) audio.current.play().catch(() => undefined);
  }, [cue, from]);
  return (
    <>
      <audio ref={audio} src={url} controls preload="none" onError={() => setFailed(true)} />
      {hasFailed && (
        <p className="problem" role="alert">
          This browser could not play the recording. <a href={url}>Open the file</a>.
        </p>
      )}
    </>
  );
}

interface Line {
  start: number;
  text: string;
}

const PARAGRAPH_SECONDS = 25;

/** Joins captions into paragraphs, and begins one at the cited second. */
function paragraphsOf(lines: Line[], cited?: number): Line[] {
  const paragraphs: Line[] = [];
  for (const { start, text } of lines) {
    const last = paragraphs.at(-1);
    const enough = /[.?!。]["”]?$/.test(last?.text ?? '')
      ? PARAGRAPH_SECONDS
      : 2 * PARAGRAPH_SECONDS;
    const isCited = Math.floor(start) === cited && Math.floor(last?.start ?? -1) !== cited;
    if (!last || isCited || start - last.start >= enough) paragraphs.push({ start, text });
    else last.text += ` ${text}`;
  }
  return paragraphs;
}

interface TranscriptProps {
  title: string;
  lines: Line[];
  /** One of these is given. */
  youtubeId?: string;
  fileUrl?: string;
  language?: string;
}

export function Transcript({
  title,
  lines,
  youtubeId,
  fileUrl = '',
  language,
}: TranscriptProps): ReactNode {
  const from = placeOf(useLocation().hash).seconds;
  const [cue, setCue] = useState<Cue>();
  const originalAt = (seconds: number): string =>
    youtubeId
      ? `https://www.youtube.com/watch?v=${youtubeId}&t=${seconds}s`
      : `${fileUrl}#t=${seconds}`;
  return (
    <div className="transcript">
      <div className="stage">
        {youtubeId ? (
          <VideoPlayer url={youtubePlayer(youtubeId)} title={title} from={from} cue={cue} />
        ) : (
          <FilePlayer url={fileUrl} from={from} cue={cue} />
        )}
      </div>
      <div className="prose" lang={language}>
        {paragraphsOf(lines, from).map(({ start, text }) => (
          <p key={start} data-start={start}>
            <a
              href={originalAt(Math.floor(start))}
              aria-label={`Play from ${clock(start)}`}
              onClick={(event) => {
                if (!isPlainClick(event)) return;
                event.preventDefault();
                setCue({ seconds: Math.floor(start) });
              }}
            >
              {clock(start)}
            </a>
            <span>{text}</span>
          </p>
        ))}
      </div>
    </div>
  );
}

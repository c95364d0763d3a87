import { useEffect, useState } from 'preact/hooks';

export function link(page: string, subject?: string): string {
  return subject ? `#/${page}?${new URLSearchParams({ of: subject })}` : `#/${page}`;
}

export function useRoute(): { page: string; subject: string } {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  const [page, query] = hash.slice(2).split('?');
  return { page: page || 'queues', subject: new URLSearchParams(query).get('of') ?? '' };
}

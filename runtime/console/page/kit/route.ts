// The place is kept after the "#", so the server has one page to serve.
import { useEffect, useState } from "preact/hooks";

export function linkTo(page: string, subject?: string): string {
  return subject === undefined ? `#/${page}` : `#/${page}/${encodeURIComponent(subject)}`;
}

export function go(page: string, subject?: string): void {
  location.hash = linkTo(page, subject);
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function useRoute(): { page: string; subject?: string } {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const note = () => setHash(location.hash);
    note();
    addEventListener("hashchange", note);
    return () => removeEventListener("hashchange", note);
  }, []);
  const [, page = "", ...rest] = hash.split("/");
  return { page, subject: decoded(rest.join("/")) || undefined };
}

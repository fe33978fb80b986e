/** More than one commit names, so that each part which derives rows finds what the first worked out. */
const MOST_REMEMBERED = 8192;
const LONGEST_TEXT = 200;

/** Remembers the recent results of a pure function. They are shared, so nobody may change them. */
export function remembering<Result>(compute: (text: string) => Result): (text: string) => Readonly<Result> {
  const results = new Map<string, Result>();
  return (text) => {
    if (text.length > LONGEST_TEXT) return compute(text);
    let result = results.get(text);
    if (result === undefined) {
      if (results.size >= MOST_REMEMBERED) results.clear();
      result = compute(text);
      results.set(text, result);
    }
    return result;
  };
}

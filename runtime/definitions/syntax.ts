import {
  Composer,
  type CST,
  type Document,
  type ErrorCode,
  isCollection,
  isScalar,
  Lexer,
  LineCounter,
  type ParsedNode,
  Parser,
  visit,
} from "yaml";
import { type Position, type Problems, START } from "./problems.ts";

export const LIMITS = { bytes: 1024 * 1024, depth: 32, values: 50_000, aliases: 1000, actors: 1000 } as const;
export const TOO_DEEP = `This is nested more than ${LIMITS.depth} deep. Flatten it.`;
export const TOO_MANY = `The file holds more than ${LIMITS.values} values, counting what aliases repeat. Shorten it.`;

/** A value seldom takes more with its spaces, punctuation and comment. */
const TOKENS_PER_VALUE = 8;

const INDENT = "The indentation is uneven here. Start the entries of one map or list in the same column.";
const NESTED =
  'A second ": " follows a key here. Line the key up with its neighbours, or put the value in quotes.';
const QUOTE_IT = "YAML gives this character a meaning of its own. Put the value in quotes.";

// The parser's own messages may quote the file, and so a password.
const SENTENCES: Partial<Record<ErrorCode, string>> = {
  BAD_INDENT: INDENT,
  BLOCK_AS_IMPLICIT_KEY: NESTED,
  BLOCK_IN_FLOW: "A comma is missing between two entries here. Add it, or put the value in quotes.",
  BAD_DQ_ESCAPE: "A backslash starts an escape inside double quotes. Use single quotes, or double it.",
  BAD_SCALAR_START: QUOTE_IT,
  BAD_ALIAS: QUOTE_IT,
  TAG_RESOLVE_FAILED: QUOTE_IT,
  MULTILINE_IMPLICIT_KEY: 'This line is not "key: value". Put a colon and a space after the key.',
  MISSING_CHAR:
    'Something is missing here: ": " after a key, "- " before an item, a comma, or a space before "#".',
};
const OTHERWISE =
  "This is not valid YAML. Check the indentation, commas and brackets, or put the value in quotes.";

/** What copying from a web page leaves behind. The parser would blame something else. */
const PASTED: [RegExp, string][] = [
  [/^```/m, "This line is a Markdown fence. Remove it, and the one that closes it."],
  [
    /^ *(?:[\w.-]+:|-)? {0,8}\u00A0/m,
    "This line has a no-break space where YAML needs a plain one. Replace all of them in the file.",
  ],
];

export interface Syntax {
  root: ParsedNode | null;
  locate(offset: number): Position;
}

/** Parses YAML, or JSON, with every scalar left as text. Throws if the text is not well formed. */
export function parseSyntax(text: string, problems: Problems): Syntax {
  for (const [pattern, message] of PASTED) {
    const offset = text.search(pattern);
    if (offset >= 0)
      throw problems.fatal({ ...START, line: text.slice(0, offset).split("\n").length }, [], message);
  }

  const lines = new LineCounter();
  lines.addNewLine(0);
  const locate = (offset: number): Position => {
    const { line, col } = lines.linePos(offset);
    return { line, column: col };
  };

  // Fed by hand so that the limits hold before the parser has spent time and memory.
  function* tokens(): Generator<CST.Token> {
    const parser = new Parser(lines.addNewLine);
    let count = 0;
    for (const lexeme of new Lexer().lex(text)) {
      for (const token of parser.next(lexeme)) {
        yield token;
        if (token.type === "error") return;
      }
      if (parser.stack.length > LIMITS.depth + 2) throw problems.fatal(locate(parser.offset), [], TOO_DEEP);
      if (++count > LIMITS.values * TOKENS_PER_VALUE)
        throw problems.fatal(locate(parser.offset), [], TOO_MANY);
    }
    yield* parser.end();
  }

  const composer = new Composer({ schema: "failsafe", uniqueKeys: false });
  const [document, second] = composer.compose(tokens(), true, text.length);
  if (!document) throw problems.fatal(START, [], OTHERWISE);
  if (document.errors.length > 0) {
    for (const [offset, message] of explain(document, text)) problems.add(locate(offset), [], message);
    throw problems.toError();
  }
  if (second && text.slice(second.contents?.range[0], second.contents?.range[1]).trim() !== "") {
    throw problems.fatal(locate(second.range[0]), [], 'A second document starts here. Remove the "---".');
  }
  return { root: document.contents, locate };
}

/** What follows a syntax error is mostly its echo, so only the first counts. Tabs are each their own. */
function explain(document: Document.Parsed, text: string): [offset: number, message: string][] {
  const errors = document.errors.toSorted((a, b) => a.pos[0] - b.pos[0]);
  if (errors.some(({ code }) => code === "TAB_AS_INDENT")) {
    const tabs = [...text.matchAll(/^ *\t[ \t]*[^\s#]/gm)];
    if (tabs.length > 0)
      return tabs.map(({ index }) => [index, "This line is indented with a tab. Use spaces."]);
  }
  return errors
    .slice(0, 1)
    .map(({ code, pos }) => unclosed(document, text, pos[1]) ?? [pos[0], SENTENCES[code] ?? OTHERWISE]);
}

const CLOSERS: Record<string, string> = { '"': '"', "'": "'", "{": "}", "[": "]" };

/** The parser notices a missing quote or bracket lines later. The user needs to see where it opened. */
function unclosed(document: Document.Parsed, text: string, before: number): [number, string] | undefined {
  let innermost: [number, string] | undefined;
  visit(document, (_, node) => {
    if (!(isScalar(node) || (isCollection(node) && node.flow)) || !node.range) return;
    const [start, end] = node.range;
    const closer = CLOSERS[text.charAt(start)];
    if (
      closer &&
      start <= before &&
      end > start &&
      !text
        .slice(start + 1, end)
        .trimEnd()
        .endsWith(closer)
    ) {
      innermost = [start, `The ${text.charAt(start)} here is never closed. Add the ${closer} that ends it.`];
    }
  });
  return innermost;
}

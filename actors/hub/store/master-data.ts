// What is known about the things, places and words that events name.
// The queries WD_, HASATTR_ and EQ_ATTR_ read these tables.

import { termOf } from "../../epcis/vocabulary.ts";
import { identityOf } from "../events/identity.ts";
import { definePart } from "./part.ts";

/** The `id`, `parent` or `child` for a URI: the key under which events are indexed, whatever the spelling. */
export function masterKey(uri: string): string {
  return identityOf(termOf(uri)).key;
}

export const masterData = definePart({
  tables: ({ bytewiseText, indexOnly }) => `
    -- vocabulary is a URI such as urn:epcglobal:epcis:vtype:BusinessLocation. uri is the id as it was given.
    CREATE TABLE master_data (
      vocabulary TEXT NOT NULL,
      id ${bytewiseText} NOT NULL,
      uri TEXT NOT NULL,
      PRIMARY KEY (vocabulary, id)
    ) ${indexOnly};

    -- text_value holds every value: text as it is, and anything else as JSON. A number is in number_value too.
    CREATE TABLE master_attributes (
      id ${bytewiseText} NOT NULL,
      name TEXT NOT NULL,
      text_value TEXT,
      number_value DOUBLE PRECISION,
      PRIMARY KEY (id, name)
    );

    CREATE TABLE master_children (
      parent ${bytewiseText} NOT NULL,
      child ${bytewiseText} NOT NULL,
      PRIMARY KEY (parent, child)
    ) ${indexOnly};`,
});

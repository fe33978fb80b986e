/** Append only: a database's version is the number of these that it has had. */
export const MIGRATIONS: readonly string[] = [
  `
  -- Actors' tables. Key and value are both JSON, so that any text survives.
  CREATE TABLE state (
    owner TEXT NOT NULL,
    name TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (owner, name, key)
  ) WITHOUT ROWID;

  -- Running totals, so that nothing has to count the entries.
  CREATE TABLE outboxes (
    name TEXT PRIMARY KEY,
    last_seq INTEGER NOT NULL,
    waiting INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    dropped INTEGER NOT NULL,
    set_aside INTEGER NOT NULL
  ) WITHOUT ROWID;

  CREATE TABLE entries (
    outbox TEXT NOT NULL,
    seq INTEGER NOT NULL,
    run TEXT NOT NULL,
    queued_at INTEGER NOT NULL,
    monotonic REAL NOT NULL,
    payload BLOB NOT NULL,
    PRIMARY KEY (outbox, seq)
  );

  CREATE TABLE set_aside (
    outbox TEXT NOT NULL,
    seq INTEGER NOT NULL,
    run TEXT NOT NULL,
    queued_at INTEGER NOT NULL,
    reason TEXT NOT NULL,
    payload BLOB NOT NULL,
    PRIMARY KEY (outbox, seq)
  );
  `,
];

# yaml-language-server: $schema=node_modules/readpoint/docs/tree.schema.json
version: 1
id: NAME
actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:4001" }
  strongest: { type: ./NAME.ts, from: [door], window: 500ms }
  log: { type: connector.file, from: [strongest], path: reads.jsonl }

# yaml-language-server: $schema=node_modules/readpoint/docs/tree.schema.json
version: 1
id: NAME
actors:
  door: { type: ./NAME.ts, at: "tcp://127.0.0.1:4001", power: 20 }
  log: { type: connector.file, from: [door], path: reads.jsonl }

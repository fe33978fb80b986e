# yaml-language-server: $schema=node_modules/readpoint/docs/tree.schema.json
version: 1
id: NAME
actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:4001" }
  smooth: { type: filter.smoothing, from: [door], lostAfter: 2s }
  changes: { type: filter.delta, from: [smooth] }
  arrivals: { type: ./NAME.ts, from: [changes], url: "http://127.0.0.1:9000/arrivals" }

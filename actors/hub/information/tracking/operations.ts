import * as v from "valibot";
import type { Operations } from "../../../kit/operations.ts";
import { pageOf, paging } from "../fields.ts";
import * as model from "./model.ts";

const page = v.strictObject(paging);
const walk = v.strictObject({ ...model.recursion, ...model.reach });

export const itemOperations = {
  locateItem: {
    method: "GET",
    path: "/api/items/{item}",
    summary: "Where an item is, and what it is inside",
    input: v.strictObject(model.when),
    output: model.whereabouts,
  },
  itemHistory: {
    method: "GET",
    path: "/api/items/{item}/history",
    summary: "The events that name an item, latest first",
    input: page,
    output: pageOf(model.happening),
  },
  itemParents: {
    method: "GET",
    path: "/api/items/{item}/parents",
    summary: "What an item is inside",
    input: walk,
    output: model.containment,
  },
  itemChildren: {
    method: "GET",
    path: "/api/items/{item}/children",
    summary: "What an item contains, as a list",
    input: walk,
    output: model.containment,
  },
  itemTree: {
    method: "GET",
    path: "/api/items/{item}/tree",
    summary: "All that an item contains, as a tree",
    input: v.strictObject(model.reach),
    output: model.containmentTree,
  },
  pack: {
    method: "POST",
    path: "/api/items/{item}/pack",
    summary: "Puts items into this one",
    input: model.packing,
    output: model.happening,
    status: 201,
  },
  unpack: {
    method: "POST",
    path: "/api/items/{item}/unpack",
    summary: "Takes items out of this one",
    input: model.unpacking,
    output: model.happening,
    status: 201,
  },
} as const satisfies Operations;

export const observationOperations = {
  listObservations: {
    method: "GET",
    path: "/api/observations",
    summary: "The observation log, in the order of storing",
    input: model.observationFilter,
    output: pageOf(model.observation),
  },
  observe: {
    method: "POST",
    path: "/api/observations",
    summary: "Records that a sensor saw some items",
    input: model.newObservation,
    output: model.happening,
    status: 201,
  },
  tagsInView: {
    method: "GET",
    path: "/api/observations/current/{sensor}",
    summary: "The tags now in view at a sensor",
    input: page,
    output: pageOf(model.tagInView),
  },
} as const satisfies Operations;

export const transactionOperations = {
  listTransactions: {
    method: "GET",
    path: "/api/transactions",
    summary: "Lists the transactions",
    input: page,
    output: pageOf(model.transactionName),
  },
  recordTransaction: {
    method: "POST",
    path: "/api/transactions",
    summary: "Ties items to a business transaction",
    input: model.newTransaction,
    output: model.transaction,
    status: 201,
  },
  getTransaction: {
    method: "GET",
    path: "/api/transactions/{id}",
    summary: "A transaction with its items",
    output: model.transaction,
  },
  transactionHistory: {
    method: "GET",
    path: "/api/transactions/{id}/history",
    summary: "The events that name a transaction, latest first",
    input: page,
    output: pageOf(model.happening),
  },
  deleteTransaction: { method: "DELETE", path: "/api/transactions/{id}", summary: "Ends a transaction" },
} as const satisfies Operations;

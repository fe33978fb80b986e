// Lends serial numbers over MQTT. A gateway asks again until it hears, so a request may be dropped.
import * as v from "valibot";
import { messageOf, ReadpointError } from "../../../../drivers/errors.ts";
import type { Host } from "../../../kit/host.ts";
import { gatewayOf, topicOf } from "../../../kit/topics.ts";
import {
  type LoanAnswer,
  type LoanRequest,
  loanName,
  loanRequest,
  readMessage,
} from "../../../printers/loan-format.ts";
import type { Repository } from "../../store/repository.ts";

const MOST_WAITING = 256;

export function lendOverMqtt(host: Host, repository: Repository): void {
  const { mqtt } = host;
  let waiting = 0;

  async function answerTo(gateway: string, { id, range, count }: LoanRequest): Promise<LoanAnswer> {
    try {
      const { product, first, last } = await repository.lendSerials({ gateway, id, range, count });
      return { version: 1, id, product, first, last };
    } catch (error) {
      const isFinal = error instanceof ReadpointError && ["invalid", "conflict"].includes(error.code);
      if (!isFinal) throw error;
      host.count("refusedLoans");
      return { version: 1, id, refused: error.message };
    }
  }

  mqtt?.subscribe(topicOf("+", "serials/request"), async ({ topic, payload }) => {
    // The topic says who asks, since the broker confines a gateway to its own.
    const gateway = gatewayOf(topic);
    const request = readMessage(loanRequest, payload);
    if (!request || !v.is(loanName, gateway)) return host.count("malformedLoanRequests");
    if (waiting >= MOST_WAITING) return host.count("droppedLoanRequests");
    waiting++;
    try {
      const answer = await answerTo(gateway, request);
      await mqtt.publish(topicOf(gateway, "serials/loan"), JSON.stringify(answer), { qos: 1 });
    } catch (error) {
      host.count("droppedLoanRequests");
      host.log.debug(`${gateway} gets no serial numbers for now: ${messageOf(error)}`);
    } finally {
      waiting--;
    }
  });
}

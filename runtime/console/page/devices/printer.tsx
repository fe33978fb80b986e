import { useState } from "preact/hooks";
import type { JobState, PrinterInfo, PrintJob } from "../../../../actors/printers/model.ts";
import { useAction } from "../kit/action.tsx";
import { call, path } from "../kit/api.ts";
import { Button, type Entries, Form, Input, Select } from "../kit/form.tsx";
import { brief, counted, figure, timeOfDay, words } from "../kit/format.ts";
import { Facts, Panel, Table } from "../kit/layout.tsx";
import { Empty, Loaded, Notice, State, type Tone } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { linkTo } from "../kit/route.ts";

const SHOWN_JOBS = "20";
const TONES: Record<JobState, Tone> = {
  queued: "quiet",
  printing: "quiet",
  printed: "good",
  failed: "bad",
  unknown: "warn",
};

export function Printer({ printer }: { printer: PrinterInfo }) {
  const { name, state, detail, identity, templates, serials } = printer;
  const jobs = usePoll<PrintJob[]>(path`api/printers/${name}/jobs?limit=${SHOWN_JOBS}`);
  const { busy, outcome, run } = useAction(jobs.refresh);
  const [picked = Object.keys(templates)[0], pick] = useState<string>();
  const placeholders = templates[picked ?? ""] ?? [];
  const ranges = Object.keys(serials);

  async function print(entries: Entries): Promise<string> {
    const { template, epc } = entries;
    const data = Object.fromEntries(placeholders.map((key) => [key, entries[`data.${key}`] ?? ""]));
    const body = { template, data, epc, serials: epc ? undefined : entries.serials };
    await call(path`api/printers/${name}/jobs`, { method: "POST", body });
    return "The label is in the queue.";
  }

  const cancel = ({ id }: PrintJob) => call(path`api/printers/${name}/jobs/${id}`, { method: "DELETE" });

  return (
    <Panel
      title={<a href={linkTo("actors", name)}>{name}</a>}
      note={<State tone={state === "online" ? "good" : "bad"}>{words(state)}</State>}
    >
      {state !== "online" && detail && <Notice tone="bad">{detail}</Notice>}
      <Facts
        of={{
          Type: printer.type,
          Device: identity && `${identity.model}, ${identity.firmware}`,
          "Serials left": ranges.map((range) => `${range}: ${figure(Number(serials[range]))}`).join(", "),
        }}
      />
      <h3>Print a label</h3>
      <Form onSubmit={(entries) => run(() => print(entries))}>
        {picked && <Select label="Template" name="template" options={Object.keys(templates)} onPick={pick} />}
        {ranges.length > 0 && <Select label="Serial range" name="serials" options={ranges} />}
        {placeholders.map((key) => (
          <Input key={key} label={key} name={`data.${key}`} />
        ))}
        <Input
          wide
          label="EPC"
          name="epc"
          required={ranges.length === 0}
          placeholder={ranges.length > 0 ? "The range's next number, if left empty" : "Hex or URI"}
        />
        <div class="tools wide">
          <Button primary busy={busy}>
            Print
          </Button>
        </div>
      </Form>
      {outcome}
      <h3>Queue, {counted(printer.queued, "job")} waiting</h3>
      <Loaded from={jobs} what="the jobs">
        {(rows) =>
          rows.length === 0 ? (
            <Empty>No label has been asked for.</Empty>
          ) : (
            <Table
              rows={rows}
              columns={{
                Time: (job) => <time>{timeOfDay(job.submittedAt)}</time>,
                Label: (job) => <code>{job.epc ? brief(job.epc) : `next of ${job.serials}`}</code>,
                State: (job) => (
                  <>
                    <State tone={TONES[job.state]}>{job.reason ?? job.state}</State>{" "}
                    {job.state !== "printed" && <small>{job.detail}</small>}
                    {job.state === "queued" && <Button onClick={() => run(() => cancel(job))}>Cancel</Button>}
                  </>
                ),
              }}
            />
          )
        }
      </Loaded>
    </Panel>
  );
}

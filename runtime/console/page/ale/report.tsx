import type { ECReports } from "../../../../actors/ale/model.ts";
import { counted, figure, moment } from "../kit/format.ts";
import { Facts } from "../kit/layout.tsx";

const SHOWN_MEMBERS = 200;

export function Report({ report }: { report: ECReports }) {
  const groups = report.reports.flatMap(({ reportName, groups: own }) =>
    (own.length > 0 ? own : [{}]).map(({ groupName, members = [], count = members.length }) => ({
      title: groupName ? `${reportName}, ${groupName}` : reportName,
      count,
      members,
    })),
  );
  return (
    <>
      <Facts
        of={{
          "Last report": moment(report.date),
          Lasted: `${figure(report.totalMilliseconds)} ms`,
          "Ended by": report.terminationCondition.toLowerCase().replaceAll("_", " "),
        }}
      />
      {groups.length === 0 && <p class="note">The cycle had nothing to report.</p>}
      {groups.slice(0, SHOWN_MEMBERS).map(({ title, count, members }) => (
        <div key={title}>
          <h3>
            {title}: {counted(count, "tag")}
            {members.length > SHOWN_MEMBERS && `, of which the first ${SHOWN_MEMBERS}`}
          </h3>
          {members.length > 0 && (
            <pre>
              {members
                .slice(0, SHOWN_MEMBERS)
                .map(({ epc, tag, rawHex, rawDecimal }) => epc ?? tag ?? rawHex ?? rawDecimal)
                .join("\n")}
            </pre>
          )}
        </div>
      ))}
      {groups.length > SHOWN_MEMBERS && <p class="note">Only the first {SHOWN_MEMBERS} groups are shown.</p>}
    </>
  );
}

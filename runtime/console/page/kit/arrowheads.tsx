/** A marker does not take its line's colour in every browser, so there is one for each. */
export function Arrowheads() {
  return (
    <defs>
      {["plain", "lit"].map((name) => (
        <marker
          key={name}
          id={`arrow-${name}`}
          class={name}
          markerUnits="userSpaceOnUse"
          markerWidth="8"
          markerHeight="8"
          refX="7"
          refY="4"
          orient="auto"
        >
          <path d="M0 0.5L8 4L0 7.5z" />
        </marker>
      ))}
    </defs>
  );
}

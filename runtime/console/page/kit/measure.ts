// The browser lays out the boxes of a drawing, at any width. Lines are then drawn between where they came to lie.
import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

export interface Point {
  x: number;
  y: number;
}

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Measured {
  width: number;
  /** By the `data-box` attribute. */
  boxes: ReadonlyMap<string, Box>;
}

export function centreOf({ left, top, right, bottom }: Box): Point {
  return { x: (left + right) / 2, y: (top + bottom) / 2 };
}

export function overlap(a: Box, b: Box, margin = 0): boolean {
  return (
    a.left < b.right + margin &&
    b.left < a.right + margin &&
    a.top < b.bottom + margin &&
    b.top < a.bottom + margin
  );
}

export function useMeasured(): [RefObject<HTMLDivElement | null>, Measured] {
  const frame = useRef<HTMLDivElement>(null);
  const [measured, setMeasured] = useState<Measured>({ width: 0, boxes: new Map() });

  function measure(): void {
    if (!frame.current) return;
    const { x, y, width } = frame.current.getBoundingClientRect();
    const boxes = new Map<string, Box>();
    for (const element of frame.current.querySelectorAll<HTMLElement>("[data-box]")) {
      const { left, top, right, bottom } = element.getBoundingClientRect();
      const [l, t, r, b] = [left - x, top - y, right - x, bottom - y];
      const box = { left: Math.round(l), top: Math.round(t), right: Math.round(r), bottom: Math.round(b) };
      boxes.set(element.dataset.box ?? "", box);
    }
    const same = (last: Measured) => JSON.stringify([...last.boxes]) === JSON.stringify([...boxes]);
    setMeasured((last) => (last.width === width && same(last) ? last : { width, boxes }));
  }

  useLayoutEffect(measure);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);
  return [frame, measured];
}

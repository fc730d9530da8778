// The track, marks, laylines and planned route.

import { chart } from "../charts/canvas.js";
import { drawCourse } from "../charts/course.js";
import { chartEditor } from "../marks/chart-editor.js";
import { cycler } from "../parts/buttons.js";

export function courseView() {
  const editor = chartEditor(() => picture.update());
  const picture = chart("course", (box) => drawCourse(box, editor), [cycler("extent"), cycler("up")]);
  const canvas = picture.element.querySelector("svg");
  canvas.addEventListener("click", ({ clientX, clientY }) => {
    const { left, top } = canvas.getBoundingClientRect();
    editor.tap([clientX - left, clientY - top]);
  });
  return {
    name: "course",
    icon: "M6 22l11-6-10-5 5-3M12 4.5m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0",
    parts: [editor, picture],
  };
}

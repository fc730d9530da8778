// The two views in which the crew enters a course and changes it.

import { lineCard } from "../marks/line.js";
import { listCard } from "../marks/list.js";
import { byNameCard, savedCard, templateCard } from "../marks/new-course.js";
import { group } from "../parts/tile.js";

/** @returns {import("../extensions.js").View} */
export function marksView() {
  return {
    name: "marks",
    about: "Move, add or remove a mark; the start line",
    icon: "M12 3v10M12 3l6 2.5-6 2.5M8 13h8l2 6H6zM3 21h18",
    scrolls: true,
    parts: [group("cards", listCard(), lineCard())],
  };
}

/** @returns {import("../extensions.js").View} */
export function newCourseView() {
  return {
    name: "new",
    title: "New course",
    about: "By name, as saved, or by bearing",
    icon: "M5 3h14v18H5zM12 8v8M8 12h8",
    scrolls: true,
    parts: [group("cards", byNameCard(), savedCard(), templateCard())],
  };
}

// Light or dark: the system's choice, unless the button has been pressed in this browser.

import { redraw } from "./live.js";
import { button } from "./parts.js";

const KEY = "closebell-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;

function storage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // site data is blocked, so the choice lasts as long as the page
  }
}

root.dataset.theme = storage((kept) => kept.getItem(KEY)) ?? "system";

system.addEventListener("change", redraw);

export function themeButton() {
  const { theme } = root.dataset;
  const other = theme === "dark" || (theme === "system" && system.matches) ? "light" : "dark";
  const change = () => {
    root.dataset.theme = other;
    storage((kept) => kept.setItem(KEY, other));
    redraw();
  };
  return button(other === "dark" ? "Dark" : "Light", change, { title: `Use the ${other} theme` });
}

// Sets the theme before the first paint. A module would run too late, and flash white at night.

try {
  const { theme } = JSON.parse(localStorage.getItem("sailing-advisor") ?? "{}");
  if (theme) document.documentElement.dataset.theme = theme;
} catch {
  // With storage turned off there is no choice to keep.
}

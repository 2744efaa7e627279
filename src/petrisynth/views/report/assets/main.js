// The tabs and the zoom of the pictures, and the start.

function startViews() {
  const ZOOM_STEP = 1.4;
  const LEAST_LEGIBLE_SCALE = 0.65;
  const tabs = [...document.querySelectorAll("[data-view]")];
  const picture = () => document.querySelector(".view:not([hidden]) svg");

  function open(chosen) {
    for (const tab of tabs) {
      tab.setAttribute("aria-pressed", tab === chosen);
      byId(tab.dataset.view).hidden = tab !== chosen;
    }
    const scale = picture()?.getScreenCTM().a;
    if (scale < LEAST_LEGIBLE_SCALE) zoom(LEAST_LEGIBLE_SCALE / scale);
  }

  function zoom(factor) {
    const svg = picture();
    if (!svg) return;
    const { width, height } = svg.viewBox.baseVal;
    const scale = svg.getScreenCTM().a * factor;
    svg.style = `width: ${width * scale}px; height: ${height * scale}px`;
    svg.style.maxWidth = svg.style.maxHeight = "none";
  }

  for (const tab of tabs) tab.onclick = () => open(tab);
  byId("zoom-in").onclick = () => zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
  byId("zoom-fit").onclick = () => picture()?.removeAttribute("style");
  open(tabs.find((tab) => byId(tab.dataset.view).querySelector("svg")) ?? tabs[0]);
}

startViews();
if (data.strategy) startPlaying(data);
else if (data.plays.length) startStepping(data);

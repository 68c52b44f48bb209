// Light and dark, and the colours that charts take from the stylesheet.

function applyTheme(theme) {
  document.documentElement.dataset.theme = theme;
  document.getElementById('theme').textContent = theme === 'dark' ? 'Light' : 'Dark';
  themeColours.clear();
}

function setUpTheme(redraw) {
  applyTheme(stored(() => localStorage, 'theme')
    ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'));
  document.getElementById('theme').addEventListener('click', () => {
    const theme = document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark';
    store(() => localStorage, 'theme', theme);
    applyTheme(theme);
    redraw();
  });
}

const themeColours = new Map();

function colour(name) {
  if (!themeColours.has(name)) {
    themeColours.set(name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim());
  }
  return themeColours.get(name);
}

/** The heat scale. Its lightness runs one way, so it reads the same without colour vision. */
const heatColours = () => [0, 1, 2, 3, 4].map(stop => colour(`heat-${stop}`));

/** Stripes, which no value on any scale looks like: they mean that nothing is known. */
function hatching() {
  const canvas = el('canvas', { width: 8, height: 8 }), pen = canvas.getContext('2d');
  pen.strokeStyle = colour('hatch');
  for (const shift of [-8, 0, 8]) {
    pen.moveTo(shift, 8);
    pen.lineTo(shift + 8, 0);
  }
  pen.stroke();
  return { image: canvas, repeat: 'repeat' };
}

const SUCCESS_CLASSES = [
  { least: 0.98, label: '98 % or more', colour: 'class-0' },
  { least: 0.95, label: '95 to 98 %', colour: 'class-1' },
  { least: 0.85, label: '85 to 95 %', colour: 'class-2' },
  { least: 0, label: 'under 85 %', colour: 'class-3' },
];

const OVERLOAD_CLASSES = [
  { below: 0.01, label: 'under 1 %', colour: 'class-0' },
  { below: 0.05, label: '1 to 5 %', colour: 'class-1' },
  { below: 0.15, label: '5 to 15 %', colour: 'class-2' },
  { below: Infinity, label: '15 % or more', colour: 'class-3' },
];

const OVERLAP_CLASSES = [
  { below: 0.25, label: 'under a quarter', colour: 'class-0' },
  { below: 0.5, label: 'up to half', colour: 'class-1' },
  { below: 0.75, label: 'up to three quarters', colour: 'class-2' },
  { below: Infinity, label: 'more', colour: 'class-3' },
];

/** None where a handful of attempts would paint a chance failure as a fault. */
const successClass = counts => counts.attempts >= 20 || failedOf(counts) >= 4
  ? SUCCESS_CLASSES.find(({ least }) => successRate(counts) >= least)
  : undefined;

const overloadClass = share => share == null ? undefined : OVERLOAD_CLASSES.find(({ below }) => share < below);

const swatch = (name, shape = 'box') =>
  el('i', { class: `swatch ${shape}`, style: { color: name ? colour(name) : '' } });

const legend = (...entries) =>
  el('div', { class: 'legend' }, entries.filter(Boolean).map(entry => el('span', {}, entry)));

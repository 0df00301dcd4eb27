export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2330; --faint: #5d6675; --rule: #dde1e8; --paper: #fff;
  --well: #f5f7fa; --line: #1558b0; --band: #9cc0ee; --gap: #fbe0dc; --alarm: #b3261e }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --faint: #9aa4b4; --rule: #333b48;
  --paper: #14181f; --well: #1b212b; --line: #9cc4ff; --band: #35598a; --gap: #4a2622; --alarm: #ff9a90 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 70rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin-bottom: .25rem }
h2 { font-size: 1.2rem; margin: 2.5rem 0 .25rem; padding-top: 1rem; border-top: 1px solid var(--rule) }
h3 { font-size: 1rem; margin: 1.25rem 0 .5rem }
p, ul { margin: .25rem 0 }
a { color: var(--line) }
small, th, dt, .scale, .axis { color: var(--faint); font-size: .82rem; font-weight: 400 }
b, a, td:first-child { unicode-bidi: isolate; white-space: pre-wrap }
dl { display: flex; flex-wrap: wrap; gap: .5rem 2.5rem }
dd { margin: 0; font-size: 1.15rem }
table { border-collapse: collapse; margin: .75rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: .2rem 0 .2rem 1.5rem; border-bottom: 1px solid var(--rule); overflow-wrap: normal }
:is(th, td):first-child { text-align: left; padding-left: 0; min-width: 9rem; overflow-wrap: anywhere }
.tables { display: flex; flex-wrap: wrap; gap: 0 3rem; align-items: start; overflow-x: auto }
.alarm { color: var(--alarm) }
.plot { display: grid; grid-template-columns: minmax(4rem, 10rem) minmax(3rem, 9rem) minmax(50%, 1fr);
  gap: .5rem; margin: .4rem 0; break-inside: avoid }
.plot small { display: block }
.scale, .axis > div { display: flex; justify-content: space-between }
.scale { flex-direction: column; text-align: right }
svg { width: 100%; height: 4rem; background: var(--well) }
.bar, .band { fill: var(--band); shape-rendering: crispEdges }
.gap { fill: var(--gap); shape-rendering: crispEdges }
rect:hover { fill: var(--line) }
.mean { fill: none; stroke: var(--line); stroke-width: 1.5; stroke-linecap: round; vector-effect: non-scaling-stroke }
`;

import type { Html } from './html.js';

export const STYLE: Html = {
  markup: `
*{box-sizing:border-box}
html{color:#1a1a1a;background:#fff;font:16px/1.5 system-ui,sans-serif;-webkit-text-size-adjust:100%;print-color-adjust:exact}
body{max-width:1080px;margin:0 auto;padding:24px 16px 48px;overflow-wrap:anywhere}
h1{font-size:1.7rem;line-height:1.25;margin:8px 0 16px}
h2{font-size:1.2rem;margin:36px 0 12px;padding-bottom:4px;border-bottom:1px solid #d4d4d4;break-after:avoid}
h3{font-size:.875rem;line-height:1.3;margin:0 0 4px}
p{margin:8px 0}
a{color:#005a8e}
nav{display:flex;flex-wrap:wrap;gap:4px 18px;margin-top:16px;font-size:.875rem}
.verdict{padding:12px 18px;border-left:6px solid #0072b2;background:#edf5fa}
.verdict.warned{border-color:#e69f00;background:#fdf6e6}
.verdict.failed{border-color:#d55e00;background:#fcefe6}
.verdict h2{margin:0;padding:0;border:0}
.verdict h3{font-size:1rem;margin-top:12px}
.verdict ul{margin:4px 0;padding-left:20px}
.verdict p,.verdict li,.methods{white-space:pre-line}
.scroll{overflow-x:auto}
table{width:100%;border-collapse:collapse;font-size:.875rem;font-variant-numeric:tabular-nums}
th,td{padding:5px 8px;text-align:right;white-space:nowrap;border-bottom:1px solid #e6e6e6}
thead th{border-bottom:1px solid #1a1a1a;vertical-align:bottom;white-space:normal;overflow-wrap:normal}
th:first-child{position:sticky;left:0;padding-left:0;background:#fff;text-align:left}
th bdi{display:inline-block;width:max-content;max-width:min(16rem,35vw);white-space:normal}
small{color:#595959;font-weight:400}
.flag{background:#fcefe6;color:#963f00;font-weight:600}
figure{margin:0}
.grid{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(290px,100%),1fr));gap:16px 20px;margin-bottom:16px}
.grid.wide{grid-template-columns:repeat(auto-fill,minmax(min(420px,100%),1fr))}
.grid.small{grid-template-columns:repeat(auto-fill,minmax(min(220px,100%),1fr));gap:10px 16px}
.panel{min-width:0;max-width:560px}
.panel,tr,.caption{break-inside:avoid}
.plot{display:block;width:100%;height:auto}
.plot text{white-space:pre}
.absent{padding:32px 12px;background:#f6f6f6;color:#595959;font-size:.875rem;text-align:center}
.note{margin:2px 0 0;color:#595959;font-size:.8rem}
.caption{color:#444;font-size:.875rem;break-before:avoid}
.legend{display:flex;flex-wrap:wrap;gap:2px 18px;margin:0 0 12px;padding:0;list-style:none;font-size:.875rem;break-after:avoid}
.legend i{display:inline-block;width:20px;height:12px;margin-right:6px;vertical-align:middle}
.legend .line{height:3px}
.legend .dot{width:7px;height:7px;border-radius:50%}
.citations{padding-left:20px;font-size:.875rem}
dl{display:grid;grid-template-columns:fit-content(45%) 1fr;gap:4px 24px;margin:0;font-size:.875rem}
dt{color:#595959}
dd{margin:0}
pre{margin:0;padding:12px;background:#f6f6f6;font:.85rem/1.5 ui-monospace,monospace;white-space:pre-wrap}
@media (max-width:520px){.wide .plot{font-size:13px}}
@page{margin:15mm}
@media print{
html{font-size:12px}
body{max-width:none;padding:0}
nav{display:none}
.scroll{overflow:visible}
th,td{padding:3px 4px;white-space:normal}
.grid{grid-template-columns:repeat(3,1fr);gap:8px}
.grid.wide{grid-template-columns:repeat(2,1fr)}
.grid.small{grid-template-columns:repeat(4,1fr)}
}
`,
};

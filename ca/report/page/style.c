#include "ca/report/page/html.h"

/* The holders' colours can be told apart with the common kinds of colour blindness. */
static const char *const rules[] = {
    "*{box-sizing:border-box;print-color-adjust:exact;-webkit-print-color-adjust:exact}",
    "body{max-width:66rem;margin:0 auto;padding:2rem 1.5rem;color:#1b2430;background:#fff;",
    "font:15px/1.45 system-ui,'Segoe UI',Helvetica,Arial,sans-serif;overflow-wrap:anywhere}",
    "h1{margin:.1rem 0;font-size:2rem;line-height:1.2}",
    "h2{margin:2.2rem 0 .5rem;padding-bottom:.3rem;border-bottom:1px solid #d5dbe3;font-size:1.25rem}",
    "h3{margin:1.2rem 0 .2rem;font-size:1rem}",
    "h2,h3,h2+p,h3+p{break-after:avoid}",
    "p{margin:.3rem 0}",
    "code{font:.85em ui-monospace,Consolas,monospace}",
    "a{color:#0b5cad}",
    "nav{display:flex;flex-wrap:wrap;gap:.2rem 1.3rem;margin:1rem 0}",
    ".quiet,th,dt,.axis,h3 small{color:#556070;font-size:.87rem;font-weight:400}",
    "header{padding:1.1rem 1.4rem;border-left:8px solid;border-radius:6px}",
    "header p{color:#1b2430}",
    ".good{color:#14632f;background:#e7f5eb}",
    ".error{color:#a11b1b;background:#fcebea}",
    ".warning{color:#7d4e00;background:#fdf2d7}",
    ".notice{color:#44505f;background:#edf0f4}",
    ".tag{padding:.1rem .55rem;border-radius:1rem;font-size:.82rem;font-weight:600;white-space:nowrap}",
    "dl{display:flex;flex-wrap:wrap;gap:.5rem 2.6rem;margin:1rem 0}",
    "dd{margin:0;font-size:1.5rem;font-weight:600}",
    "table{width:100%;margin:.4rem 0;border-collapse:collapse;font-size:.92rem}",
    "th,td{padding:.32rem .7rem .32rem 0;border-bottom:1px solid #e6eaef;text-align:left;vertical-align:top}",
    "tr,figure,header,.node{break-inside:avoid}",
    "th,.whole{white-space:nowrap}",
    ".findings td:first-child:not(:only-child){width:19rem}",
    ".node{margin:.45rem 0;padding:.45rem .8rem;border:1px solid #d5dbe3;border-left:4px solid #0072b2;",
    "border-radius:5px}",
    ".tree,.tree ul{margin:0;padding:0;list-style:none}",
    ".tree ul{margin-left:.8rem}",
    ".tree ul li{position:relative;display:flow-root;padding-left:1.2rem}",
    ".tree ul li:before,.tree ul li:after{content:'';position:absolute;top:-.45rem;left:0;border:0 solid #aab4c0}",
    ".tree ul li:before{width:1.2rem;height:2rem;border-width:0 0 1px 1px}",
    ".tree ul li:not(:last-child):after{bottom:0;border-left-width:1px}",
    ".leaf{padding-top:.1rem}.tree ul li.leaf:before{height:1.25rem;width:.9rem}",
    "figure{margin:0 0 1.2rem}",
    "svg{display:block;width:100%;height:4rem;margin-top:.4rem}",
    "svg rect{fill:currentColor}",
    ".axis{display:flex;justify-content:space-between}",
    ".legend{display:flex;flex-wrap:wrap;gap:.1rem 1.3rem;margin:.4rem 0;padding:0;list-style:none;font-size:.9rem}",
    ".legend i{display:inline-block;width:.8em;height:.8em;margin-right:.4em;background:currentColor}",
    ".h0{color:#0072b2}.h1{color:#e69f00}.h2{color:#009e73}.h3{color:#cc79a7}.h4{color:#56b4e9}.h5{color:#d55e00}",
    ".h6{color:#66707d}.free{color:#e6eaef}",
    ".weeks{display:grid;grid-auto-flow:column;grid-auto-columns:1fr;gap:4px;font-size:.75rem;text-align:center;",
    "white-space:nowrap}",
    ".week{display:flex;flex-direction:column;justify-content:end;height:7rem;border-bottom:1px solid #aab4c0}",
    ".week i{flex:none;background:#0072b2}",
    ".life{position:relative;min-width:8rem;height:.75rem;margin-top:.3rem;background:#edf0f4}",
    ".life i{position:absolute;height:100%;min-width:2px;background:currentColor}",
    "footer{margin-top:2rem}",
    "@media(max-width:40rem){body{padding:1rem .7rem}.whole{white-space:normal}.weeks{overflow-x:auto}}",
    "@page{margin:15mm;@bottom-right{content:counter(page) ' / ' counter(pages);font:8pt sans-serif}}",
    "@media print{html{font-size:12px}body{max-width:none;padding:0;font-size:11px}nav{display:none}}",
};

void html_write_style(struct buffer *out)
{
    buffer_append_text(out, "<style>\n");
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        buffer_printf(out, "%s\n", rules[i]);
    buffer_append_text(out, "</style>\n");
}

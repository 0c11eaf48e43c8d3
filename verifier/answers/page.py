"""An allocation as one web page that loads nothing. Names are escaped, and the script only hides and shows."""

from __future__ import annotations

import base64
import hashlib
from html import escape

from verifier.answers.handout import Handout, Portion
from verifier.model.names import printable

TITLE = "Who got what"
STYLE = """
:root { color-scheme: light dark; --line: #8884; --soft: #8881; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin-top: 2rem; } h3 { margin: 0; font-size: 1.05em; }
label { display: block; font-weight: 600; }
input, article { box-sizing: border-box; width: 100%; border: 1px solid var(--line); border-radius: 6px; }
input { font: inherit; padding: .6rem; border-color: #888; }
article { padding: .7rem 1rem; margin: .7rem 0; break-inside: avoid; }
article p, article ul { margin: .3rem 0 0; } article ul { padding-left: 1.2rem; } article .about { margin: 0; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem; border-bottom: 1px solid var(--line); }
thead { background: var(--soft); } small, .about, #count { opacity: .75; } article, bdi { overflow-wrap: anywhere; }
td:first-child { min-width: 6rem; } tr { break-inside: avoid; } h2 { break-after: avoid; }
footer { margin-top: 3rem; padding-top: .5rem; border-top: 1px solid var(--line); }
@media print {
  search { display: none; } body { font-size: 10pt; max-width: none; margin: 0; }
  main { display: grid; grid-template-columns: 1fr 1fr; gap: .5rem; } article { margin: 0; padding: .4rem .7rem; }
}
"""
SCRIPT = r"""
const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const cards = [...document.querySelectorAll("article")].map(card => [card, plain(card.firstChild.textContent)]);
const box = document.getElementById("name");
function filter() {
  const words = plain(box.value).split(/\s+/).filter(Boolean);
  let count = 0;
  for (const [card, name] of cards) {
    card.hidden = !words.every(word => name.includes(word));
    count += !card.hidden;
  }
  document.getElementById("count").textContent = words.length ? `${count} of ${cards.length} names match.` : "";
  document.getElementById("goods").hidden = words.length > 0;
}
box.addEventListener("input", filter);
filter();
"""


def _name(text: str) -> str:
    """`bdi` keeps a name in another script from turning the words around it."""
    return f"<bdi>{escape(printable(text))}</bdi>"


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _card(handout: Handout, share: Portion) -> str:
    about = " · ".join(_name(text) for text in share.carried if text)
    items = (f"<li><b>{_name(held.good)}</b> <small>{handout.in_words(held)}</small></li>" for held in share.goods)
    parts = [
        f"<h3>{_name(share.agent)}</h3>",
        f'<p class="about">{about}</p>' if about else "",
        f"<ul>{''.join(items)}</ul>" if share.goods else "<p><b>Nothing this time.</b></p>",
        f"<p>{escape(printable(share.why))}</p>" if share.why else "",
    ]
    return f"<article>{''.join(parts)}</article>"


def to_page(handout: Handout) -> bytes:
    policy, title = f"default-src 'none'; style-src {_hash(STYLE)}; script-src {_hash(SCRIPT)}", handout.title or TITLE
    rows = [
        f"<tr><td>{_name(good)}</td><td>{len(agents)}&nbsp;of&nbsp;{handout.copies[good]}</td>"
        f"<td>{', '.join(map(_name, agents))}</td></tr>"
        for good, agents in handout.holders().items()
    ]
    lines = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(printable(title))}</title><style>{STYLE}</style></head><body>",
        f"<h1>{_name(title)}</h1><p>{handout.summary()}</p>",
        '<search><label for="name">Find your name</label><input id="name" type="search" autocomplete="off"></search>',
        '<p id="count" role="status"></p><main>',
        *(_card(handout, share) for share in handout.shares),
        '</main><section id="goods"><h2>Who has what</h2><table>',
        "<thead><tr><th>What</th><th>Taken</th><th>By</th></tr></thead><tbody>",
        *rows,
        "</tbody></table></section>",
        f"<footer><small>Technical note: {escape(printable(handout.result.message))}</small></footer>",
        f"<script>{SCRIPT}</script></body></html>",
    ]
    return "\n".join([*lines, ""]).encode()
